import { VolquoteError } from '../errors.js';

/** What a handler may know of a call. The methods are asked only by calls that have to wait. */
export interface CallContext {
  /** Whose jobs the call may see: the identity of its API key, or '' when the service has no keys. */
  readonly owner: string;
  /** The client's network address and port. The address tells clients apart when there are no keys. */
  address(): string;
  /** When the client stops waiting, in epoch milliseconds; Infinity if it set no deadline. */
  deadline(): number;
  /** Aborts when the client has gone, or when a stream must end. The reason is a VolquoteError. */
  signal(): AbortSignal;
}

export function clientGone(): VolquoteError {
  return new VolquoteError({ status: 'CANCELLED', reason: 'CANCELLED', message: 'the client cancelled the call' });
}

export function deadlineExceeded(message: string): VolquoteError {
  return new VolquoteError({ status: 'DEADLINE_EXCEEDED', reason: 'DEADLINE_EXCEEDED', message });
}
