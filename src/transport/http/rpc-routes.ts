import type { OutgoingHttpHeaders } from 'node:http';
import type { FastifyInstance, FastifyReply, FastifyRequest, onRequestHookHandler, RouteHandlerMethod } from 'fastify';
import { type DescMessage, ScalarType } from '../../contract/descriptors.js';
import type { Job } from '../../contract/generated/volquote/v1/job.js';
import { itemListsOf } from '../../contract/item-list.js';
import { joinJsonParts, jsonWriterOf } from '../../contract/json/writer.js';
import { fieldError } from '../../errors.js';
import {
  DEFAULT_REQUEST_BYTES,
  LARGE_BODY_BUDGET,
  maxRequestBytes,
  tooManyLargeRequests,
} from '../../runtime/limits.js';
import type { Call } from '../../service/calls.js';
import type { HostedService } from '../access/host.js';
import { answerThisTurn } from '../turn-queue.js';
import { JSON_TYPE, sendError } from './errors.js';
import { sendEvents } from './event-stream.js';
import { onResponseEnd } from './response-end.js';
import { HttpCallContext, recordSuccess, routeConfig } from './route-call.js';

type InputReader = (request: FastifyRequest) => unknown;

/** Adds the route of every call that declares one in the contract. */
export function addRpcRoutes(app: FastifyInstance, service: HostedService): void {
  const budget = { bytes: LARGE_BODY_BUDGET };
  for (const call of service.calls) {
    const { rpc } = call;
    const route = rpc.route;
    if (route === undefined) continue;
    const isStream = rpc.methodKind === 'server_streaming';
    const readInput = route.method === 'POST' && !route.path.includes('{') ? readBody : urlReader(rpc.input);
    const bodyLimit = maxRequestBytes(rpc.name);
    app.route({
      method: route.method,
      // The router reads "::" as a plain colon, and a parameter has to be told to stop at one.
      url: route.path.replaceAll(':', '::').replace(/\{(\w+)\}/g, ':$1(^[^:/]+)'),
      bodyLimit,
      exposeHeadRoute: !isStream,
      config: routeConfig(service, rpc.name, 'key', isStream, itemListsOf(rpc.input)),
      onRequest: bodyLimit > DEFAULT_REQUEST_BYTES ? [reserveBody(budget, bodyLimit)] : [],
      handler: isStream ? streamHandler(call, readInput, service) : unaryHandler(call, readInput, route.status ?? 200),
    });
  }
}

function unaryHandler(call: Call, readInput: InputReader, status: number): RouteHandlerMethod {
  const write = jsonWriterOf(call.rpc.output);
  return (request, reply) =>
    answerThisTurn<string | Buffer, Buffer[]>({
      compute: () => call.handle(readInput(request), new HttpCallContext(request, reply)),
      encode(message) {
        if (status === 202) reply.code(status).header('location', `${request.routeOptions.url}/${(message as Job).id}`);
        return write(message);
      },
      join: joinJsonParts,
      send(body) {
        recordSuccess(request);
        reply.header('content-type', JSON_TYPE);
        if (Array.isArray(body)) sendPieces(body, reply);
        else reply.send(body);
      },
      fail: (error) => sendError(error, request, reply),
    });
}

/** Writes a long body without first copying it into one buffer. */
function sendPieces(pieces: readonly Buffer[], reply: FastifyReply): void {
  reply.header(
    'content-length',
    pieces.reduce((bytes, piece) => bytes + piece.length, 0),
  );
  const response = reply.hijack().raw.writeHead(reply.statusCode, reply.getHeaders() as OutgoingHttpHeaders);
  response.cork();
  for (const piece of pieces) response.write(piece);
  response.end();
}

function streamHandler(call: Call, readInput: InputReader, { gate }: HostedService): RouteHandlerMethod {
  const write = jsonWriterOf(call.rpc.output);
  return (request, reply) => {
    const context = new HttpCallContext(request, reply);
    const { signal } = context.abortOnClose(gate.openStream());
    return sendEvents(
      call.handle(readInput(request), context) as AsyncIterable<unknown>,
      write,
      signal,
      request,
      reply,
    );
  };
}

function readBody({ body, url, query }: FastifyRequest): unknown {
  if (url.includes('?')) refuseFields(query, 'belongs in the JSON body, not the query string');
  return body === undefined ? {} : body;
}

/** Reads a message from the path and the query string, where numbers can only come as text. */
function urlReader(message: DescMessage): InputReader {
  const numeric = message.fields
    .filter((field) => field.scalar === ScalarType.UINT32)
    .flatMap((field) => [field.name, field.jsonName]);
  return ({ body, query, params }) => {
    refuseFields(body, 'is not a known field');
    const input: Record<string, unknown> = { ...(query as object), ...(params as object) };
    for (const name of numeric) {
      const text = input[name];
      if (typeof text === 'string' && /^-?\d+$/.test(text)) input[name] = Number(text);
    }
    return input;
  };
}

function refuseFields(value: unknown, description: string): void {
  const fields = typeof value === 'object' && value !== null ? Object.keys(value) : [];
  if (fields.length > 0)
    throw fieldError(fields.slice(0, 10).map((field) => ({ field: field.slice(0, 60), description })));
}

/** Sheds a large request before its body is read, when too many others are in memory. */
function reserveBody(budget: { bytes: number }, bodyLimit: number): onRequestHookHandler {
  return ({ headers }, reply, done) => {
    const bytes = Number(headers['content-length'] ?? bodyLimit);
    if (bytes > DEFAULT_REQUEST_BYTES && bytes <= bodyLimit) {
      if (bytes > budget.bytes) throw tooManyLargeRequests();
      budget.bytes -= bytes;
      onResponseEnd(reply, () => {
        budget.bytes += bytes;
      });
    }
    done();
  };
}
