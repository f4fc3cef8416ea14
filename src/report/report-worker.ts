import type { Job } from '../contract/generated/volquote/v1/job.js';
import { jobCsv, jobPage } from './job-report.js';

export interface ReportTask {
  readonly job: Job;
  readonly format: 'html' | 'csv';
  /** For CSV. Default: the job's main table. */
  readonly table?: string;
}

export default function renderOnThread({ job, format, table }: ReportTask): Uint8Array {
  // As bytes, so that the event loop has nothing to encode.
  return new TextEncoder().encode(format === 'html' ? jobPage(job) : jobCsv(job, table));
}
