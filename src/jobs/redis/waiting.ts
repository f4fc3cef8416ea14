import { setTimeout as sleep } from 'node:timers/promises';
import { VolquoteError } from '../../errors.js';

const RETRY_MS = 500;
const MIN_POLL_MS = 5;
/** The longest that a worker goes without looking at Redis, which bounds the time that a cancel takes. */
export const MAX_POLL_MS = 200;

/** Sleeps, and wakes early if the signal aborts. */
export function pause(ms: number, signal: AbortSignal): Promise<void> {
  return sleep(ms, undefined, { signal }).catch(() => undefined);
}

/** Sleeps for a tenth of the time since `since`: short waits are polled closely, and long ones cheaply. */
export function pauseToPoll(since: number, signal: AbortSignal): Promise<void> {
  return pause(Math.min(MAX_POLL_MS, Math.max(MIN_POLL_MS, (performance.now() - since) / 10)), signal);
}

export function isOutage(error: unknown): boolean {
  return error instanceof VolquoteError && error.reason === 'JOB_STORE_UNAVAILABLE';
}

/** Repeats a call to Redis until the outage is over or the signal aborts. The call must be safe to repeat. */
export async function outlast<T>(call: () => Promise<T>, signal: AbortSignal): Promise<T> {
  for (;;) {
    signal.throwIfAborted();
    try {
      return await call();
    } catch (error) {
      if (!isOutage(error)) throw error;
      await pause(RETRY_MS, signal);
    }
  }
}
