import { once } from 'node:events';
import type { Socket } from 'node:net';
import type { FastifyInstance, FastifyRequest } from 'fastify';
import { type WebSocket, WebSocketServer } from 'ws';
import { errorDetailOf } from '../../contract/error-detail.js';
import { parseJson } from '../../contract/json/parse.js';
import { type JsonWriter, jsonWriterOf } from '../../contract/json/writer.js';
import { VolquoteError } from '../../errors.js';
import { type CallContext, clientGone } from '../../runtime/call-context.js';
import { bodyTooLarge, maxRequestBytes } from '../../runtime/limits.js';
import type { Call } from '../../service/calls.js';
import type { Caller } from '../access/api-keys.js';
import type { HostedService } from '../access/host.js';
import { recordSuccess, routeConfig } from './route-call.js';
import { MARKET_SOCKET_PATH, routeUpgrades, type SelectiveRequest } from './upgrade.js';

const CALL = 'StreamMarket';
/** A message over the call's limit gets an error. One over this many times the limit is not read, and ends the stream. */
const LIMITS_READ = 4;
const KEEP_ALIVE_MS = 30_000;
const [GOING_AWAY, SERVER_ERROR] = [1001, 1011];

/** StreamMarket as a WebSocket, with one JSON message for each request and each answer. */
export function addMarketSocket(app: FastifyInstance, service: HostedService): void {
  const call = service.calls.find(({ rpc }) => rpc.name === CALL) as Call;
  const write = jsonWriterOf(call.rpc.output);
  const maxPayload = LIMITS_READ * maxRequestBytes(CALL);
  const server = new WebSocketServer({ noServer: true, clientTracking: false, maxPayload });
  // With a listener, `handleUpgrade` leaves the refusal of a bad handshake to us.
  server.on('wsClientError', (error) => {
    throw notWebSocket(`the WebSocket handshake is wrong: ${error.message}`);
  });
  routeUpgrades(app);
  const options = { config: routeConfig(service, CALL, 'key', true), exposeHeadRoute: false };
  app.get(MARKET_SOCKET_PATH.replace(':', '::'), options, (request, reply) => {
    const raw = request.raw as SelectiveRequest;
    if (!raw.upgrade) throw notWebSocket('this route is a WebSocket; for a single call, POST /v1/quotes:follow');
    const caller = service.keys.authenticate(request.headers.authorization);
    const controller = service.gate.openStream();
    raw.socket.once('close', () => controller.abort(clientGone()));
    if (raw.socket.destroyed) controller.abort(clientGone());
    server.handleUpgrade(raw, raw.socket, Buffer.alloc(0), (webSocket) => {
      reply.hijack().raw.detachSocket(raw.socket);
      new MarketSocket(webSocket, request, { call, write, service, caller }, controller).listen();
    });
  });
}

function notWebSocket(message: string): VolquoteError {
  return new VolquoteError({ status: 'INVALID_ARGUMENT', reason: 'MALFORMED_REQUEST', message });
}

interface Binding {
  readonly call: Call;
  readonly write: JsonWriter;
  readonly service: HostedService;
  readonly caller: Caller;
}

/** One open stream. It answers one message at a time, and reads none while it waits or its client is behind. */
class MarketSocket implements CallContext {
  readonly owner: string;
  private readonly socket: Socket;
  private readonly waiting: Buffer[] = [];
  private isAnswering = false;

  constructor(
    private readonly webSocket: WebSocket,
    private readonly request: FastifyRequest,
    private readonly binding: Binding,
    private readonly controller: AbortController,
  ) {
    this.owner = request.owner;
    this.socket = request.raw.socket;
  }

  address(): string {
    return `${this.socket.remoteAddress}:${this.socket.remotePort}`;
  }

  deadline(): number {
    return Infinity;
  }

  signal(): AbortSignal {
    return this.controller.signal;
  }

  listen(): void {
    const { webSocket, controller } = this;
    this.socket.setKeepAlive(true, KEEP_ALIVE_MS);
    webSocket.on('message', (bytes: Buffer) => {
      if (controller.signal.aborted) return;
      this.waiting.push(bytes);
      this.wake();
    });
    // Each ping is answered too, and must not pile up for a client that does not read.
    webSocket.on('ping', () => this.wake());
    webSocket.on('error', ({ message }) => controller.abort(notWebSocket(`a WebSocket frame was refused: ${message}`)));
    controller.signal.addEventListener('abort', () => this.end(controller.signal.reason), { once: true });
  }

  private wake(): void {
    if (this.isAnswering) return;
    this.isAnswering = true;
    // All the messages of one read are answered in one write.
    process.nextTick(() => this.answerWaiting().catch((error: unknown) => this.controller.abort(error)));
  }

  private async answerWaiting(): Promise<void> {
    const { socket, waiting } = this;
    const { signal } = this.controller;
    socket.cork();
    try {
      for (let i = 0; i < waiting.length && !signal.aborted; i++) {
        const answer = this.answer(waiting[i]);
        const message = answer instanceof Promise ? await this.pausedFor(answer) : answer;
        this.webSocket.send(this.binding.write(message), { binary: false });
        if (socket.writableNeedDrain) await this.pausedFor(once(socket, 'drain', { signal }));
      }
      waiting.length = 0;
      if (socket.writableNeedDrain) await this.pausedFor(once(socket, 'drain', { signal }));
    } finally {
      socket.uncork();
    }
    this.isAnswering = false;
    this.webSocket.resume();
    if (waiting.length > 0) this.wake();
  }

  /** Reading resumes once all that was read has been answered. */
  private async pausedFor<T>(wait: Promise<T>): Promise<T> {
    this.webSocket.pause();
    this.socket.uncork();
    return await wait.finally(() => this.socket.cork());
  }

  private answer(bytes: Buffer): unknown {
    const { call, service, caller } = this.binding;
    let item: unknown;
    try {
      if (bytes.length > maxRequestBytes(CALL)) throw bodyTooLarge(maxRequestBytes(CALL));
      item = parseJson(bytes);
      caller.spend();
      service.gate.admit();
    } catch (error) {
      return service.quotes.failedItem(item, error);
    }
    return call.handle(item, this);
  }

  /** A client that leaves has ended its stream well. Any other end is a failure, which the close frame names. */
  private end(cause: unknown): void {
    const { request, webSocket } = this;
    const error = errorDetailOf(cause);
    if (error.status === 'CANCELLED') recordSuccess(request);
    else request.call.recorder.failed(request.id, request.startedAt, error, cause);
    webSocket.close(error.status === 'UNAVAILABLE' ? GOING_AWAY : SERVER_ERROR, error.reason);
    webSocket.resume();
  }
}
