import { randomBytes } from 'node:crypto';
import type { JobResult } from '../../contract/generated/volquote/v1/job.js';
import { type JobPage, type JobQuery, queueFull } from '../job-backend.js';
import { changed, parseStoredJob, type StoredJob, started } from '../stored-job.js';
import type { RedisConnection } from './connection.js';
import { COUNT, CREATE, END, FORGET, LIST, REMOVE, START, SWEEP } from './scripts.js';

const NONCE_BYTES = 6;

/** One creation of a job. */
export interface JobRun {
  readonly run: string;
  readonly stored: StoredJob;
}

type Fields = [run: string, record: string, progress: string | null];

/** The jobs in Redis. It is the one record of what was accepted: the queues are filled from it. */
export class JobStore {
  constructor(private readonly redis: RedisConnection) {}

  async create(stored: StoredJob, input: Uint8Array, maxOpenJobs: number): Promise<StoredJob> {
    const run = `${stored.job.id}.${randomBytes(NONCE_BYTES).toString('hex')}`;
    const bytes = Buffer.from(input.buffer, input.byteOffset, input.length);
    const args = [run, stored.owner, JSON.stringify(stored), bytes, maxOpenJobs];
    const reply = await this.redis.script<'created' | 'full' | Fields>(CREATE, ...args);
    if (reply === 'full') throw queueFull(maxOpenJobs);
    return reply === 'created' ? stored : runOf(reply).stored;
  }

  async find(id: string): Promise<JobRun | undefined> {
    const [run, record, progress] = await this.redis.call((client) =>
      client.hmget(this.keyOf(id), 'run', 'record', 'progress'),
    );
    return run === null || record === null ? undefined : runOf([run, record, progress]);
  }

  /** The job, unless it has gone or has been created again since. */
  async findRun(run: string): Promise<JobRun | undefined> {
    const found = await this.find(jobIdOf(run));
    return found?.run === run ? found : undefined;
  }

  async result(id: string): Promise<JobResult | undefined> {
    const text = await this.redis.call((client) => client.hget(this.keyOf(id), 'result'));
    return text === null ? undefined : JSON.parse(text);
  }

  async list({ owner, limit, before = Number.MAX_SAFE_INTEGER, state }: JobQuery): Promise<JobPage> {
    const rows = await this.redis.script<[...Fields, place: string][]>(LIST, state ?? 'ALL', owner, before, limit + 1);
    return {
      jobs: rows.slice(0, limit).map((row) => runOf(row).stored),
      next: rows.length > limit ? Number(rows[limit - 1][3]) : undefined,
    };
  }

  async counts(): Promise<{ queued: number; running: number }> {
    const [open, running] = await this.redis.script<[number, number]>(COUNT);
    return { queued: open - running, running };
  }

  /** Does nothing to a job that is no longer queued. */
  async start({ run, stored }: JobRun): Promise<void> {
    await this.redis.script(START, run, JSON.stringify(started(stored)));
  }

  /** Stores `last` and drops the job's work. It returns false, and does nothing, if the job has changed state. */
  async end({ run, stored }: JobRun, last: StoredJob, result?: JobResult): Promise<boolean> {
    const { state, endTime = '', expireTime = '' } = last.job;
    const ttlMs = Date.parse(expireTime) - Date.parse(endTime);
    const args = [run, stored.job.state, state, JSON.stringify(last), result ? JSON.stringify(result) : '', ttlMs];
    return (await this.redis.script(END, ...args)) === 1;
  }

  async removeEnded(run: string): Promise<void> {
    await this.redis.script(REMOVE, run);
  }

  /** Does nothing to a run whose job is still stored. */
  async forget(run: string): Promise<void> {
    await this.redis.script(FORGET, run);
  }

  /** Redis drops an expired job by itself. This drops what points to it. */
  async sweep(): Promise<void> {
    await this.redis.script(SWEEP);
  }

  /** The oldest runs that have not ended. */
  openRuns(limit: number): Promise<string[]> {
    return this.redis.call((client) => client.zrange(`${this.redis.prefix}:open`, 0, String(limit - 1)));
  }

  private keyOf(id: string): string {
    return `${this.redis.prefix}:job:${id}`;
  }
}

export function jobIdOf(run: string): string {
  return run.slice(0, run.indexOf('.'));
}

function runOf([run, record, progress]: [...Fields, ...unknown[]]): JobRun {
  const stored = parseStoredJob(record);
  const isRunning = stored.job.state === 'JOB_STATE_RUNNING';
  return { run, stored: isRunning ? changed(stored, { progress: Number(progress) }) : stored };
}
