import { Piscina } from 'piscina';
import { builtFile } from '../package-files.js';
import { unwrapOutcome } from '../runtime/threads/thread-outcome.js';
import { JOB_KINDS, type KindName } from './kinds/index.js';
import type { ThreadTask } from './task-worker.js';

const IDLE_THREAD_MS = 60_000;
/** Jobs get the processor only when quotes and solves do not want it. */
const JOB_NICENESS = 15;

export interface RunningTask {
  readonly output: Promise<unknown>;
  /** From 0 to 1. */
  progress(): number;
}

/** The threads that run the tasks of jobs. */
export class TaskPool {
  private readonly pool: Piscina;

  constructor(
    readonly threads: number,
    private readonly countPathSteps: (pathSteps: number) => void = () => undefined,
  ) {
    this.pool = new Piscina({
      filename: builtFile('jobs/task-worker.js'),
      minThreads: 0,
      maxThreads: threads,
      idleTimeout: IDLE_THREAD_MS,
      niceIncrement: JOB_NICENESS,
    });
  }

  /** An abort ends the task's thread wherever it is, and the pool starts another when it needs one. */
  run(kind: KindName, task: unknown, signal: AbortSignal, transferList: ArrayBuffer[] = []): RunningTask {
    const progress = new Float64Array(new SharedArrayBuffer(Float64Array.BYTES_PER_ELEMENT));
    const output = this.pool
      .run({ kind, task, progress } satisfies ThreadTask, { signal, transferList })
      .then((outcome) => {
        const value = unwrapOutcome(outcome);
        this.countPathSteps(JOB_KINDS[kind].pathSteps?.(task) ?? 0);
        return value;
      });
    return { output, progress: () => progress[0] };
  }

  close(): Promise<void> {
    return this.pool.destroy();
  }
}
