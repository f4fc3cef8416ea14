import type { Job } from '../contract/generated/volquote/v1/job.js';
import { VolquoteError } from '../errors.js';
import { builtFile } from '../package-files.js';
import { overloaded } from '../runtime/load-gate.js';
import { NICENESS } from '../runtime/threads/priority.js';
import { ThreadPool } from '../runtime/threads/thread-pool.js';
import type { ReportTask } from './report-worker.js';

/** The most reports that are being drawn or waiting for it. Each holds its job's result in memory. */
export const MAX_PENDING_REPORTS = 16;
const IDLE_THREAD_MS = 60_000;

function checkSucceeded({ id, state, error }: Job): void {
  if (state === 'JOB_STATE_SUCCEEDED') return;
  const cause = state === 'JOB_STATE_FAILED' ? `: ${error?.message}` : '';
  const message = `only a job that has succeeded has a report, and the state of ${id} is ${state}${cause}`;
  throw new VolquoteError({ status: 'FAILED_PRECONDITION', reason: 'JOB_NOT_SUCCEEDED', message });
}

/** Draws reports on one thread of their own, which starts, and loads the charting library, when first needed. */
export class ReportRenderer {
  private readonly pool = new ThreadPool<ReportTask, Uint8Array>({
    name: 'report',
    file: builtFile('report/report-worker.js'),
    threads: 1,
    niceness: NICENESS.report,
    idleMs: IDLE_THREAD_MS,
    movesOutput: true,
  });
  private pending = 0;

  /** The job is read only once there is room for it. */
  async render(readJob: () => Promise<Job>, format: ReportTask['format'], table?: string): Promise<Buffer> {
    if (this.pending >= MAX_PENDING_REPORTS) throw overloaded(`${this.pending} reports are already being drawn`);
    this.pending++;
    try {
      const job = await readJob();
      checkSucceeded(job);
      const bytes = await this.pool.run({ job, format, table });
      return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.byteLength);
    } finally {
      this.pending--;
    }
  }

  close(): Promise<void> {
    return this.pool.close();
  }
}
