import type { FollowMarketRequest, FollowMarketResponse } from '../contract/generated/volquote/v1/quote.js';
import type { Input } from '../contract/input.js';
import { VolquoteError } from '../errors.js';
import type { Channel } from './channel.js';
import type { CallOptions, Deadline } from './deadline.js';
import { decode, encode } from './encoding.js';
import { errorOf } from './failures.js';

/** One market, followed over a WebSocket. It carries the memory from one message to the next, also across restarts. */
export interface MarketStream {
  /** Messages are answered in the order of the calls. One that fails changes nothing, and the stream lives on. */
  send(request: Input<FollowMarketRequest>, options?: CallOptions): Promise<FollowMarketResponse>;
  close(): void;
}

/** After a socket has failed, messages go as single calls for this long. */
const REOPEN_MS = 1000;

/** Undefined in a browser that has a key, since its WebSocket cannot send one. */
async function newSocket({ url, credentials }: Channel): Promise<WebSocket | undefined> {
  const address = `ws${url.slice('http'.length)}/v1/quotes:stream`;
  if (globalThis.process?.versions?.node === undefined) {
    return credentials.authorization === undefined ? new WebSocket(address) : undefined;
  }
  const { WebSocket: NodeSocket } = await import('ws');
  return new NodeSocket(address, { headers: credentials }) as unknown as WebSocket;
}

/** Sends a message once the socket is open, and resolves to its answer, or to undefined if the socket fails first. */
function exchange(socket: WebSocket, message: string): Promise<string | undefined> {
  return new Promise((resolve) => {
    socket.onmessage = ({ data }) => resolve(data);
    socket.onerror = socket.onclose = () => resolve(undefined);
    if (socket.readyState === socket.CONNECTING) socket.onopen = () => socket.send(message);
    else if (socket.readyState === socket.OPEN) socket.send(message);
    else resolve(undefined);
  });
}

function withMemory(message: string, memory: Uint8Array | undefined): string {
  if (memory === undefined) return message;
  const field = encode({ memory });
  return message === '{}' ? field : `${field.slice(0, -1)},${message.slice(1)}`;
}

export function openMarketStream(channel: Channel): MarketStream {
  let socket: WebSocket | undefined;
  let reopenAt = 0;
  let isClosed = false;
  let memory: Uint8Array | undefined;
  let turn: Promise<unknown> = Promise.resolve();

  function dropSocket(): void {
    socket?.close();
    socket = undefined;
    reopenAt = performance.now() + REOPEN_MS;
  }

  async function attempt(body: string, deadline: Deadline): Promise<FollowMarketResponse> {
    if (socket === undefined && !isClosed && performance.now() >= reopenAt) socket = await newSocket(channel);
    let text: string | undefined;
    if (socket !== undefined) {
      try {
        text = await deadline.race(exchange(socket, body));
      } finally {
        // A late answer would be taken for the next message's.
        if (text === undefined || isClosed) dropSocket();
      }
    }
    // The single call is the same computation, and unlike a refused handshake it tells what is wrong.
    if (text === undefined) return await channel.attempt({ method: 'POST', path: '/v1/quotes:follow', body }, deadline);
    const answer = decode<FollowMarketResponse>(text);
    if (answer.error !== undefined) throw errorOf(answer.error);
    return answer;
  }

  return {
    send: (request, options) =>
      channel.within(options, async (deadline) => {
        if (isClosed) {
          throw new VolquoteError({ status: 'CANCELLED', reason: 'CANCELLED', message: 'the stream is closed' });
        }
        // It is written at once, since the caller may reuse its list of events. As in the service, empty memory is none.
        const hasMemory = Boolean(request.memory?.length);
        const message = encode(hasMemory ? request : { ...request, memory: undefined });
        const before = turn;
        const answered = deadline.race(before).then(async () => {
          // Every message has the memory, so any replica can take it, and taking it twice does no harm.
          const body = hasMemory ? message : withMemory(message, memory);
          const answer = await channel.retrying(deadline, () => attempt(body, deadline));
          memory = answer.memory;
          return answer;
        });
        turn = Promise.allSettled([before, answered]).then(() => undefined);
        return await answered;
      }),
    close() {
      isClosed = true;
      dropSocket();
    },
  };
}
