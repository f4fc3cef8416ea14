import { randomUUID } from 'node:crypto';
import { createRedisBackend, type Job, Queue, Worker } from 'bullmq';
import { messageOf } from '../../errors.js';
import type { Logger } from '../../runtime/telemetry/logger.js';
import type { RedisConnection } from './connection.js';
import { KEEP_LOCK } from './keep-lock.js';
import { outlast, pauseToPoll } from './waiting.js';

/** Work whose worker has been silent for this long goes to another, at one of the next two checks. */
const LOCK_MS = 15_000;
const RENEW_MS = 3000;
const STALL_CHECK_MS = 3000;
/** Locks lapse while Redis is down. Live workers get this long after an outage to take theirs again. */
const GRACE_MS = 2 * RENEW_MS;
/** Work that this many workers died with is taken to be the cause. */
const MAX_LOST_WORKERS = 10;
/** How long work that this worker cannot do, such as a job of a later release, is left for others. */
const DEFER_MS = 10_000;
/** BullMQ orders items by priority × 2^32 plus a count, in a double. Items past this go in the order that they came. */
const MAX_PRIORITY = 2 ** 20;

export interface WorkItem<Data> {
  /** Adding an id that is waiting or running does nothing. */
  readonly id: string;
  readonly data: Data;
  /** Lower goes first, from 1. Without it, items go in the order that they were added. */
  readonly priority?: number;
}

export interface Attempt {
  /** Aborts when the worker shuts down, or gives way. */
  readonly signal: AbortSignal;
  /** How many times workers have taken the item, this time included. */
  readonly count: number;
  /** Throws if the work keeps killing its workers. */
  checkSurvivable(): void;
}

export interface Consumer<Data> {
  readonly concurrency: number;
  /** Whether to stop handling an item that was requeued because this worker had gone silent. */
  readonly givesWay?: boolean;
  /** It may be called more than once for one item, even at the same time. */
  handle(data: Data, attempt: Attempt): Promise<void>;
  /** Asked for more items whenever the queue is empty and there is room. */
  refill?(): Promise<WorkItem<Data>[]>;
}

/**
 * A BullMQ queue, whose items are fetched by hand. BullMQ's own loop spins while Redis refuses writes, and waits
 * without end to close while Redis is down.
 *
 * Shards are plain items and not a flow. A parent that waits for its children runs nowhere, so nothing would publish
 * its progress or see it cancelled, and a flow would copy each task and output, uploads included, as JSON.
 */
export class WorkQueue<Data> {
  private readonly queue: Queue;
  private readonly worker: Worker;

  constructor(
    name: string,
    private readonly redis: RedisConnection,
    private readonly logger: Logger,
  ) {
    const { client: connection, prefix } = redis;
    const options = { connection, prefix, skipWaitingForReady: true, skipVersionCheck: true };
    this.queue = new Queue(name, { ...options, skipMetasUpdate: true });
    const locking = { lockDuration: LOCK_MS, stalledInterval: STALL_CHECK_MS, maxStalledCount: MAX_LOST_WORKERS };
    // Nothing blocks, so the back end is made without a second connection to block on.
    this.worker = new Worker(name, null, { ...options, ...locking }, (queueName, queueOptions) =>
      createRedisBackend(queueName, queueOptions),
    );
    // They only repeat the errors of the connection, which logs them.
    this.queue.on('error', () => undefined);
    this.worker.on('error', () => undefined);
  }

  /** The ids of the items that workers hold, or have put off. */
  takenIds(): Promise<string[]> {
    return this.redis.call(() => this.queue.getRanges(['active', 'delayed'], 0, -1));
  }

  async add(items: readonly WorkItem<Data>[]): Promise<void> {
    const jobs = items.map(({ id, data, priority }) => ({
      name: this.queue.name,
      data,
      opts: { jobId: id, priority: priority && Math.min(priority, MAX_PRIORITY), removeOnComplete: true },
    }));
    await this.redis.call(() => this.queue.addBulk(jobs));
  }

  /** The priority of the item that goes next, or 1 if none that has one waits. */
  async frontPriority(): Promise<number> {
    const [front] = await this.redis.call(() => this.queue.getPrioritized(0, 0));
    return front?.priority || 1;
  }

  /** Puts the items of dead workers back at the front. */
  async requeueStalled(): Promise<void> {
    if ((await this.redis.steadyMs()) < GRACE_MS) return;
    const items = await this.redis.call(() => this.worker.getBackend().moveStalledJobsToWait());
    if (items.length > 0) this.logger.warn({ items }, 'requeued the work of a silent worker');
  }

  /** Handles items until the signal aborts, and then hands back those under way. */
  async consume(consumer: Consumer<Data>, signal: AbortSignal): Promise<void> {
    const running = new Set<Promise<void>>();
    let busyAt = performance.now();
    while (!signal.aborted) {
      const token = randomUUID();
      const job = await outlast(() => this.next(consumer, token), signal).catch((error: unknown) => {
        if (!signal.aborted) throw error;
      });
      if (job === undefined) {
        await pauseToPoll(busyAt, signal);
        continue;
      }
      const handling = this.process(job, token, consumer, signal).then(() => {
        running.delete(handling);
        busyAt = performance.now();
      });
      running.add(handling);
      if (running.size >= consumer.concurrency) await Promise.race(running);
    }
    await Promise.all(running);
    await Promise.all([this.worker.close(true), this.queue.close()]);
  }

  private async next(consumer: Consumer<Data>, token: string): Promise<Job | undefined> {
    const fetch = (): Promise<Job | undefined> =>
      this.redis.call(() => this.worker.getNextJob(token, { block: false }));
    const job = await fetch();
    const items = job === undefined ? await consumer.refill?.() : undefined;
    if (!items?.length) return job;
    await this.add(items);
    return fetch();
  }

  /** An item that is requeued while it runs is handled again, and the first outcome stands. */
  private async process(job: Job, token: string, consumer: Consumer<Data>, stopping: AbortSignal): Promise<void> {
    const attempt = new AbortController();
    const { signal } = attempt;
    const abort = (): void => attempt.abort();
    stopping.addEventListener('abort', abort);
    if (stopping.aborted) abort();
    let isLocked = true;
    const renew = async (): Promise<void> => {
      const reply = await this.redis
        .script(KEEP_LOCK, this.queue.toKey(''), String(job.id), token, LOCK_MS)
        .catch(() => null);
      if (reply !== null) isLocked = reply === 1;
      if (!isLocked && consumer.givesWay) abort();
    };
    const renewal = setInterval(renew, RENEW_MS);
    const checkSurvivable = (): void => {
      if (job.stalledCounter >= MAX_LOST_WORKERS) throw new Error(`${job.stalledCounter} workers died with ${job.id}`);
    };
    let release: () => Promise<unknown> = () => job.moveToCompleted(null, token, false);
    try {
      await consumer.handle(job.data, { signal, count: job.attemptsStarted, checkSurvivable });
    } catch (error) {
      if (!signal.aborted) this.logger.warn({ item: job.id, cause: messageOf(error) }, 'left work for another worker');
      release = () => (signal.aborted ? job.moveToWait(token) : job.moveToDelayed(Date.now() + DEFER_MS, token));
    }
    clearInterval(renewal);
    stopping.removeEventListener('abort', abort);
    await renew();
    if (isLocked) await this.redis.call(release).catch(() => undefined);
  }
}
