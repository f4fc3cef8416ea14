import { messageOf, VolquoteError } from '../../errors.js';

const OUT_OF_FILES = /\b(EMFILE|ENFILE)\b/;
const OUT_OF_MEMORY = /\bENOMEM\b|allocation failed|out of memory|(not|unable to) (allocate|grow)/i;
/** For how long a task that passed a bound is expected to pass it again. */
export const OVER_BOUND_SECONDS = 60;

/** The process lacks something that it may have again soon. The work itself is not at fault. */
export function shortage(what: string, cause?: unknown): VolquoteError {
  const message = `the process is short of files, threads or memory: ${what}`;
  return new VolquoteError({ status: 'UNAVAILABLE', reason: 'OUT_OF_RESOURCES', message }, { cause });
}

export function isShortage(error: unknown): boolean {
  return error instanceof VolquoteError && error.reason === 'OUT_OF_RESOURCES';
}

/** The shortage that an exception shows, if it shows one. */
export function shortageIn(error: unknown): VolquoteError | undefined {
  if (OUT_OF_FILES.test(messageOf(error))) return shortage('no file could be opened', error);
  return OUT_OF_MEMORY.test(messageOf(error)) ? shortage('memory could not be allocated', error) : undefined;
}

export function isOverBound({ reason }: VolquoteError): boolean {
  return reason === 'TIME_LIMIT' || reason === 'MEMORY_LIMIT';
}

export function overBound(reason: 'TIME_LIMIT' | 'MEMORY_LIMIT', message: string): VolquoteError {
  return new VolquoteError({ status: 'RESOURCE_EXHAUSTED', reason, message, retryAfterSeconds: OVER_BOUND_SECONDS });
}
