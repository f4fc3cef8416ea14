import type { JobSpec } from '../../contract/generated/volquote/v1/job.js';
import type { JobKind } from '../job-kind.js';
import { backtestKind } from './backtest.js';
import { calibrationKind } from './calibration.js';
import { frontierKind } from './frontier.js';
import { simulationKind } from './simulation.js';

/** A kind's name is its field in CreateJobRequest, JobSpec and JobResult. */
export type KindName = keyof JobSpec;

export const JOB_KINDS: Record<KindName, JobKind> = {
  simulation: simulationKind,
  frontier: frontierKind,
  calibration: calibrationKind,
  backtest: backtestKind,
};
