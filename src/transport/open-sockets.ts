import { subscribe, unsubscribe } from 'node:diagnostics_channel';
import type { Socket } from 'node:net';

const ACCEPTED = 'net.server.socket';

/**
 * The TCP connections to one port of this process. Neither server can cut all of its own: HTTP does not know of one that
 * is still in its TLS handshake, and gRPC waits for the client to close its side.
 */
export class OpenSockets {
  private readonly sockets = new Set<Socket>();

  constructor(private readonly port: number) {
    subscribe(ACCEPTED, this.add);
  }

  /** Waits until the server and every connection have closed, and cuts those that are still open after `graceMs`. */
  async close(serverClosed: Promise<unknown>, graceMs: number): Promise<void> {
    const timer = setTimeout(() => {
      for (const socket of this.sockets) socket.destroy();
    }, graceMs);
    await serverClosed;
    await Promise.all([...this.sockets].map((socket) => new Promise((resolve) => socket.once('close', resolve))));
    clearTimeout(timer);
    unsubscribe(ACCEPTED, this.add);
  }

  private readonly add = (message: unknown): void => {
    const { socket } = message as { socket: Socket };
    if (socket.destroyed || socket.localPort !== this.port) return;
    this.sockets.add(socket);
    socket.once('close', () => this.sockets.delete(socket));
  };
}
