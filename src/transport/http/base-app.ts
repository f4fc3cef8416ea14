import Fastify, { type FastifyInstance } from 'fastify';
import { parseJson } from '../../contract/json/parse.js';
import { UnreadRequest } from '../../contract/unread-request.js';
import { VolquoteError } from '../../errors.js';
import { DEFAULT_REQUEST_BYTES, isLeftUnread } from '../../runtime/limits.js';
import { shuttingDown } from '../../runtime/load-gate.js';
import { requestIdOf } from '../../runtime/telemetry/request-id.js';
import type { Host } from '../access/host.js';
import { refuseConnection, routeNotFound, sendError } from './errors.js';
import { OriginGuard } from './origin-guard.js';
import { recordSuccess, routeConfig } from './route-call.js';
import { SelectiveRequest } from './upgrade.js';

/** How long a client may take to send a whole request. */
const RECEIVE_TIMEOUT_MS = 300_000;

/**
 * The app that both `serve` and `worker` start from: TLS, access, errors, health and metrics. `whyNotReady` says what
 * the process still waits for, if anything.
 */
export function buildBaseApp(host: Host, whyNotReady: () => string | undefined): FastifyInstance {
  const { tls } = host;
  const http = { IncomingMessage: SelectiveRequest };
  const app = Fastify({
    ...(tls
      ? { https: { ...http, cert: tls.cert, key: tls.key, ca: tls.clientCa, requestCert: tls.clientCa !== undefined } }
      : { http }),
    bodyLimit: DEFAULT_REQUEST_BYTES,
    requestTimeout: RECEIVE_TIMEOUT_MS,
    keepAliveTimeout: Math.ceil(host.settings.idleTimeout * 1000),
    return503OnClosing: false,
    routerOptions: { maxParamLength: 2048 },
    genReqId: (request) => requestIdOf(request.headers['x-request-id']),
    frameworkErrors: sendError,
    clientErrorHandler: refuseConnection,
  }) as FastifyInstance;
  app.setErrorHandler(sendError);
  app.setNotFoundHandler(routeNotFound);
  acceptOnlyJson(app);
  guardRequests(app, host);
  addProbes(app, host, whyNotReady);
  return app;
}

/** A browser can post forms and plain text to another origin unasked, but not JSON. */
function acceptOnlyJson(app: FastifyInstance): void {
  app.removeAllContentTypeParsers();
  app.addContentTypeParser('application/json', { parseAs: 'buffer' }, (request, body: Buffer, done) => {
    if (isLeftUnread(request.call.name, body.length)) return done(null, new UnreadRequest('json', body));
    let parsed: unknown;
    try {
      parsed = body.length === 0 ? undefined : parseJson(body, request.call.itemLists);
    } catch (error) {
      return done(error as VolquoteError);
    }
    done(null, parsed);
  });
}

function guardRequests(app: FastifyInstance, host: Host): void {
  const { keys, gate } = host;
  const origins = keys.required ? undefined : new OriginGuard(host);
  const unknownRoute = routeConfig(host, 'unknown', 'key').call;
  app.decorateRequest('startedAt', 0);
  app.decorateRequest('owner', '');
  app.decorateRequest('call');
  app.addHook('onRequest', (request, reply, done) => {
    request.startedAt = performance.now();
    request.call = request.routeOptions.config.call ?? unknownRoute;
    reply.header('x-request-id', request.id);
    const { access } = request.call;
    if (access === 'key' || access === 'keyed_probe') {
      origins?.check(request.headers);
      const caller = keys.authenticate(request.headers.authorization);
      request.owner = caller.owner;
      if (access === 'key') caller.spend();
    }
    if (access === 'key' || access === 'open') gate.admit();
    done();
  });
}

function addProbes(app: FastifyInstance, host: Host, whyNotReady: () => string | undefined): void {
  app.get('/healthz', { config: routeConfig(host, 'healthz', 'probe') }, (request) => {
    recordSuccess(request);
    return { status: 'SERVING' };
  });
  app.get('/readyz', { config: routeConfig(host, 'readyz', 'probe') }, (request) => {
    if (host.gate.leaving) throw shuttingDown();
    const message = whyNotReady();
    if (message !== undefined) throw new VolquoteError({ status: 'UNAVAILABLE', reason: 'NOT_READY', message });
    recordSuccess(request);
    return { status: 'SERVING' };
  });
  app.get('/metrics', { config: routeConfig(host, 'metrics', 'keyed_probe') }, async (request, reply) => {
    const text = await host.metrics.scrape();
    recordSuccess(request);
    return reply.type(host.metrics.registry.contentType).send(text);
  });
}
