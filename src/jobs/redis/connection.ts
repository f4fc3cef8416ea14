import { once } from 'node:events';
import { isIP } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { Redis } from 'ioredis';
import { messageOf, type VolquoteError } from '../../errors.js';
import { settingError } from '../../runtime/settings.js';
import type { Logger } from '../../runtime/telemetry/logger.js';
import { storeUnavailable } from '../job-backend.js';

/** A Redis that owes a reply and sends nothing for this long is taken to be down. */
const SILENCE_MS = 2000;
/** An upload adds the time that it takes at this rate, to cross the network and reach Redis's disk. */
const SLOWEST_BYTES_PER_MS = 4096;
const WATCHDOG_MS = 250;
/** Ends a handshake that hangs, which the watchdog does not see. */
const HANDSHAKE_MS = 30_000;
const RECONNECT_MS = 500;
/** A server that drops an idle connection is not down, so the first try comes almost at once. */
const FIRST_RECONNECT_MS = 10;
/** A connection to a Redis that has become a replica is made again this often, to follow its address to the primary. */
const FAILOVER_MS = 3000;
const DISCONNECT_MS = 100;
const LOG_INTERVAL_MS = 60_000;
const UNREACHABLE = 'Redis cannot be reached';
const NEEDS_INFO = 'does not allow the INFO command, which volquote needs to keep jobs from filling its memory';

export type ScriptArgument = string | number | Buffer;

/** One connection that never queues a command or waits long for a reply, and that reconnects by itself. */
export class RedisConnection {
  readonly client: Redis;
  private readonly watchdog = setInterval(() => this.checkSilence(), WATCHDOG_MS).unref();
  private readonly loggedAt = new Map<string, number>();
  private pendingCalls = 0;
  private pendingBytes = 0;
  private bytesRead = 0;
  private silentMs = 0;
  private readyAt = 0;
  /** Whether Redis is known not to answer, so that a call should not wait for it. */
  private isDown = true;
  private lacksInfo = false;
  private inspected: Promise<void> | undefined;
  private closed = false;

  private constructor(
    url: string,
    readonly prefix: string,
    private readonly logger: Logger,
  ) {
    this.client = createClient(url);
    this.client.on('ready', () => this.onReady());
    this.client.on('error', (error: Error & { command?: { name: string } }) => {
      if (error.command?.name === 'info' && /unknown command/i.test(error.message)) this.lacksInfo = true;
      if (this.client.status !== 'ready') this.isDown = true;
      if (this.isDown) this.logFault(UNREACHABLE, error);
      // The client would carry on in database 0, among another deployment's jobs.
      if (error.command?.name === 'select') this.client.stream.destroy();
    });
  }

  /** Waits a moment for the connection, and goes on without it if Redis is down. It refuses a Redis without INFO. */
  static async open(url: string, prefix: string, logger: Logger): Promise<RedisConnection> {
    const connection = new RedisConnection(url, prefix, logger);
    await once(connection.client, 'ready', { signal: AbortSignal.timeout(SILENCE_MS) }).catch(() => {
      if (connection.loggedAt.size === 0) connection.logFault(UNREACHABLE, silence());
    });
    await connection.inspected;
    if (!connection.lacksInfo) return connection;
    connection.close();
    throw settingError('redisUrl', `leads to a Redis that ${NEEDS_INFO}; give its user +info`);
  }

  /**
   * Runs commands that send about `bytes`. If a working connection drops, they run again on the next one, so they must be
   * safe to repeat. Whatever goes wrong becomes UNAVAILABLE.
   */
  async call<T>(commands: (client: Redis) => Promise<T>, bytes = 0): Promise<T> {
    for (let isRepeat = false; ; isRepeat = true) {
      if (!this.isUsable()) await this.reconnection();
      try {
        return await this.send(commands, bytes);
      } catch (error) {
        if (this.isUsable()) throw this.explain(error);
        if (isRepeat) throw this.unreachable();
      }
    }
  }

  private async send<T>(commands: (client: Redis) => Promise<T>, bytes: number): Promise<T> {
    this.pendingCalls++;
    this.pendingBytes += bytes;
    try {
      return await commands(this.client);
    } finally {
      this.pendingCalls--;
      this.pendingBytes -= bytes;
    }
  }

  /** Runs Lua atomically. Its first argument is the prefix of the keys. */
  script<T>(lua: string, ...args: ScriptArgument[]): Promise<T> {
    const bytes = args.reduce<number>((sum, arg) => sum + (typeof arg === 'number' ? 0 : arg.length), 0);
    return this.call((client) => client.eval(lua, 0, this.prefix, ...args) as Promise<T>, bytes);
  }

  /** For how long the connection has been up without a break. It asks Redis, which may have hung unnoticed. */
  async steadyMs(): Promise<number> {
    await this.call((client) => client.ping());
    return performance.now() - this.readyAt;
  }

  close(): void {
    this.closed = true;
    clearInterval(this.watchdog);
    this.client.disconnect();
  }

