import { createHash } from 'node:crypto';
import { CreateJobRequest, type JobSpec } from '../../contract/generated/volquote/v1/job.js';
import { captureOutcome, type ThreadOutcome } from '../../runtime/threads/thread-outcome.js';
import type { JobEnvironment } from '../job-kind.js';
import type { KindName } from '../kinds/index.js';
import { checkJobRequest, resolveJob } from '../resolve-job.js';
import { encodeInput } from '../stored-job.js';

/** All that the store needs of a CreateJob request, as plain data. */
export interface PreparedJob {
  readonly requestId: string | undefined;
  /** See `StoredJob.fingerprint`. */
  readonly fingerprint: string;
  /** Its error waits, since a repeated request stands even if its preset has changed or gone since. */
  readonly resolved: ThreadOutcome<{ readonly kind: KindName; readonly spec: JobSpec; readonly input: Uint8Array }>;
}

/** Checks parsed JSON or a decoded message, and does all the work that grows with the size of an upload. */
export async function prepareJob(unchecked: unknown, environment: JobEnvironment): Promise<PreparedJob> {
  const request = checkJobRequest(unchecked, environment);
  const requestId = request.requestId || undefined;
  const fingerprint =
    requestId === undefined ? '' : createHash('sha256').update(CreateJobRequest.encode(request).finish()).digest('hex');
  const resolved = await captureOutcome(() => {
    const { kind, spec, input } = resolveJob(request, environment);
    return { kind, spec, input: encodeInput(input) };
  });
  return { requestId, fingerprint, resolved };
}
