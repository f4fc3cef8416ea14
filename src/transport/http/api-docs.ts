import swagger from '@fastify/swagger';
import swaggerUi from '@fastify/swagger-ui';
import type { FastifyInstance } from 'fastify';
import { type OpenApiPaths, openApiDocument } from '../../contract/openapi.js';
import type { Host } from '../access/host.js';
import { recordSuccess, routeConfig } from './route-call.js';

function plainGet(summary: string, contentType: string, open: boolean): OpenApiPaths[string] {
  const responses = { 200: { description: summary, content: { [contentType]: {} } } };
  return { get: { summary, tags: ['Operations'], responses, ...(open && { security: [] }) } };
}

const PROBE_PATHS: OpenApiPaths = {
  '/healthz': plainGet('The process is alive', 'application/json', true),
  '/readyz': plainGet('The presets are solved, and the process is not shutting down', 'application/json', true),
  '/metrics': plainGet('Prometheus metrics', 'text/plain', false),
};

/** In the order that `/docs` lists them. */
const TAGS = ['QuoteService', 'JobService', 'Operations'].map((name) => ({ name }));

/** `/openapi.json` and the browsable `/docs`. `pagePaths` describes the routes that have no RPC. */
export function addApiDocs(app: FastifyInstance, host: Host, pagePaths: OpenApiPaths): void {
  const document = { ...openApiDocument({ ...pagePaths, ...PROBE_PATHS }), tags: TAGS };
  const config = routeConfig(host, 'docs', 'open');
  app.register(async (docs) => {
    docs.addHook('onRoute', (route) => {
      route.config = { ...route.config, ...config };
    });
    docs.addHook('onResponse', async (request, reply) => {
      if (reply.statusCode < 400) recordSuccess(request);
    });
    docs.get('/openapi.json', () => document);
    await docs.register(swagger, { mode: 'static', specification: { document: document as never } });
    await docs.register(swaggerUi, {
      routePrefix: '/docs',
      theme: { title: 'volquote API' },
      logo: false as never,
      // This layout has no bar that loads a document from another address.
      uiConfig: { layout: 'BaseLayout', defaultModelsExpandDepth: 0 },
    });
  });
}