  private isUsable(): boolean {
    return this.client.status === 'ready' && this.client.stream.writable;
  }

  /** Waits out a connection that has just dropped, and throws as soon as Redis is known to be down. */
  private async reconnection(): Promise<void> {
    for (let waitedMs = 0; !this.isUsable(); waitedMs += FIRST_RECONNECT_MS) {
      if (waitedMs >= SILENCE_MS) this.giveUp(silence());
      if (this.isDown || this.closed) throw this.unreachable();
      await sleep(FIRST_RECONNECT_MS);
    }
  }

  private giveUp(cause: Error): void {
    this.isDown = true;
    this.logFault(UNREACHABLE, cause);
  }

  private unreachable(): VolquoteError {
    return storeUnavailable(`the job store, Redis, ${this.lacksInfo ? NEEDS_INFO : 'cannot be reached'}`);
  }

  /** Counts ticks and not the clock, so that a pause of this process is not blamed on Redis. */
  private checkSilence(): void {
    const bytesRead = this.client.stream?.bytesRead ?? 0;
    this.silentMs = this.pendingCalls > 0 && bytesRead === this.bytesRead ? this.silentMs + WATCHDOG_MS : 0;
    this.bytesRead = bytesRead;
    if (this.silentMs < SILENCE_MS + this.pendingBytes / SLOWEST_BYTES_PER_MS) return;
    this.giveUp(silence());
    this.client.stream.destroy();
  }

  private explain(error: unknown): VolquoteError {
    const isFull = /\bOOM\b/.test(messageOf(error));
    this.logFault(isFull ? 'Redis is out of memory' : 'Redis refused a command', error);
    if (/\bNOINFO\b/.test(messageOf(error))) return storeUnavailable(`the job store, Redis, ${NEEDS_INFO}`);
    const isReplica = /\bREADONLY\b/.test(messageOf(error));
    if (isReplica && performance.now() - this.readyAt > FAILOVER_MS) this.client.stream.destroy();
    return storeUnavailable(
      isFull
        ? 'the job store, Redis, is out of memory; delete jobs or raise its maxmemory'
        : "the job store, Redis, refused a command; the service's log has the cause",
    );
  }

  private onReady(): void {
    this.readyAt = performance.now();
    if (!this.isDown) return;
    this.isDown = false;
    this.lacksInfo = false;
    this.loggedAt.delete(UNREACHABLE);
    this.logger.info('connected to Redis');
    this.inspected = this.inspect();
  }

  private async inspect(): Promise<void> {
    const info = await this.send((client) => client.info(), 0).catch((error: unknown) => {
      this.lacksInfo = /\bNOPERM\b/.test(messageOf(error));
      return '';
    });
    if (/^aof_enabled:0/m.test(info)) this.logger.warn('Redis has appendonly off, so its crash can lose jobs');
    if (/^maxmemory_policy:(?!noeviction)/m.test(info)) {
      this.logger.warn('Redis may evict jobs; set its maxmemory-policy to noeviction');
    }
  }

  /** Logs a lasting fault once a minute. Only an error's text is logged: the error itself can hold the password. */
  private logFault(message: string, error: unknown): void {
    if (this.closed || Date.now() - (this.loggedAt.get(message) ?? 0) < LOG_INTERVAL_MS) return;
    this.loggedAt.set(message, Date.now());
    const { password } = this.client.options;
    const text = messageOf(error) || String((error as NodeJS.ErrnoException).code);
    this.logger.error({ cause: password ? text.replaceAll(password, '***') : text }, message);
  }
}

function createClient(url: string): Redis {
  const { protocol, hostname, pathname, search, hash } = new URL(url);
  // A password's own /, ? or # cuts it short, and a part of it would be taken for the host, looked up and logged.
  if (`${pathname}${search}${hash}`.includes('@')) throw malformedUrl();
  if (!/^\/?\d*$/.test(pathname)) {
    throw settingError('redisUrl', 'must have a database number as its path, or no path');
  }
  // Hosted services choose the database by the name in the TLS handshake, which Node leaves out unless it is told.
  const servername = isIP(hostname.replace(/^\[|\]$/g, '')) === 0 ? hostname : undefined;
  try {
    return new Redis(url, {
      ...(protocol === 'rediss:' && { tls: { servername } }),
      protocol: 2,
      enableOfflineQueue: false,
      autoResendUnfulfilledCommands: false,
      maxRetriesPerRequest: 0,
      retryStrategy: (attempt) => (attempt === 1 ? FIRST_RECONNECT_MS : RECONNECT_MS),
      maxLoadingRetryTime: RECONNECT_MS,
      socketTimeout: HANDSHAKE_MS,
      disconnectTimeout: DISCONNECT_MS,
    });
  } catch {
    throw malformedUrl();
  }
}

function malformedUrl(): Error {
  return settingError('redisUrl', 'is not a Redis URL; write special characters of a password as %XX');
}

function silence(): Error {
  return new Error(`it sent no reply for ${SILENCE_MS} ms`);
}
