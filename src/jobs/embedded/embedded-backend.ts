import { errorDetailOf } from '../../contract/error-detail.js';
import type { JobResult } from '../../contract/generated/volquote/v1/job.js';
import { messageOf, VolquoteError } from '../../errors.js';
import type { Settings } from '../../runtime/settings.js';
import type { Logger } from '../../runtime/telemetry/logger.js';
import type { Metrics } from '../../runtime/telemetry/metrics.js';
import { type JobBackend, type JobPage, type JobQuery, queueFull, recordEnd } from '../job-backend.js';
import type { KindName } from '../kinds/index.js';
import { LocalRun } from '../local-run.js';
import {
  changed,
  decodeInput,
  type Ending,
  ended,
  hasEnded,
  parseStoredJob,
  type StoredJob,
  started,
} from '../stored-job.js';
import { TaskPool } from '../task-pool.js';
import { DatabaseThread } from './database-thread.js';

const UPKEEP_MS = 2000;
/** A job that was running at this many crashes is taken to be their cause. */
const MAX_ATTEMPTS = 10;
/** An accepted job outlasts a shortage of files or threads this long, and then fails. */
const THREAD_PATIENCE_MS = 30_000;

/** A job that has not ended, or whose end is not on disk yet. */
interface ActiveJob {
  stored: StoredJob;
  attempts: number;
  run?: LocalRun;
  result?: JobResult;
}

/** Jobs in a SQLite file, run by this process. */
export class EmbeddedBackend implements JobBackend {
  /** In the order of creation. */
  private readonly active = new Map<string, ActiveJob>();
  /** The latest creation, cancel or deletion under way for each id. */
  private readonly changes = new Map<string, Promise<unknown>>();
  private readonly database: DatabaseThread;
  private readonly pool: TaskPool;
  private readonly timer = setInterval(() => this.upkeep(), UPKEEP_MS).unref();
  private recovery: Promise<void> | undefined;
  private inserting = 0;
  private writeError: unknown;
  private closed = false;

  private constructor(
    private readonly settings: Settings,
    private readonly metrics: Metrics,
    private readonly logger: Logger,
  ) {
    this.database = new DatabaseThread(settings.dataDir);
    this.pool = new TaskPool(settings.threads, (pathSteps) => metrics.pathSteps.inc(pathSteps), THREAD_PATIENCE_MS);
  }

  /** A folder that is taken or too new stops the start. Any other fault leaves quotes working, and is tried again. */
  static async open(settings: Settings, metrics: Metrics, logger: Logger): Promise<EmbeddedBackend> {
    const backend = new EmbeddedBackend(settings, metrics, logger);
    try {
      await backend.recover();
    } catch (error) {
      if (!(error instanceof VolquoteError) || error.reason !== 'JOB_STORE_UNAVAILABLE') {
        await backend.close();
        throw error;
      }
      logger.error({ cause: error.message }, 'jobs are refused until the job store opens');
    }
    return backend;
  }

  create(stored: StoredJob, input: Uint8Array): Promise<StoredJob> {
    return this.inTurn(stored.job.id, () => this.insert(stored, input));
  }

  private async insert(stored: StoredJob, input: Uint8Array): Promise<StoredJob> {
    await this.recover();
    const { id } = stored.job;
    const hasRoom = this.active.size + this.inserting < this.settings.maxQueuedJobs;
    this.inserting += Number(hasRoom);
    try {
      const existing = await this.write(this.database.call('insert', stored, input, hasRoom));
      if (existing !== undefined) return this.current(parseStoredJob(existing));
      if (!hasRoom) throw queueFull(this.settings.maxQueuedJobs);
      this.active.set(id, { stored, attempts: 0 });
    } finally {
      // In the same turn as the job becomes active, or another creation would see its place as free.
      this.inserting -= Number(hasRoom);
    }
    this.startWaitingJobs();
    return stored;
  }

  async get(id: string): Promise<StoredJob | undefined> {
    await this.recover();
    const job = this.active.get(id);
    if (job !== undefined) return this.current(job.stored);
    const record = await this.database.call('record', id);
    return record === undefined ? undefined : parseStoredJob(record);
  }

  async result(id: string): Promise<JobResult | undefined> {
    return this.active.get(id)?.result ?? JSON.parse((await this.database.call('result', id)) ?? 'null') ?? undefined;
  }

  async list(query: JobQuery): Promise<JobPage> {
    await this.recover();
    const rows = await this.database.call('list', { ...query, limit: query.limit + 1 });
    const jobs = rows.slice(0, query.limit).map(({ record }) => this.current(parseStoredJob(record)));
    return {
      jobs: jobs.filter(({ job }) => query.state === undefined || job.state === query.state),
      next: rows.length > query.limit ? rows[query.limit - 1].place : undefined,
    };
  }

  cancel(id: string): Promise<StoredJob | undefined> {
    return this.inTurn(id, () => this.stop(id));
  }

  private async stop(id: string): Promise<StoredJob | undefined> {
    await this.recover();
    const job = this.active.get(id);
    if (job !== undefined) await this.end(job, { state: 'JOB_STATE_CANCELLED' });
    return job?.stored ?? this.get(id);
  }

