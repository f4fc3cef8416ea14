import { setMaxListeners } from 'node:events';
import { errorDetailOf } from '../../contract/error-detail.js';
import type { JobResult } from '../../contract/generated/volquote/v1/job.js';
import { VolquoteError } from '../../errors.js';
import { packageVersion } from '../../package-files.js';
import type { Runtime } from '../../runtime/runtime.js';
import { isShortage } from '../../runtime/threads/shortages.js';
import type { ThreadOutcome } from '../../runtime/threads/thread-outcome.js';
import { recordEnd, watchBackend } from '../job-backend.js';
import { zeroJobMetrics } from '../job-metrics.js';
import { JOB_KINDS, type KindName } from '../kinds/index.js';
import { runJob } from '../run-job.js';
import { decodeInput, type Ending, ended, hasEnded } from '../stored-job.js';
import { TaskPool } from '../task-pool.js';
import { RedisConnection } from './connection.js';
import { JobStore, jobIdOf } from './job-store.js';
import { type ShardExchange, ShardedRun } from './sharded-run.js';
import { isOutage, MAX_POLL_MS, outlast, pause } from './waiting.js';
import { type Attempt, type WorkItem, WorkQueue } from './work-queue.js';
import { type Shard, WorkStore } from './work-store.js';

const UPKEEP_MS = 1000;
/** How many jobs move from the store to the queue at a time. */
const REFILL_JOBS = 32;
/** A shard that has found no room in this many tries is taken to be too large for the workers. */
const MAX_SHORTAGES = 10;

type Process = Pick<Runtime, 'settings' | 'metrics' | 'logger'>;

/**
 * Takes two kinds of work from BullMQ. A job is light: it queues its tasks as shards and merges their outputs. A shard
 * takes a thread. Each has its own queue, so jobs that wait for shards never keep shards from running.
 */
export class RedisWorker {
  private readonly store: JobStore;
  private readonly jobs: WorkQueue<string>;
  private readonly exchange: ShardExchange;
  private readonly pool: TaskPool;
  private readonly stopping = new AbortController();

  private constructor(
    private readonly redis: RedisConnection,
    private readonly host: Process,
  ) {
    const release = packageVersion();
    this.store = new JobStore(redis);
    this.jobs = new WorkQueue('jobs', redis, host.logger);
    const shards = new WorkQueue<Shard>(`shards-${release}`, redis, host.logger);
    this.exchange = { release, shards, work: new WorkStore(redis) };
    this.pool = new TaskPool(host.settings.threads);
    setMaxListeners(0, this.stopping.signal);
    watchBackend(this.store, host.metrics);
    zeroJobMetrics(host.metrics);
  }

  /** It opens whether or not Redis is up. */
  static async open(url: string, host: Process): Promise<RedisWorker> {
    return new RedisWorker(await RedisConnection.open(url, host.settings.redisPrefix, host.logger), host);
  }

  /** Works until `stop`, hands back what is under way, and closes. */
  async run(): Promise<void> {
    const { signal } = this.stopping;
    const concurrency = this.host.settings.threads;
    // A second leader adds nothing and keeps another job waiting, but a shard that is under way may still end first.
    const jobs = {
      concurrency,
      givesWay: true,
      handle: this.coordinate.bind(this),
      refill: this.unqueuedJobs.bind(this),
    };
    try {
      await Promise.all([
        this.jobs.consume(jobs, signal),
        this.exchange.shards.consume({ concurrency, handle: this.runShard.bind(this) }, signal),
        this.keepUp(signal),
      ]);
    } finally {
      this.stop();
      this.redis.close();
      await this.pool.close();
    }
  }

  stop(): void {
    this.stopping.abort();
  }

  /** Accepting a job is one write to the store, and workers queue it from there: no crash can come between the two. */
  private async unqueuedJobs(): Promise<WorkItem<string>[]> {
    const taken = new Set(await this.jobs.takenIds());
    const runs = await this.store.openRuns(taken.size + REFILL_JOBS);
    return runs.filter((run) => !taken.has(run)).map((run) => ({ id: run, data: run }));
  }

