/** Computes an answer, and returns the step that sends it. */
export type Answerer = () => () => void;

let waiting: Answerer[] = [];

/**
 * Answers the requests of one turn of the event loop together: all are computed, and then all are sent. Each read and
 * write of a socket leaves the processor's caches cold, which makes a quote computed between two of them several times
 * slower. A lone request is answered in the same turn, so it waits for nothing.
 */
export function answerThisTurn(answerer: Answerer): void {
  if (waiting.push(answerer) === 1) setImmediate(answerAll);
}

function answerAll(): void {
  const answerers = waiting;
  waiting = [];
  for (const send of answerers.map((answerer) => answerer())) send();
}
