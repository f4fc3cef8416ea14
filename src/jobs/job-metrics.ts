import type { Metrics } from '../runtime/telemetry/metrics.js';
import { JOB_KINDS } from './kinds/index.js';

/** Starts the series of ended jobs at zero. A rate misses the event that makes a series appear, and jobs can be rare. */
export function zeroJobMetrics(metrics: Metrics): void {
  for (const kind of Object.keys(JOB_KINDS)) {
    metrics.jobSeconds.zero({ kind });
    for (const state of ['succeeded', 'failed', 'cancelled']) metrics.jobsFinished.inc({ kind, state }, 0);
  }
}