  private async coordinate(run: string, { signal, checkSurvivable }: Attempt): Promise<void> {
    const job = await outlast(() => this.store.findRun(run), signal);
    if (job === undefined) return outlast(() => this.store.forget(run), signal);
    if (hasEnded(job.stored.job.state)) return;
    const kind = job.stored.job.kind as KindName;
    if (!Object.hasOwn(JOB_KINDS, kind)) throw new Error(`this release runs no job of the kind ${kind}`);
    await outlast(() => this.store.start(job), signal);
    const input = await outlast(() => this.exchange.work.input(run), signal);
    let result: JobResult;
    try {
      checkSurvivable();
      if (input === null) throw new Error('the input of the job is not in Redis');
      const spec = decodeInput(input);
      const sharded = new ShardedRun(this.exchange, run, kind, spec[kind], signal);
      result = await runJob(kind, spec, (tasks, share) => sharded.execute(tasks, share));
    } catch (error) {
      signal.throwIfAborted();
      return this.end(run, { state: 'JOB_STATE_FAILED', error: errorDetailOf(error) }, undefined, error);
    }
    await this.end(run, { state: 'JOB_STATE_SUCCEEDED' }, result);
  }

  /** The first ending stands, so this does nothing to a job that was cancelled. */
  private async end(run: string, ending: Ending, result?: JobResult, cause?: unknown): Promise<void> {
    const { settings, metrics, logger } = this.host;
    await outlast(async () => {
      const job = await this.store.findRun(run);
      if (job?.stored.job.state !== 'JOB_STATE_RUNNING') return;
      const last = ended(job.stored, ending, settings.jobTtl);
      if (await this.store.end(job, last, result)) recordEnd(last, metrics, logger, cause);
    }, this.stopping.signal);
  }

  private async runShard(shard: Shard, attempt: Attempt): Promise<void> {
    const { work } = this.exchange;
    const task = await outlast(() => work.task(shard), attempt.signal);
    if (task === undefined) return;
    const outcome = await this.compute(shard, task, attempt);
    if (outcome === undefined) return;
    const counts = await outlast(() => work.reportOutcome(shard, outcome), attempt.signal);
    if (counts && 'value' in outcome) this.host.metrics.pathSteps.inc(JOB_KINDS[shard.kind].pathSteps?.(task) ?? 0);
  }

  /** Runs a task on a thread, through any outage. It gives undefined if the shard stops being wanted. */
  private async compute(shard: Shard, task: unknown, attempt: Attempt): Promise<ThreadOutcome<unknown> | undefined> {
    const thread = new AbortController();
    const abort = (): void => thread.abort();
    attempt.signal.addEventListener('abort', abort);
    let reporting: NodeJS.Timeout | undefined;
    try {
      attempt.signal.throwIfAborted();
      attempt.checkSurvivable();
      const running = this.pool.run(shard.kind, task, thread.signal);
      reporting = setInterval(async () => {
        if (!(await this.exchange.work.reportProgress(shard, running.progress()).catch(isOutage))) abort();
      }, MAX_POLL_MS);
      return { value: await running.output };
    } catch (error) {
      attempt.signal.throwIfAborted();
      if (thread.signal.aborted) return undefined;
      // Another worker, or this one later, may have what is lacking now.
      if (isShortage(error) && attempt.count < MAX_SHORTAGES) throw error;
      if (error instanceof VolquoteError) return { error: error.toData() };
      this.host.logger.error({ job: jobIdOf(shard.run), shard: shard.name, err: error }, 'a shard failed');
      return { error: { status: 'INTERNAL', reason: 'INTERNAL', message: errorDetailOf(error).message } };
    } finally {
      clearInterval(reporting);
      attempt.signal.removeEventListener('abort', abort);
    }
  }

  private async keepUp(signal: AbortSignal): Promise<void> {
    while (!signal.aborted) {
      // The connection logs a failure, and the next round makes up for it.
      await Promise.allSettled([this.store.sweep(), this.jobs.requeueStalled(), this.exchange.shards.requeueStalled()]);
      await pause(UPKEEP_MS, signal);
    }
  }
}
