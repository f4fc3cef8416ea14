import { once } from 'node:events';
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
/** A connection to a Redis that has become a replica is made again this often, to follow its address to the primary. */
const FAILOVER_MS = 3000;
const DISCONNECT_MS = 100;
const LOG_INTERVAL_MS = 60_000;
const UNREACHABLE = 'Redis cannot be reached';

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
  private closed = false;

  private constructor(
    url: string,
    readonly prefix: string,
    private readonly logger: Logger,
  ) {
    this.client = createClient(url);
    this.client.on('ready', () => this.onReady());
    this.client.on('error', (error: Error & { command?: { name: string } }) => {
      this.logFault(UNREACHABLE, error);
      // The client would carry on in database 0, among another deployment's jobs.
      if (error.command?.name === 'select') this.client.stream.destroy();
    });
  }

  /** Waits a moment for the connection, and goes on without it if Redis is down. */
  static async open(url: string, prefix: string, logger: Logger): Promise<RedisConnection> {
    const connection = new RedisConnection(url, prefix, logger);
    await once(connection.client, 'ready', { signal: AbortSignal.timeout(SILENCE_MS) }).catch(() => {
      if (connection.loggedAt.size === 0) connection.logFault(UNREACHABLE, silence());
    });
    return connection;
  }

  /** Runs commands that send about `bytes`. Whatever goes wrong becomes UNAVAILABLE. */
  async call<T>(commands: (client: Redis) => Promise<T>, bytes = 0): Promise<T> {
    if (this.client.status !== 'ready') throw unreachable();
    this.pendingCalls++;
    this.pendingBytes += bytes;
    try {
      return await commands(this.client);
    } catch (error) {
      throw this.explain(error);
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

  /** Counts ticks and not the clock, so that a pause of this process is not blamed on Redis. */
  private checkSilence(): void {
    const bytesRead = this.client.stream?.bytesRead ?? 0;
    this.silentMs = this.pendingCalls > 0 && bytesRead === this.bytesRead ? this.silentMs + WATCHDOG_MS : 0;
    this.bytesRead = bytesRead;
    if (this.silentMs >= SILENCE_MS + this.pendingBytes / SLOWEST_BYTES_PER_MS) this.client.stream.destroy(silence());
  }

  private explain(error: unknown): VolquoteError {
    if (this.client.status !== 'ready' || !this.client.stream.writable) return unreachable();
    const isFull = /\bOOM\b/.test(messageOf(error));
    this.logFault(isFull ? 'Redis is out of memory' : 'Redis refused a command', error);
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
    this.loggedAt.delete(UNREACHABLE);
    this.logger.info('connected to Redis');
    this.call((client) => client.info())
      .then((info) => {
        if (/^aof_enabled:0/m.test(info)) this.logger.warn('Redis has appendonly off, so its crash can lose jobs');
        if (/^maxmemory_policy:(?!noeviction)/m.test(info)) {
          this.logger.warn('Redis may evict jobs; set its maxmemory-policy to noeviction');
        }
      })
      .catch(() => undefined);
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
  const { pathname, search, hash } = new URL(url);
  // A password's own /, ? or # cuts it short, and a part of it would be taken for the host, looked up and logged.
  if (`${pathname}${search}${hash}`.includes('@')) throw malformedUrl();
  if (!/^\/?\d*$/.test(pathname)) {
    throw settingError('redisUrl', 'must have a database number as its path, or no path');
  }
  try {
    return new Redis(url, {
      protocol: 2,
      enableOfflineQueue: false,
      autoResendUnfulfilledCommands: false,
      maxRetriesPerRequest: 0,
      retryStrategy: () => RECONNECT_MS,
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

function unreachable(): VolquoteError {
  return storeUnavailable('the job store, Redis, cannot be reached');
}
