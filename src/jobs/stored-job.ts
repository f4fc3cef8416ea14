import type { ErrorDetail } from '../contract/generated/volquote/v1/error.js';
import { type Job, JobSpec, type JobState } from '../contract/generated/volquote/v1/job.js';
import { VolquoteError } from '../errors.js';

/** The format of stored jobs. A release that changes it must also read every earlier one. */
export const JOB_FORMAT_VERSION = 1;

/**
 * A job as both back ends store it, in JSON. Beside it they keep its input, the resolved JobSpec in protobuf, until it
 * ends, and then its JobResult in JSON.
 */
export interface StoredJob {
  readonly formatVersion: number;
  /** The identity of the API key that created it; '' without keys. */
  readonly owner: string;
  /** A digest of the request as it was sent, which tells a repeat from a reused request id. */
  readonly fingerprint: string;
  /** Without its result. */
  readonly job: Job;
}

export type Ending =
  | { readonly state: 'JOB_STATE_SUCCEEDED' | 'JOB_STATE_CANCELLED' }
  | { readonly state: 'JOB_STATE_FAILED'; readonly error: ErrorDetail };

export function hasEnded(state: JobState): boolean {
  return state !== 'JOB_STATE_QUEUED' && state !== 'JOB_STATE_RUNNING';
}

export function changed(stored: StoredJob, change: Partial<Job>): StoredJob {
  return { ...stored, job: { ...stored.job, ...change } };
}

export function started(stored: StoredJob): StoredJob {
  return changed(stored, { state: 'JOB_STATE_RUNNING', startTime: stored.job.startTime ?? new Date().toISOString() });
}

export function ended(stored: StoredJob, ending: Ending, ttlSeconds: number): StoredJob {
  const now = Date.now();
  return changed(stored, {
    ...ending,
    progress: ending.state === 'JOB_STATE_SUCCEEDED' ? 1 : stored.job.progress,
    endTime: new Date(now).toISOString(),
    expireTime: new Date(now + ttlSeconds * 1000).toISOString(),
  });
}

export function parseStoredJob(text: string): StoredJob {
  const stored: StoredJob = JSON.parse(text);
  if (stored.formatVersion === JOB_FORMAT_VERSION) return stored;
  throw newerFormat(`a stored job has format version ${stored.formatVersion}`);
}

export function newerFormat(what: string): VolquoteError {
  return new VolquoteError({
    status: 'FAILED_PRECONDITION',
    reason: 'NEWER_JOB_FORMAT',
    message: `${what}, and this release reads up to version ${JOB_FORMAT_VERSION}; run the release that wrote it, or a later one`,
  });
}

export function encodeInput(input: JobSpec): Uint8Array {
  return JobSpec.encode(input).finish();
}

export function decodeInput(bytes: Uint8Array): JobSpec {
  return JobSpec.decode(bytes);
}
