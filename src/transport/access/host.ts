import { LoadGate } from '../../runtime/load-gate.js';
import type { Runtime } from '../../runtime/runtime.js';
import type { Settings } from '../../runtime/settings.js';
import type { Logger } from '../../runtime/telemetry/logger.js';
import { Metrics } from '../../runtime/telemetry/metrics.js';
import type { Service } from '../../service/service.js';
import { Connections } from '../connections.js';
import { ApiKeys } from './api-keys.js';
import { checkExposure, readTls, type TlsFiles } from './listener-security.js';

/** A process that listens, with the means to tell who calls. */
export interface Host extends Runtime {
  readonly keys: ApiKeys;
  readonly tls: TlsFiles | undefined;
  readonly connections: Connections;
}

export type HostedService = Host & Service;

/** Throws if the settings of access are unsound. */
export function createHost(settings: Settings, logger: Logger): Host {
  const keys = new ApiKeys(settings);
  const tls = readTls(settings);
  checkExposure(settings, keys.required);
  const metrics = new Metrics();
  const runtime = { settings, logger, metrics, gate: new LoadGate(settings, metrics) };
  return { ...runtime, keys, tls, connections: new Connections(runtime) };
}
