import type { Logger } from '../telemetry/logger.js';
import { Metrics } from '../telemetry/metrics.js';
import { ApiKeys } from './api-keys.js';
import { checkExposure, readTls, type TlsFiles } from './listener-security.js';
import { LoadGate } from './load-gate.js';
import type { Settings } from './settings.js';

/** What every listening process has, whether it serves the API or runs jobs. */
export interface Host {
  readonly settings: Settings;
  readonly logger: Logger;
  readonly metrics: Metrics;
  readonly keys: ApiKeys;
  readonly tls: TlsFiles | undefined;
  readonly gate: LoadGate;
}

/** Throws if the settings of access are unsound. */
export function createHost(settings: Settings, logger: Logger): Host {
  const keys = new ApiKeys(settings);
  const tls = readTls(settings);
  checkExposure(settings, keys.required);
  const metrics = new Metrics();
  return { settings, logger, metrics, keys, tls, gate: new LoadGate(settings, metrics) };
}
