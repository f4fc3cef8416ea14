import type { Presets } from '../requests/presets/presets.js';
import type { Executor, ProgressListener } from '../research/executor.js';
import type { Settings } from '../runtime/settings.js';

/** What a request is resolved against. */
export interface JobEnvironment {
  readonly presets: Presets;
  readonly limits: Pick<Settings, 'maxPathSteps'>;
}

/**
 * One kind of job, for any back end. A job is a deterministic program over tasks: after a crash it runs again from
 * its resolved request, asks for the same tasks, and gives the same result. `Request` and `Result` are messages of
 * the contract, which is what makes them safe to store.
 */
export interface JobKind<Request = unknown, Result = unknown, Task = unknown, Output = unknown> {
  /**
   * A valid request with its preset, defaults and seed filled in, so that it depends on nothing else. It throws what
   * would make the job fail, naming fields by their path in CreateJobRequest. It may run on the event loop.
   */
  resolve(request: Request, environment: JobEnvironment): Request;
  /**
   * Whether the request's files move to the thread of a task, unless they are in shared memory. A task that is the
   * request itself, or has it as its field `request`, is stored without a copy of it.
   */
  readonly hasUpload?: boolean;
  /** What a job shows as its spec, where that is less than the resolved request. */
  echo?(resolved: Request): Request;
  /** Splits the work into tasks and merges their outputs. It runs on the event loop, so it does nothing heavy. */
  run(resolved: Request, execute: Executor<Task, Output>): Promise<Result>;
  /** Runs on a worker thread, which a cancel ends at any point. */
  runTask(task: Task, onProgress: ProgressListener): Output | Promise<Output>;
  /** The task's simulated paths × steps × strategies, for the metrics. */
  pathSteps?(task: Task): number;
}
