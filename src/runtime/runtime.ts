import type { LoadGate } from './load-gate.js';
import type { Settings } from './settings.js';
import type { Logger } from './telemetry/logger.js';
import type { Metrics } from './telemetry/metrics.js';

/** What every long-running process has, whether it serves the API or runs jobs. */
export interface Runtime {
  readonly settings: Settings;
  readonly logger: Logger;
  readonly metrics: Metrics;
  readonly gate: LoadGate;
}
