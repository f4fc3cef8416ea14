import { type ErrorData, VolquoteError } from '../../errors.js';

/** What a worker thread returns. A thrown error would lose its class and fields on the way. */
export type ThreadOutcome<T> = { readonly value: T } | { readonly error: ErrorData };

export async function captureOutcome<T>(work: () => T | Promise<T>): Promise<ThreadOutcome<T>> {
  try {
    return { value: await work() };
  } catch (error) {
    if (error instanceof VolquoteError) return { error: error.toData() };
    throw error;
  }
}

export function unwrapOutcome<T>(outcome: ThreadOutcome<T>): T {
  if ('error' in outcome) throw new VolquoteError(outcome.error);
  return outcome.value;
}
