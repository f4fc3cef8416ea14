import { type Settings, serviceLinksIn } from '../runtime/settings.js';
import { createLogger } from '../runtime/telemetry/logger.js';
import { createHost, type Host } from '../transport/access/host.js';
import { IGNORED_LINK } from './setting-options.js';

/** The host of a process that runs until it is told to stop. */
export function daemonHost(settings: Settings): Host {
  const host = createHost(settings, createLogger(settings.logLevel));
  host.metrics.watchProcess();
  for (const variable of serviceLinksIn(process.env)) host.logger.warn({ variable }, IGNORED_LINK);
  return host;
}

/** Resolves at the first SIGTERM or SIGINT. Later ones are ignored: npm and a terminal each send their own. */
export function stopSignal({ logger }: Host): Promise<void> {
  return new Promise<string>((resolve) => {
    for (const signal of ['SIGTERM', 'SIGINT']) process.on(signal, resolve);
  }).then((signal) => logger.info({ signal }, 'shutting down'));
}
