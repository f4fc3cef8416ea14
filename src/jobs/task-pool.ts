import { builtFile } from '../package-files.js';
import { NICENESS } from '../runtime/threads/priority.js';
import { ThreadPool } from '../runtime/threads/thread-pool.js';
import { JOB_KINDS, type KindName } from './kinds/index.js';
import type { ThreadTask } from './task-worker.js';

const IDLE_THREAD_MS = 60_000;

export interface RunningTask {
  readonly output: Promise<unknown>;
  /** From 0 to 1. */
  progress(): number;
}

/** Runs the tasks of jobs on a ThreadPool, and follows their progress. */
export class TaskPool {
  private readonly pool: ThreadPool<ThreadTask, unknown>;

  /** `patienceMs` is how long a task waits while no thread can be started. */
  constructor(
    readonly threads: number,
    private readonly countPathSteps: (pathSteps: number) => void = () => undefined,
    patienceMs = 0,
  ) {
    this.pool = new ThreadPool({
      name: 'job',
      file: builtFile('jobs/task-worker.js'),
      threads,
      niceness: NICENESS.job,
      idleMs: IDLE_THREAD_MS,
      patienceMs,
    });
  }

  /** An abort ends the task's thread wherever it is, and the pool starts another when it needs one. */
  run(kind: KindName, task: unknown, signal: AbortSignal, transfer: ArrayBuffer[] = []): RunningTask {
    const progress = new Float64Array(new SharedArrayBuffer(Float64Array.BYTES_PER_ELEMENT));
    const output = this.pool.run({ kind, task, progress }, { signal, transfer }).then((value) => {
      this.countPathSteps(JOB_KINDS[kind].pathSteps?.(task) ?? 0);
      return value;
    });
    return { output, progress: () => progress[0] };
  }

  close(): Promise<void> {
    return this.pool.close();
  }
}
