import type { AddressInfo } from 'node:net';
import type { FastifyInstance } from 'fastify';
import { messageOf } from '../../errors.js';
import { settingError } from '../../runtime/settings.js';
import type { Host } from '../access/host.js';
import { authorityOf } from '../access/listener-security.js';

/** Starts listening, and returns the URL. */
export async function listenHttp(app: FastifyInstance, { settings, tls, connections }: Host): Promise<string> {
  await app.ready();
  try {
    await app.listen({ host: settings.host, port: settings.httpPort });
  } catch (error) {
    throw settingError('httpPort', `cannot be listened on: ${messageOf(error)}`);
  }
  const { port } = app.server.address() as AddressInfo;
  connections.watch(port, 'http');
  return `${tls ? 'https' : 'http'}://${authorityOf(settings.host, port)}`;
}

/** Stops listening, and closes each connection as it falls idle. `Connections` cuts those that never do. */
export async function closeHttp(app: FastifyInstance): Promise<void> {
  const sweep = setInterval(() => app.server.closeIdleConnections(), 20);
  await app.close().finally(() => clearInterval(sweep));
}
