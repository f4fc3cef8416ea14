import type { FastifyInstance } from 'fastify';
import type { Service } from '../service/service.js';
import { addApiDocs } from './api-docs.js';

/** The routes that people read in a browser. */
export function addPages(app: FastifyInstance, service: Service): void {
  addApiDocs(app, service, {});
}
