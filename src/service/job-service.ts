import { createHash, randomBytes } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { messageNamed } from '../contract/descriptors.js';
import { fillDefaults } from '../contract/fill-defaults.js';
import type {
  DeleteJobResponse,
  GetJobRequest,
  Job,
  ListJobsRequest,
  ListJobsResponse,
} from '../contract/generated/volquote/v1/job.js';
import { show } from '../contract/violations.js';
import { fieldError, VolquoteError } from '../errors.js';
import type { JobIntake } from '../jobs/intake/job-intake.js';
import type { JobBackend } from '../jobs/job-backend.js';
import { hasEnded, JOB_FORMAT_VERSION, type StoredJob } from '../jobs/stored-job.js';
import type { CallContext } from '../runtime/call-context.js';
import { unwrapOutcome } from '../runtime/threads/thread-outcome.js';

const DEFAULT_PAGE_SIZE = 50;
const WATCH_INTERVAL_MS = 100;
/** A watch repeats an unchanged job this often, so that proxies keep it open. */
const WATCH_HEARTBEAT_MS = 15_000;
const ID_BYTES = 12;

/** The handlers of JobService, on any back end. Another key's job looks like one that does not exist. */
export class JobService {
  constructor(
    private readonly backend: JobBackend,
    private readonly intake: JobIntake,
  ) {}

  /** The request is unchecked, and may be an `UnreadRequest`. */
  async createJob(request: unknown, { owner }: CallContext): Promise<Job> {
    const { requestId, fingerprint, resolved } = await this.intake.prepare(request);
    const id = jobIdOf(owner, requestId);
    let stored = requestId === undefined ? undefined : await this.backend.get(id);
    if (stored === undefined) {
      const { kind, input, spec } = unwrapOutcome(resolved);
      const job: Job = {
        id,
        requestId,
        kind,
        state: 'JOB_STATE_QUEUED',
        progress: 0,
        createTime: new Date().toISOString(),
        spec,
      };
      stored = await this.backend.create({ formatVersion: JOB_FORMAT_VERSION, owner, fingerprint, job }, input);
    }
    if (stored.fingerprint !== fingerprint) {
      const description = `${show(requestId)} was used for a different request, which made the job ${id}`;
      throw fieldError([{ field: 'requestId', description }], 'REQUEST_ID_REUSED', 'ALREADY_EXISTS');
    }
    return this.withResult(stored);
  }

  async getJob({ id }: GetJobRequest, { owner }: Pick<CallContext, 'owner'>): Promise<Job> {
    return this.withResult(await this.owned(id, owner));
  }

  async listJobs({ pageSize, pageToken, state }: ListJobsRequest, { owner }: CallContext): Promise<ListJobsResponse> {
    const before = pageToken ? placeOf(pageToken) : undefined;
    const { jobs, next } = await this.backend.list({ owner, limit: pageSize || DEFAULT_PAGE_SIZE, before, state });
    return { jobs: jobs.map(({ job }) => current(job)), nextPageToken: next === undefined ? '' : tokenOf(next) };
  }

  async deleteJob({ id }: GetJobRequest, { owner }: CallContext): Promise<DeleteJobResponse> {
    await this.owned(id, owner);
    await this.backend.delete(id);
    return {};
  }

  async cancelJob({ id }: GetJobRequest, { owner }: CallContext): Promise<Job> {
    await this.owned(id, owner);
    const stored = await this.backend.cancel(id);
    if (stored === undefined) throw notFound(id);
    return this.withResult(stored);
  }

  /** Reads the store only as fast as the client takes messages. */
  async *watchJob(request: GetJobRequest, context: CallContext): AsyncGenerator<Job> {
    const signal = context.signal();
    let last: Job | undefined;
    let sentAt = 0;
    for (;;) {
      signal.throwIfAborted();
      const job = await this.getJob(request, context);
      // A request id gives the same id to a job that is made after this one is deleted.
      if (last !== undefined && job.createTime !== last.createTime) throw notFound(job.id);
      if (job.state !== last?.state || job.progress !== last.progress || Date.now() - sentAt > WATCH_HEARTBEAT_MS) {
        yield job;
        sentAt = Date.now();
      }
      if (hasEnded(job.state)) return;
      last = job;
      await sleep(WATCH_INTERVAL_MS, undefined, { signal }).catch(() => undefined);
    }
  }

  private async owned(id: string, owner: string): Promise<StoredJob> {
    const stored = /^job-[0-9a-f]+$/.test(id) ? await this.backend.get(id) : undefined;
    if (stored === undefined || stored.owner !== owner) throw notFound(id);
    return stored;
  }

  private async withResult({ job }: StoredJob): Promise<Job> {
    if (job.state !== 'JOB_STATE_SUCCEEDED') return current(job);
    const result = await this.backend.result(job.id);
    if (result === undefined) throw notFound(job.id);
    return current({ ...job, result });
  }
}

/** A stored job with the fields that the contract has gained since it was stored. */
function current(job: Job): Job {
  return fillDefaults(messageNamed('Job'), job);
}

/** A request id decides the job's id, so a repeat finds the job on any replica with no index to keep. */
function jobIdOf(owner: string, requestId: string | undefined): string {
  const bytes =
    requestId === undefined
      ? randomBytes(ID_BYTES)
      : createHash('sha256')
          .update(JSON.stringify([owner, requestId]))
          .digest();
  return `job-${bytes.toString('hex', 0, ID_BYTES)}`;
}

function notFound(id: string): VolquoteError {
  return new VolquoteError({
    status: 'NOT_FOUND',
    reason: 'JOB_NOT_FOUND',
    message: `there is no job ${show(id)}; it may have expired or been deleted`,
  });
}

function tokenOf(place: number): string {
  return Buffer.from(`before:${place}`).toString('base64url');
}

function placeOf(token: string): number {
  const place = Number(Buffer.from(token, 'base64url').toString().slice('before:'.length));
  if (Number.isSafeInteger(place) && tokenOf(place) === token) return place;
  throw fieldError([{ field: 'pageToken', description: 'is not a token from an earlier page' }]);
}
