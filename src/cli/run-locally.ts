import type { Job } from '../contract/generated/volquote/v1/job.js';
import { startStandaloneJob } from '../jobs/standalone-job.js';
import { usableCores } from '../runtime/process-limits.js';
import type { SettingName } from '../runtime/settings.js';
import { withProgressBar } from './output.js';
import { presetsOf } from './request-flags.js';
import { settingsOf } from './setting-options.js';

/** The settings that matter to a job outside the service. */
export const LOCAL_JOB_SETTINGS: readonly SettingName[] = ['presets', 'threads', 'maxPathSteps'];

/** Runs an unchecked CreateJob request as the service would, and returns the job that has succeeded. */
export async function runLocally(input: unknown, flags: Partial<Record<SettingName, unknown>>): Promise<Job> {
  // With no quotes to serve, a job may have every core.
  const threads = flags.threads ?? (process.env.VOLQUOTE_THREADS ? undefined : usableCores());
  const settings = settingsOf({ ...flags, threads });
  const environment = { presets: presetsOf(settings), limits: settings };
  const { finished, progress } = startStandaloneJob(input, environment, settings.threads);
  return withProgressBar(finished, progress);
}
