import type { FastifyInstance } from 'fastify';
import type { HostedService } from '../access/host.js';
import { buildBaseApp } from './base-app.js';
import { addMarketSocket } from './market-socket.js';
import { addPages } from './pages.js';
import { addRpcRoutes } from './rpc-routes.js';

/** The HTTP face of the service, not yet listening. */
export function buildApp(service: HostedService): FastifyInstance {
  const app = buildBaseApp(service, () => (service.presetLoader.loaded ? undefined : 'the presets are being solved'));
  addRpcRoutes(app, service);
  addMarketSocket(app, service);
  addPages(app, service);
  return app;
}
