import type { Job } from '../contract/generated/volquote/v1/job.js';
import type { JobEnvironment } from './job-kind.js';
import { LocalRun } from './local-run.js';
import { checkJobRequest, resolveJob } from './resolve-job.js';
import { TaskPool } from './task-pool.js';

export interface StandaloneJob {
  /** The job once it has succeeded; it rejects with the job's error. */
  readonly finished: Promise<Job>;
  /** From 0 to 1. */
  progress(): number;
}

/**
 * Checks a CreateJob request and runs it as the service would, with no store, on threads that end with it. The memory
 * of the request's files moves to those threads.
 */
export function startStandaloneJob(request: unknown, environment: JobEnvironment, threads: number): StandaloneJob {
  const { kind, input, spec } = resolveJob(checkJobRequest(request, environment), environment);
  const startTime = new Date().toISOString();
  const pool = new TaskPool(threads);
  const run = new LocalRun(pool, kind, input);
  const finished = run.result
    .then((result): Job => {
      const times = { createTime: startTime, startTime, endTime: new Date().toISOString() };
      return { id: 'local', kind, state: 'JOB_STATE_SUCCEEDED', progress: 1, ...times, spec, result };
    })
    .finally(() => pool.close());
  return { finished, progress: () => run.progress() };
}
