import type { AddressInfo } from 'node:net';
import type { FastifyInstance } from 'fastify';
import { messageOf } from '../../errors.js';
import { settingError } from '../../runtime/settings.js';
import type { Host } from '../access/host.js';
import { authorityOf } from '../access/listener-security.js';
import { OpenSockets } from '../open-sockets.js';

const openSockets = new WeakMap<FastifyInstance, OpenSockets>();

/** Starts listening, and returns the URL. */
export async function listenHttp(app: FastifyInstance, { settings, tls }: Host): Promise<string> {
  await app.ready();
  try {
    await app.listen({ host: settings.host, port: settings.httpPort });
  } catch (error) {
    throw settingError('httpPort', `cannot be listened on: ${messageOf(error)}`);
  }
  const { port } = app.server.address() as AddressInfo;
  openSockets.set(app, new OpenSockets(port));
  return `${tls ? 'https' : 'http'}://${authorityOf(settings.host, port)}`;
}

/** Stops listening, and cuts the connections that are still busy after `graceMs`. */
export async function closeHttp(app: FastifyInstance, graceMs: number): Promise<void> {
  const sweep = setInterval(() => app.server.closeIdleConnections(), 20);
  const timer = setTimeout(() => app.server.closeAllConnections(), graceMs);
  const closed = app.close();
  await (openSockets.get(app)?.close(closed, graceMs) ?? closed);
  clearInterval(sweep);
  clearTimeout(timer);
}