  delete(id: string): Promise<void> {
    return this.inTurn(id, async () => {
      await this.stop(id);
      await this.write(this.database.call('delete', id));
      this.active.delete(id);
    });
  }

  async counts(): Promise<{ queued: number; running: number }> {
    await this.recover();
    if (this.writeError !== undefined) throw this.writeError;
    return { queued: this.inState('JOB_STATE_QUEUED').length, running: this.inState('JOB_STATE_RUNNING').length };
  }

  async close(): Promise<void> {
    this.closed = true;
    clearInterval(this.timer);
    for (const job of this.inState('JOB_STATE_RUNNING')) {
      job.run?.abort();
      this.database.call('update', job.stored, job.attempts - 1).catch(() => undefined);
    }
    await Promise.all([this.pool.close(), this.saveEndedJobs().then(() => this.database.close())]);
  }

  /** A request id can make a deleted job's id again, and a delete under way must not take the new job's rows. */
  private inTurn<T>(id: string, change: () => Promise<T>): Promise<T> {
    const result = (this.changes.get(id) ?? Promise.resolve()).then(change, change).finally(() => {
      if (this.changes.get(id) === result) this.changes.delete(id);
    });
    this.changes.set(id, result);
    return result;
  }

  /** Opens the store and queues what an earlier process left unfinished, once. */
  private recover(): Promise<void> {
    this.recovery ??= this.database.call('unfinished').then((rows) => {
      for (const { record, attempts } of rows) {
        const stored = changed(parseStoredJob(record), { state: 'JOB_STATE_QUEUED', progress: 0 });
        this.active.set(stored.job.id, { stored, attempts });
      }
      this.startWaitingJobs();
    });
    return this.recovery.catch((error: unknown) => {
      this.recovery = undefined;
      throw error;
    });
  }

  private startWaitingJobs(): void {
    const room = this.closed ? 0 : this.settings.threads - this.inState('JOB_STATE_RUNNING').length;
    for (const job of this.inState('JOB_STATE_QUEUED').slice(0, Math.max(0, room))) void this.run(job);
  }

  private async run(job: ActiveJob): Promise<void> {
    job.stored = started(job.stored);
    const { id, kind } = job.stored.job;
    try {
      // The mark only counts attempts, so a job also runs when it cannot be written.
      this.write(this.database.call('update', job.stored, ++job.attempts)).catch(() => undefined);
      const input = await this.database.call('input', id);
      if (this.closed || hasEnded(job.stored.job.state)) return;
      if (job.attempts > MAX_ATTEMPTS) throw new Error(`the process died ${MAX_ATTEMPTS} times while it ran this job`);
      job.run = new LocalRun(this.pool, kind as KindName, decodeInput(input));
      await this.end(job, { state: 'JOB_STATE_SUCCEEDED' }, await job.run.result);
    } catch (error) {
      if (!this.closed)
        await this.end(job, { state: 'JOB_STATE_FAILED', error: errorDetailOf(error) }, undefined, error);
    }
  }

  /** The first ending stands. */
  private async end(job: ActiveJob, ending: Ending, result?: JobResult, cause?: unknown): Promise<void> {
    if (hasEnded(job.stored.job.state)) return;
    job.stored = ended(this.current(job.stored), ending, this.settings.jobTtl);
    job.result = result;
    job.run?.abort();
    job.run = undefined;
    recordEnd(job.stored, this.metrics, this.logger, cause);
    const saved = this.save(job);
    this.startWaitingJobs();
    await saved;
  }

  /** An end that cannot be written stays in memory, where it can be read, until a later try works. */
  private async save({ stored, result }: ActiveJob): Promise<void> {
    try {
      await this.write(this.database.call('finish', stored, result && JSON.stringify(result)));
      if (this.active.get(stored.job.id)?.stored === stored) this.active.delete(stored.job.id);
    } catch {
      // `write` has logged it.
    }
  }

  private async saveEndedJobs(): Promise<void> {
    await Promise.all(
      [...this.active.values()].filter(({ stored }) => hasEnded(stored.job.state)).map((job) => this.save(job)),
    );
  }

  private async upkeep(): Promise<void> {
    try {
      await this.recover();
      await this.saveEndedJobs();
      if (!this.closed) await this.database.call('deleteExpired');
    } catch (error) {
      this.logger.debug({ cause: messageOf(error) }, 'the upkeep of the job store failed');
    }
  }

  /** Notes whether the store takes writes, and logs when that changes. */
  private async write<T>(call: Promise<T>): Promise<T> {
    try {
      const value = await call;
      if (this.writeError !== undefined) this.logger.info('the job store takes writes again');
      this.writeError = undefined;
      return value;
    } catch (error) {
      if (this.writeError === undefined)
        this.logger.error({ cause: messageOf(error) }, 'a write to the job store failed');
      this.writeError = error;
      throw error;
    }
  }

  private current(stored: StoredJob): StoredJob {
    const job = this.active.get(stored.job.id);
    if (job === undefined) return stored;
    return job.run === undefined ? job.stored : changed(job.stored, { progress: job.run.progress() });
  }

  private inState(state: StoredJob['job']['state']): ActiveJob[] {
    return [...this.active.values()].filter(({ stored }) => stored.job.state === state);
  }
}
