import { subscribe, unsubscribe } from 'node:diagnostics_channel';
import type { IncomingMessage, ServerResponse } from 'node:http';
import type { IncomingHttpHeaders, ServerHttp2Stream } from 'node:http2';
import type { Server, Socket } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { openFileLimit } from '../runtime/process-limits.js';
import type { Runtime } from '../runtime/runtime.js';
import type { Transport } from '../runtime/telemetry/call-recorder.js';
import { Connection } from './connection.js';

const ACCEPTED = 'net.server.socket';
const SWEEP_MS = 500;
const POLL_MS = 10;
/** The HTTP server and gRPC's GOAWAY close an idle connection politely. One that is still there this much later is cut. */
const IDLE_MARGIN_MS = 1500;
/** How long an HTTP client may take to read a whole response. */
const SEND_TIMEOUT_MS = 300_000;
/** At shutdown, a connection with no call left is cut once it has been silent for this long. */
const FLUSH_MS = 1500;
/** Files that connections may not take: those of Node itself, the job store and each thread. */
const RESERVED_FILES = 96;
const FILES_PER_THREAD = 8;

/** How many connections leave the process the files that it needs for its own work. */
export function connectionLimit(wanted: number, threads: number, files = openFileLimit()): number {
  return Math.min(wanted, Math.max(Math.ceil(files / 8), files - RESERVED_FILES - FILES_PER_THREAD * threads));
}

const keyOf = (socket: Socket): string => `${socket.localPort} ${socket.remoteAddress} ${socket.remotePort}`;

/**
 * The TCP connections to the ports of this process: it caps them, closes idle and old ones, and knows when their calls
 * have ended. Neither server can do so alone: they share one limit on files, HTTP does not know of a connection that is
 * still in its TLS handshake, and gRPC waits for a client to close its side.
 */
export class Connections {
  private readonly limit: number;
  private readonly ports = new Map<number, Transport>();
  private readonly servers = new WeakSet<Server>();
  private readonly open = new Map<string, Connection>();
  /** By the TLS socket or HTTP/2 session that a call comes with. */
  private readonly byCarrier = new WeakMap<object, Connection>();
  private timer: NodeJS.Timeout | undefined;
  private finishing = false;

  constructor(private readonly runtime: Runtime) {
    const { settings, metrics } = runtime;
    this.limit = connectionLimit(settings.maxConnections, settings.threads);
    metrics.beforeScrape(() => metrics.connections.set(this.open.size));
  }

  /** Takes charge of the connections to a port that has just begun to listen. */
  watch(port: number, transport: Transport): void {
    this.ports.set(port, transport);
    if (this.timer !== undefined) return;
    subscribe(ACCEPTED, this.accept);
    this.timer = setInterval(() => this.sweep(), SWEEP_MS).unref();
    if (this.limit < this.runtime.settings.maxConnections) {
      this.runtime.logger.warn({ maxConnections: this.limit }, 'the limit on open files allows fewer connections');
    }
  }

  /** Sends gRPC clients away, and waits until every call has been answered in full, or until `deadline`. */
  async finishCalls(deadline: number): Promise<void> {
    this.finishing = true;
    for (const connection of this.open.values()) connection.retire();
    while (performance.now() < deadline && [...this.open.values()].some(({ work }) => work > 0)) await sleep(POLL_MS);
  }

  /** Once the servers have been told to close: waits for the connections to go, and cuts the silent and the late. */
  async close(deadline: number): Promise<void> {
    while (this.open.size > 0) {
      const heard = new Map([...this.open.values()].map(({ socket }) => [socket, socket.bytesRead]));
      const until = performance.now() + FLUSH_MS;
      while (this.open.size > 0 && performance.now() < until) await sleep(POLL_MS);
      for (const [key, { socket }] of this.open) {
        if (performance.now() >= deadline || socket.bytesRead === heard.get(socket)) this.drop(key, 'shutdown');
      }
    }
    clearInterval(this.timer);
    unsubscribe(ACCEPTED, this.accept);
  }

