import { setMaxListeners } from 'node:events';
import type { JobResult, JobSpec } from '../contract/generated/volquote/v1/job.js';
import { largeBuffersOf } from '../runtime/threads/large-buffers.js';
import { JOB_KINDS, type KindName } from './kinds/index.js';
import { runJob } from './run-job.js';
import type { RunningTask, TaskPool } from './task-pool.js';

/** One job, running on this process's threads. */
export class LocalRun {
  readonly result: Promise<JobResult>;
  private readonly controller = new AbortController();
  /** Each running task's part of the whole job. */
  private readonly running = new Map<RunningTask, number>();
  private done = 0;

  constructor(
    private readonly pool: TaskPool,
    private readonly kind: KindName,
    input: JobSpec,
  ) {
    setMaxListeners(0, this.controller.signal);
    this.result = runJob(kind, input, (tasks, share) => this.execute(tasks, share));
    // One failed task ends the others.
    this.result.catch(() => this.abort());
  }

  /** From 0 to 1. */
  progress(): number {
    let progress = this.done;
    for (const [task, share] of this.running) progress += share * task.progress();
    return Math.min(1, progress);
  }

  /** Frees the threads, and makes `result` reject. */
  abort(): void {
    this.controller.abort();
  }

  /** A job queues no more tasks than there are threads, so jobs that run side by side take turns. */
  private async execute(tasks: readonly unknown[], share: number): Promise<unknown[]> {
    const outputs: unknown[] = new Array(tasks.length);
    const queue = tasks.entries();
    const lane = async (): Promise<void> => {
      for (const [index, task] of queue) {
        const moved = JOB_KINDS[this.kind].hasUpload ? largeBuffersOf(task) : [];
        const running = this.pool.run(this.kind, task, this.controller.signal, moved);
        this.running.set(running, share / tasks.length);
        outputs[index] = await running.output;
        this.running.delete(running);
        this.done += share / tasks.length;
      }
    };
    await Promise.all(Array.from({ length: this.pool.threads }, lane));
    return outputs;
  }
}
