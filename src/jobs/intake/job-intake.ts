import { Piscina } from 'piscina';
import { UnreadRequest } from '../../contract/unread-request.js';
import { builtFile } from '../../package-files.js';
import { LARGE_BODY_BUDGET, tooManyLargeRequests } from '../../runtime/limits.js';
import { shuttingDown } from '../../runtime/load-gate.js';
import { largeBuffersOf } from '../../runtime/threads/large-buffers.js';
import { unwrapOutcome } from '../../runtime/threads/thread-outcome.js';
import type { JobEnvironment } from '../job-kind.js';
import type { IntakeTask } from './intake-worker.js';
import { type PreparedJob, prepareJob } from './prepare-job.js';

/** Short, since the thread gives back the copies that it made of an upload only when it ends. */
const IDLE_THREAD_MS = 5000;
const INTAKE_NICENESS = 10;

/** Prepares short requests on the spot, and long ones in turn on a thread, so that an upload holds up no quote. */
export class JobIntake {
  private pool: Piscina | undefined = undefined;
  private pendingBytes = 0;
  private closed = false;

  constructor(private readonly environment: JobEnvironment) {}

  async prepare(request: unknown): Promise<PreparedJob> {
    if (!(request instanceof UnreadRequest)) return prepareJob(request, this.environment);
    if (this.closed) throw shuttingDown();
    const { length } = request.bytes;
    if (this.pendingBytes + length > LARGE_BODY_BUDGET) throw tooManyLargeRequests();
    this.pool ??= new Piscina({
      filename: builtFile('jobs/intake/intake-worker.js'),
      minThreads: 0,
      maxThreads: 1,
      idleTimeout: IDLE_THREAD_MS,
      niceIncrement: INTAKE_NICENESS,
    });
    const { presets, limits } = this.environment;
    const task: IntakeTask = { request, presets: presets.list(), limits: { maxPathSteps: limits.maxPathSteps } };
    this.pendingBytes += length;
    try {
      return unwrapOutcome(await this.pool.run(task, { transferList: largeBuffersOf(request) }));
    } catch (error) {
      throw this.closed ? shuttingDown() : error;
    } finally {
      this.pendingBytes -= length;
    }
  }

  async close(): Promise<void> {
    this.closed = true;
    await this.pool?.destroy();
  }
}
