import type { Settings } from '../service/settings.js';
import type { Logger } from '../telemetry/logger.js';
import type { Metrics } from '../telemetry/metrics.js';
import { EmbeddedBackend } from './embedded/embedded-backend.js';
import type { JobBackend } from './job-backend.js';

/** The back end that the settings ask for. */
export function openBackend(settings: Settings, metrics: Metrics, logger: Logger): Promise<JobBackend> {
  return EmbeddedBackend.open(settings, metrics, logger);
}
