import { setFlagsFromString } from 'node:v8';
import { Command } from 'commander';
import { ALL_SETTINGS, addSettingOptions, settingsOf } from '../setting-options.js';

/**
 * When the objects of some line of code happen to outlive one collection, V8 allocates all later ones as long-lived.
 * Each of them then keeps its whole call alive after the call has ended, which can halve the rate of gRPC quotes for
 * the life of the process.
 */
function keepCallsShortLived(): void {
  setFlagsFromString('--no-allocation-site-pretenuring');
}

export function serveCommand(): Command {
  const command = new Command('serve').description('serve quotes and jobs over HTTP and gRPC');
  return addSettingOptions(command, ALL_SETTINGS).action(async (flags) => {
    keepCallsShortLived();
    // The servers are loaded only here, which keeps the other commands quick to start.
    const [{ daemonHost, stopSignal }, { startServer }] = await Promise.all([
      import('../daemon.js'),
      import('../start-server.js'),
    ]);
    const host = daemonHost(settingsOf(flags, false));
    const stopped = stopSignal(host);
    const starting = startServer(host, { standBy: true });
    process.on('SIGHUP', () => starting.then((server) => server.reloadPresets()).catch(() => undefined));
    const server = await starting;
    host.logger.info({ http: server.httpUrl, grpc: server.grpcAddress }, 'listening');
    try {
      await Promise.race([stopped, server.ready.then(() => host.logger.info('ready')).then(() => stopped)]);
    } finally {
      await server.close();
    }
    host.logger.info('stopped');
  });
}
