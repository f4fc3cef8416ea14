import type { Settings } from '../runtime/settings.js';
import type { Logger } from '../runtime/telemetry/logger.js';
import type { Metrics } from '../runtime/telemetry/metrics.js';
import type { JobBackend } from './job-backend.js';
import { zeroJobMetrics } from './job-metrics.js';

/** The back end that the settings ask for. Only that one is loaded. */
export async function openBackend(settings: Settings, metrics: Metrics, logger: Logger): Promise<JobBackend> {
  zeroJobMetrics(metrics);
  if (settings.redisUrl !== undefined) {
    const { RedisBackend } = await import('./redis/redis-backend.js');
    return RedisBackend.open(settings.redisUrl, { settings, metrics, logger });
  }
  const { EmbeddedBackend } = await import('./embedded/embedded-backend.js');
  return EmbeddedBackend.open(settings, metrics, logger);
}
