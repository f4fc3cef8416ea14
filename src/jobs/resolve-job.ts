import { messageNamed } from '../contract/descriptors.js';
import type { CreateJobRequest, JobSpec } from '../contract/generated/volquote/v1/job.js';
import { validatorOf } from '../contract/validator.js';
import { fieldError } from '../errors.js';
import type { JobEnvironment } from './job-kind.js';
import { JOB_KINDS, type KindName } from './kinds/index.js';

export interface ResolvedJob {
  readonly kind: KindName;
  /** All that the job needs to run. */
  readonly input: JobSpec;
  /** What the job shows of it. */
  readonly spec: JobSpec;
}

/** Checks parsed JSON or a decoded message against the contract. */
export function checkJobRequest(request: unknown, environment: JobEnvironment): CreateJobRequest {
  const checkMeaning = (invalid: CreateJobRequest): unknown => resolveJob(invalid, environment);
  return validatorOf(messageNamed('CreateJobRequest'), checkMeaning)(request);
}

/** The one kind that a valid request names, resolved. */
export function resolveJob(request: CreateJobRequest, environment: JobEnvironment): ResolvedJob {
  const names = Object.keys(JOB_KINDS) as KindName[];
  const [kind, ...others] = names.filter((name) => request[name] !== undefined);
  if (kind === undefined) throw fieldError([{ field: 'request', description: `must have one of ${names.join(', ')}` }]);
  if (others.length > 0)
    throw fieldError(others.map((field) => ({ field, description: `cannot be given with ${kind}` })));
  const resolved = JOB_KINDS[kind].resolve(request[kind], environment);
  return { kind, input: { [kind]: resolved }, spec: { [kind]: JOB_KINDS[kind].echo?.(resolved) ?? resolved } };
}
