import { availableParallelism } from 'node:os';
import { messageNamed } from '../contract/descriptors.js';
import type { CreateJobRequest, Job } from '../contract/generated/volquote/v1/job.js';
import { validatorOf } from '../contract/validator.js';
import { LocalRun } from '../jobs/local-run.js';
import { resolveJob } from '../jobs/resolve-job.js';
import { TaskPool } from '../jobs/task-pool.js';
import type { SettingName } from '../service/settings.js';
import { withProgressBar } from './output.js';
import { presetsOf } from './request-flags.js';
import { settingsOf } from './setting-options.js';

/** The settings that matter to a job outside the service. */
export const LOCAL_JOB_SETTINGS: readonly SettingName[] = ['presets', 'threads', 'maxPathSteps'];

/** Runs an unchecked CreateJob request as the service would, and returns the job that has succeeded. */
export async function runLocally(input: unknown, flags: Partial<Record<SettingName, unknown>>): Promise<Job> {
  // With no quotes to serve, a job may have every core.
  const threads = flags.threads ?? (process.env.VOLQUOTE_THREADS ? undefined : availableParallelism());
  const settings = settingsOf({ ...flags, threads });
  const environment = { presets: presetsOf(settings), limits: settings };
  const validate = validatorOf<CreateJobRequest>(messageNamed('CreateJobRequest'), (request) =>
    resolveJob(request, environment),
  );
  const { kind, input: resolved, spec } = resolveJob(validate(input), environment);
  const startTime = new Date().toISOString();
  const pool = new TaskPool(settings.threads);
  try {
    const run = new LocalRun(pool, kind, resolved);
    const result = await withProgressBar(run.result, () => run.progress());
    const times = { createTime: startTime, startTime, endTime: new Date().toISOString() };
    return { id: 'local', kind, state: 'JOB_STATE_SUCCEEDED', progress: 1, ...times, spec, result };
  } finally {
    await pool.close();
  }
}
