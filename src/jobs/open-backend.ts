import type { Settings } from '../runtime/settings.js';
import type { Logger } from '../runtime/telemetry/logger.js';
import type { Metrics } from '../runtime/telemetry/metrics.js';
import type { JobBackend } from './job-backend.js';
import { zeroJobMetrics } from './job-metrics.js';

/**
 * The back end that the settings ask for. Only that one is loaded. `meanwhile` is called while it opens, and after the
 * embedded store has taken its thread, without which the service cannot start.
 */
export async function openBackend(
  settings: Settings,
  metrics: Metrics,
  logger: Logger,
  meanwhile?: () => void,
): Promise<JobBackend> {
  zeroJobMetrics(metrics);
  if (settings.redisUrl !== undefined) {
    const { RedisBackend } = await import('./redis/redis-backend.js');
    meanwhile?.();
    return RedisBackend.open(settings.redisUrl, { settings, metrics, logger });
  }
  const { EmbeddedBackend } = await import('./embedded/embedded-backend.js');
  const opening = EmbeddedBackend.open(settings, metrics, logger);
  meanwhile?.();
  return opening;
}
