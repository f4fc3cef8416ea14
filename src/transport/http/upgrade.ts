import { IncomingMessage, ServerResponse } from 'node:http';
import type { Socket } from 'node:net';
import type { FastifyInstance } from 'fastify';

export const MARKET_SOCKET_PATH = '/v1/quotes:stream';

/**
 * A request that is an upgrade only if it asks for our WebSocket. Once a server listens for upgrades, Node hands over
 * every request with an Upgrade header unread, and Java's client and `curl --http2` send `Upgrade: h2c` with each POST.
 */
export class SelectiveRequest extends IncomingMessage {
  declare private asksUpgrade: boolean | null;

  get upgrade(): boolean {
    if (!this.asksUpgrade) return false;
    const isWebSocket = this.method === 'GET' && this.headers.upgrade?.toLowerCase() === 'websocket';
    return isWebSocket && this.url?.split('?')[0].replace(/%3a/i, ':') === MARKET_SOCKET_PATH;
  }

  set upgrade(asked: boolean | null) {
    this.asksUpgrade = asked;
  }
}

/** Sends upgrades through the app's hooks and routes, so that they are admitted or refused like any other request. */
export function routeUpgrades(app: FastifyInstance): void {
  app.server.on('upgrade', (request: IncomingMessage, socket: Socket, head: Buffer) => {
    socket.on('error', () => socket.destroy());
    if (head.length > 0) socket.unshift(head);
    const response = new ServerResponse(request);
    response.shouldKeepAlive = false;
    try {
      response.assignSocket(socket);
    } catch {
      // It came behind a request that is still being answered.
      socket.destroy();
      return;
    }
    response.on('finish', () => socket.destroySoon());
    app.routing(request, response);
  });
}
