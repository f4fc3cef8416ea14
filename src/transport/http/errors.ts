import type { Socket } from 'node:net';
import type { FastifyError, FastifyReply, FastifyRequest } from 'fastify';
import { errorDetailOf } from '../../contract/error-detail.js';
import { show } from '../../contract/violations.js';
import { VolquoteError } from '../../errors.js';
import { bodyTooLarge } from '../../runtime/limits.js';

export const JSON_TYPE = 'application/json; charset=utf-8';

function badRequest(reason: string, message: string): VolquoteError {
  return new VolquoteError({ status: 'INVALID_ARGUMENT', reason, message });
}

/** Fastify's own refusals, in the words of the API. */
function translate(error: unknown, request: FastifyRequest): unknown {
  if (error instanceof VolquoteError || !(error instanceof Error)) return error;
  const { code, statusCode = 500, message } = error as FastifyError;
  switch (code) {
    case 'FST_ERR_CTP_BODY_TOO_LARGE':
      return bodyTooLarge(request.routeOptions.bodyLimit);
    case 'FST_ERR_CTP_INVALID_MEDIA_TYPE':
      return badRequest(
        'UNSUPPORTED_MEDIA_TYPE',
        `Content-Type must be application/json, got ${show(request.headers['content-type'] ?? 'none')}`,
      );
    default:
      return statusCode < 500 ? badRequest('MALFORMED_REQUEST', message) : error;
  }
}

/** The one way that an HTTP request fails. */
export function sendError(cause: unknown, request: FastifyRequest, reply: FastifyReply): void {
  const error = errorDetailOf(translate(cause, request));
  // A request that the router refuses has not been through the hooks.
  request.call?.recorder.failed(request.id, request.startedAt, error, cause);
  if (error.retryAfterSeconds !== undefined) reply.header('retry-after', error.retryAfterSeconds);
  // Fastify would close the connection, and a client that is still sending would see a reset in place of this error.
  if (error.code === 413) reply.removeHeader('connection');
  if (error.code === 401) reply.header('www-authenticate', 'Bearer');
  reply.code(error.code).type(JSON_TYPE).header('x-content-type-options', 'nosniff').send(JSON.stringify({ error }));
}

export function routeNotFound({ method, url }: FastifyRequest): never {
  const message = `there is no route ${method} ${show(url.split('?')[0])}; /docs lists them`;
  throw new VolquoteError({ status: 'NOT_FOUND', reason: 'ROUTE_NOT_FOUND', message });
}

/** Answers bytes that are not an HTTP request. */
export function refuseConnection(cause: NodeJS.ErrnoException, socket: Socket): void {
  if (socket.writable && cause.code !== 'ECONNRESET') {
    const body = JSON.stringify({
      error: errorDetailOf(badRequest('MALFORMED_REQUEST', `the HTTP request cannot be read: ${cause.code}`)),
    });
    socket.write(
      `HTTP/1.1 400 Bad Request\r\ncontent-type: ${JSON_TYPE}\r\ncontent-length: ${body.length}\r\nconnection: close\r\n\r\n${body}`,
    );
  }
  socket.destroy();
}
