import { randomBytes } from 'node:crypto';

const PROCESS_TAG = `${randomBytes(5).toString('hex')}-`;
const SAFE_ID = /^[\w.:/+=@-]{1,128}$/;
let count = 0;

/** The client's request id when it is safe to put in a header and a log, else a new one. */
export function requestIdOf(given: unknown): string {
  return typeof given === 'string' && SAFE_ID.test(given) ? given : PROCESS_TAG + ++count;
}
