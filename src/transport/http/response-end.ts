import type { FastifyReply } from 'fastify';

/** Calls `listener` once, when the response has been sent or its connection has gone. */
export function onResponseEnd({ raw: response, request }: FastifyReply, listener: () => void): void {
  const { socket } = request.raw;
  if (response.destroyed || socket.destroyed) listener();
  else if (response.socket !== null) response.once('close', listener);
  else {
    // A response that waits behind another on its connection is not told when the connection closes.
    const end = (): void => {
      socket.off('close', end);
      response.off('close', end);
      listener();
    };
    socket.setMaxListeners(0).once('close', end);
    response.once('close', end);
  }
}
