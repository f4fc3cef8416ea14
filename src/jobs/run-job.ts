import type { JobResult, JobSpec } from '../contract/generated/volquote/v1/job.js';
import { finite } from '../quoting/finite.js';
import type { Executor } from '../research/executor.js';
import { JOB_KINDS, type KindName } from './kinds/index.js';

/** Runs a resolved job's program with any executor of its tasks, and refuses a result that JSON could not carry. */
export async function runJob(kind: KindName, input: JobSpec, execute: Executor<unknown, unknown>): Promise<JobResult> {
  const result = await JOB_KINDS[kind].run(input[kind], execute);
  checkFinite(result, 'result');
  return { [kind]: result };
}

function checkFinite(value: unknown, name: string): void {
  if (typeof value === 'number') finite(value, `job's ${name}`);
  else if (Array.isArray(value)) for (const item of value) checkFinite(item, name);
  else if (typeof value === 'object' && value !== null) {
    for (const [key, child] of Object.entries(value)) checkFinite(child, key);
  }
}
