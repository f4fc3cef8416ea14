import { Command } from 'commander';
import { type SettingName, settingError } from '../../runtime/settings.js';
import { addSettingOptions, settingsOf } from '../setting-options.js';

const WORKER_SETTINGS: SettingName[] = [
  'redisUrl',
  'redisPrefix',
  'threads',
  'jobTtl',
  'host',
  'httpPort',
  'maxConnections',
  'idleTimeout',
  'logLevel',
  'apiKeys',
  'apiKeysFile',
  'allowUnauthenticated',
  'allowedHosts',
  'tlsCert',
  'tlsKey',
  'tlsClientCa',
];

export function workerCommand(): Command {
  const command = new Command('worker').description('run jobs from Redis, and serve health and metrics over HTTP');
  return addSettingOptions(command, WORKER_SETTINGS).action(async (flags) => {
    const settings = settingsOf(flags, false);
    if (settings.redisUrl === undefined)
      throw settingError('redisUrl', 'is required: a worker takes its jobs from Redis');
    // BullMQ and the server are loaded only here, which keeps the other commands quick to start.
    const [{ daemonHost, stopSignal }, { buildBaseApp }, { closeHttp, listenHttp }, { RedisWorker }] =
      await Promise.all([
        import('../daemon.js'),
        import('../../transport/http/base-app.js'),
        import('../../transport/http/listen.js'),
        import('../../jobs/redis/redis-worker.js'),
      ]);
    const host = daemonHost(settings);
    const stopped = stopSignal(host);
    let whyNotReady: string | undefined = 'the worker is starting';
    const app = buildBaseApp(host, () => whyNotReady);
    host.logger.info({ http: await listenHttp(app, host) }, 'listening');
    try {
      const worker = await RedisWorker.open(settings.redisUrl, host);
      whyNotReady = undefined;
      host.logger.info('ready');
      await Promise.all([worker.run(), stopped.then(() => host.gate.close()).then(() => worker.stop())]);
    } finally {
      await Promise.all([closeHttp(app), host.connections.close(0)]);
    }
    host.logger.info('stopped');
  });
}