  private readonly accept = (message: unknown): void => {
    const { socket } = message as { socket: Socket & { server: Server } };
    const transport = socket.destroyed ? undefined : this.ports.get(socket.localPort ?? 0);
    if (transport === undefined) return;
    if (!this.servers.has(socket.server)) this.followCalls(socket.server, transport);
    const key = keyOf(socket);
    // Clients that came together, as after a restart, should not all move together.
    const age = this.runtime.settings.grpcMaxConnectionAge * 1000 * (0.9 + 0.2 * Math.random());
    const connection = new Connection(socket, performance.now() + (age || Infinity));
    // Only a connection that has already been reset can share a key.
    this.open.get(key)?.socket.destroy();
    this.open.set(key, connection);
    socket.once('close', () => this.open.get(key) === connection && this.open.delete(key));
    if (this.finishing && transport === 'grpc') this.drop(key, 'shutdown');
    else if (this.open.size > this.limit) this.drop(this.longestIdle() ?? key, 'limit');
  };

  private followCalls(server: Server, transport: Transport): void {
    this.servers.add(server);
    server.on('error', (error) => this.runtime.logger.error({ cause: error.message }, 'a connection was not accepted'));
    if (transport === 'grpc') server.prependListener('stream', this.onStream);
    else server.prependListener('request', this.onRequest);
    // A listener is what makes the server take upgrades at all.
    if (server.listenerCount('upgrade') > 0) server.prependListener('upgrade', this.onUpgrade);
  }

  private readonly onRequest = ({ socket }: IncomingMessage, response: ServerResponse): void => {
    // The client's next request then goes through its load balancer again, to a replica that stays.
    if (this.runtime.gate.leaving) response.setHeader('connection', 'close');
    const connection = this.byCarrier.get(socket) ?? this.find(socket, socket);
    if (connection === undefined) return;
    connection.beginWork(response);
    response.on('close', connection.endWork);
  };

  /** A WebSocket is in use until it closes, which its handler sees to at shutdown. */
  private readonly onUpgrade = ({ socket }: IncomingMessage): void => {
    const connection = this.find(socket, socket);
    if (connection !== undefined) connection.calls++;
  };

  private readonly onStream = (stream: ServerHttp2Stream, headers: IncomingHttpHeaders): void => {
    const { session } = stream;
    const connection = session && (this.byCarrier.get(session) ?? this.find(session, session.socket));
    if (connection === undefined) return;
    connection.session = session;
    // Health watches and reflection streams never end by themselves.
    if (headers[':path']?.startsWith('/grpc.')) {
      connection.calls++;
      stream.on('close', connection.endCall);
    } else {
      connection.beginWork();
      stream.on('close', connection.endWork);
    }
    if (this.finishing) connection.retire();
  };

  private find(carrier: object, socket: Socket): Connection | undefined {
    const connection = this.open.get(keyOf(socket));
    if (connection !== undefined) this.byCarrier.set(carrier, connection);
    return connection;
  }

  /** When every other connection is busy, this is the one that has just opened. */
  private longestIdle(): string | undefined {
    let oldest: string | undefined;
    let since = Infinity;
    for (const [key, { calls, usedAt }] of this.open) {
      if (calls > 0 || usedAt >= since) continue;
      oldest = key;
      since = usedAt;
    }
    return oldest;
  }

  private sweep(): void {
    const now = performance.now();
    const idleMs = this.runtime.settings.idleTimeout * 1000;
    for (const [key, connection] of this.open) {
      const idleFor = connection.calls === 0 ? now - connection.usedAt : 0;
      if (idleFor > idleMs + IDLE_MARGIN_MS) this.drop(key, 'idle');
      else if (connection.sendingMs(now) > SEND_TIMEOUT_MS) this.drop(key, 'stalled');
      else if (idleFor > idleMs || now > connection.retireAt) connection.retire();
    }
  }

  private drop(key: string, reason: 'limit' | 'idle' | 'stalled' | 'shutdown'): void {
    this.open.get(key)?.socket.destroy();
    this.open.delete(key);
    this.runtime.metrics.connectionsDropped.inc({ reason });
  }
}
