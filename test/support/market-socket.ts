import { on, once } from 'node:events';
import { WebSocket } from 'ws';

/** A client of the WebSocket. It rejects with the HTTP status and the error when the upgrade is refused. */
export async function openMarketSocket(httpUrl, options = {}) {
  const socket = new WebSocket(`${httpUrl.replace('http', 'ws')}/v1/quotes:stream`, options);
  const messages = on(socket, 'message');
  await new Promise((resolve, reject) => {
    socket.once('open', resolve).once('error', reject);
    socket.once('unexpected-response', async (_, response) => {
      reject({ code: response.statusCode, ...JSON.parse(Buffer.concat(await response.toArray()).toString()).error });
    });
  });
  const next = async () => JSON.parse((await messages.next()).value[0]);
  /** A string goes as it is. */
  const send = (request) => socket.send(typeof request === 'string' ? request : JSON.stringify(request));
  return {
    socket,
    send,
    next,
    ask(request) {
      send(request);
      return next();
    },
    async close() {
      socket.close();
      if (socket.readyState !== WebSocket.CLOSED) await once(socket, 'close');
    },
  };
}

/** The same for the gRPC stream. */
export function openMarketStream(grpc, options) {
  const stream = grpc.streamMarket(options);
  const messages = stream[Symbol.asyncIterator]();
  const next = async () => (await messages.next()).value;
  const send = (request) => stream.write(Buffer.isBuffer(request) ? request : JSON.parse(JSON.stringify(request)));
  return {
    send,
    next,
    ask(request) {
      send(request);
      return next();
    },
    async close() {
      stream.end();
      await next();
    },
  };
}
