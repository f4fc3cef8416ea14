import type { FastifyInstance } from 'fastify';
import type { HostedService } from '../access/host.js';
import { addApiDocs } from './api-docs.js';
import { addPlayground } from './playground.js';
import { addReportRoutes, REPORT_PATHS } from './report-routes.js';

/** The routes that people read in a browser. */
export function addPages(app: FastifyInstance, service: HostedService): void {
  addPlayground(app, service);
  addReportRoutes(app, service);
  addApiDocs(app, service, REPORT_PATHS);
}
