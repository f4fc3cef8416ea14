import type { JobResult } from '../../contract/generated/volquote/v1/job.js';
import type { Runtime } from '../../runtime/runtime.js';
import { type JobBackend, type JobPage, type JobQuery, recordEnd } from '../job-backend.js';
import { ended, hasEnded, type StoredJob } from '../stored-job.js';
import { RedisConnection } from './connection.js';
import { type JobRun, JobStore } from './job-store.js';

type Process = Pick<Runtime, 'settings' | 'metrics' | 'logger'>;

/** Jobs in Redis, which workers run. It holds no state, so any replica can answer for any job. */
export class RedisBackend implements JobBackend {
  private readonly store: JobStore;

  private constructor(
    private readonly redis: RedisConnection,
    private readonly host: Process,
  ) {
    this.store = new JobStore(redis);
  }

  /** It opens whether or not Redis is up. */
  static async open(url: string, host: Process): Promise<RedisBackend> {
    return new RedisBackend(await RedisConnection.open(url, host.settings.redisPrefix, host.logger), host);
  }

  create(stored: StoredJob, input: Uint8Array): Promise<StoredJob> {
    return this.store.create(stored, input, this.host.settings.maxQueuedJobs);
  }

  async get(id: string): Promise<StoredJob | undefined> {
    return (await this.store.find(id))?.stored;
  }

  result(id: string): Promise<JobResult | undefined> {
    return this.store.result(id);
  }

  list(query: JobQuery): Promise<JobPage> {
    return this.store.list(query);
  }

  async cancel(id: string): Promise<StoredJob | undefined> {
    return (await this.stop(id))?.stored;
  }

  async delete(id: string): Promise<void> {
    const job = await this.stop(id);
    if (job !== undefined) await this.store.removeEnded(job.run);
  }

  counts(): Promise<{ queued: number; running: number }> {
    return this.store.counts();
  }

  async close(): Promise<void> {
    this.redis.close();
  }

  /** Ends the job in the store, where its workers see it. It reads again if the job starts or ends meanwhile. */
  private async stop(id: string): Promise<JobRun | undefined> {
    const { settings, metrics, logger } = this.host;
    for (;;) {
      const job = await this.store.find(id);
      if (job === undefined || hasEnded(job.stored.job.state)) return job;
      const stored = ended(job.stored, { state: 'JOB_STATE_CANCELLED' }, settings.jobTtl);
      if (await this.store.end(job, stored)) {
        recordEnd(stored, metrics, logger);
        return { run: job.run, stored };
      }
    }
  }
}
