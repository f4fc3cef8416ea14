import { UnreadRequest } from '../../contract/unread-request.js';
import { builtFile } from '../../package-files.js';
import { LARGE_BODY_BUDGET, tooManyLargeRequests } from '../../runtime/limits.js';
import { largeBuffersOf } from '../../runtime/threads/large-buffers.js';
import { NICENESS } from '../../runtime/threads/priority.js';
import { ThreadPool } from '../../runtime/threads/thread-pool.js';
import type { JobEnvironment } from '../job-kind.js';
import type { IntakeTask } from './intake-worker.js';
import { type PreparedJob, prepareJob } from './prepare-job.js';

/** Short, since the thread gives back the copies that it made of an upload only when it ends. */
const IDLE_THREAD_MS = 5000;

/** Prepares short requests on the spot, and long ones in turn on a thread, so that an upload holds up no quote. */
export class JobIntake {
  private readonly pool = new ThreadPool<IntakeTask, PreparedJob>({
    name: 'upload',
    file: builtFile('jobs/intake/intake-worker.js'),
    threads: 1,
    niceness: NICENESS.upload,
    idleMs: IDLE_THREAD_MS,
    movesOutput: true,
  });
  private pendingBytes = 0;

  constructor(private readonly environment: JobEnvironment) {}

  async prepare(request: unknown): Promise<PreparedJob> {
    if (!(request instanceof UnreadRequest)) return prepareJob(request, this.environment);
    const { length } = request.bytes;
    if (this.pendingBytes + length > LARGE_BODY_BUDGET) throw tooManyLargeRequests();
    const { presets, limits } = this.environment;
    const task: IntakeTask = { request, presets: presets.list(), limits: { maxPathSteps: limits.maxPathSteps } };
    this.pendingBytes += length;
    try {
      return await this.pool.run(task, { transfer: largeBuffersOf(request) });
    } finally {
      this.pendingBytes -= length;
    }
  }

  close(): Promise<void> {
    return this.pool.close();
  }
}
