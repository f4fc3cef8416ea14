import { PartedResponse } from '../service/parted-response.js';

/** One call that has one response, as its transport carries it out. */
export interface Exchange<Body, Joined = Body> {
  /** Runs the handler, which gives a message, a promise of one, or a PartedResponse. */
  compute(): unknown;
  encode(message: unknown): Body;
  /** One body from the bodies of a response's parts. */
  join(parts: Body[]): Joined;
  send(body: Body | Joined): void;
  fail(error: unknown): void;
}

let waiting: Exchange<unknown>[] = [];

/**
 * Answers the calls of one turn of the event loop together: all are computed, and then all are sent. Each read and
 * write of a socket leaves the processor's caches cold, which makes a quote computed between two of them several times
 * slower. A lone call is answered in the same turn, so it waits for nothing.
 */
export function answerThisTurn<Body, Joined = Body>(exchange: Exchange<Body, Joined>): void {
  if (waiting.push(exchange) === 1) setImmediate(answerAll);
}

function answerAll(): void {
  const exchanges = waiting;
  waiting = [];
  const bodies = exchanges.map(bodyIfReady);
  for (let i = 0; i < exchanges.length; i++) {
    try {
      if (bodies[i] !== undefined) exchanges[i].send(bodies[i]);
    } catch (error) {
      exchanges[i].fail(error);
    }
  }
}

/** A call that fails or has to wait gives no body, and is seen to here. */
function bodyIfReady(exchange: Exchange<unknown>): unknown {
  try {
    const answer = exchange.compute();
    if (answer instanceof PartedResponse)
      answer.encodeParts(exchange.encode).then(exchange.join).then(exchange.send).catch(exchange.fail);
    else if (answer instanceof Promise) answer.then(exchange.encode).then(exchange.send).catch(exchange.fail);
    else return exchange.encode(answer);
  } catch (error) {
    exchange.fail(error);
  }
  return undefined;
}
