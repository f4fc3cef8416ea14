import type { JobResult, JobState } from '../contract/generated/volquote/v1/job.js';
import { VolquoteError } from '../errors.js';
import type { Logger } from '../runtime/telemetry/logger.js';
import type { Metrics } from '../runtime/telemetry/metrics.js';
import type { StoredJob } from './stored-job.js';

export interface JobQuery {
  readonly owner: string;
  readonly limit: number;
  /** Only jobs before this place in the order of creation. */
  readonly before: number | undefined;
  readonly state: JobState | undefined;
}

export interface JobPage {
  /** Newest first. */
  readonly jobs: StoredJob[];
  /** The `before` of the next page, if there is one. */
  readonly next: number | undefined;
}

/**
 * Where jobs are kept and run. An expired job is absent from every answer. A store that cannot be reached or written
 * fails at once with UNAVAILABLE. Ownership is the caller's to check.
 */
export interface JobBackend {
  /** Stores a queued job durably and returns it, or returns the job that already has its id. It takes `input` over. */
  create(stored: StoredJob, input: Uint8Array): Promise<StoredJob>;
  /** The job with its current progress. */
  get(id: string): Promise<StoredJob | undefined>;
  result(id: string): Promise<JobResult | undefined>;
  list(query: JobQuery): Promise<JobPage>;
  /** Stops a job that has not ended, and returns the job. */
  cancel(id: string): Promise<StoredJob | undefined>;
  /** Stops a job and removes all of it. */
  delete(id: string): Promise<void>;
  /** The jobs that have not ended. It fails when the store is not working. */
  counts(): Promise<{ queued: number; running: number }>;
  /** Stops work. Jobs that have not ended stay stored, to run later. */
  close(): Promise<void>;
}

export function queueFull(limit: number): VolquoteError {
  return new VolquoteError({
    status: 'RESOURCE_EXHAUSTED',
    reason: 'JOB_QUEUE_FULL',
    message: `the job queue is full: ${limit} jobs are waiting or running`,
    retryAfterSeconds: 5,
  });
}

export function storeUnavailable(message: string, cause?: unknown): VolquoteError {
  return new VolquoteError(
    { status: 'UNAVAILABLE', reason: 'JOB_STORE_UNAVAILABLE', message, retryAfterSeconds: 5 },
    { cause },
  );
}

/** Counts and logs the end of a job. `cause` is what it failed with. */
export function recordEnd({ job }: StoredJob, metrics: Metrics, logger: Logger, cause?: unknown): void {
  const { id, kind, startTime, endTime, error } = job;
  const state = job.state.slice('JOB_STATE_'.length).toLowerCase();
  const seconds = startTime && endTime ? (Date.parse(endTime) - Date.parse(startTime)) / 1000 : undefined;
  metrics.jobsFinished.inc({ kind, state });
  if (seconds !== undefined) metrics.jobSeconds.observe({ kind }, seconds);
  if (error?.status === 'INTERNAL') logger.error({ job: id, kind, state, seconds, err: cause }, 'job ended');
  else logger.info({ job: id, kind, state, seconds, reason: error?.reason }, 'job ended');
}

/** Keeps the gauges of the queue and the store current. */
export function watchBackend(backend: Pick<JobBackend, 'counts'>, metrics: Metrics): void {
  metrics.beforeScrape(async () => {
    const counts = await backend.counts().catch(() => undefined);
    metrics.jobStoreUp.set(counts === undefined ? 0 : 1);
    metrics.jobs.reset();
    for (const [state, count] of Object.entries(counts ?? {})) metrics.jobs.set({ state }, count);
  });
}
