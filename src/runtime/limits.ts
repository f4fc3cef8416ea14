import { VolquoteError } from '../errors.js';
import { overloaded } from './load-gate.js';

const MIB = 2 ** 20;

/** The most bytes in a request, as JSON or as protobuf, for the calls that take more than the default. */
const REQUEST_BYTES: Record<string, number | undefined> = {
  BatchGetQuotes: 16 * MIB,
  QuotePortfolio: 16 * MIB,
  CreateJob: 48 * MIB,
};
export const DEFAULT_REQUEST_BYTES = MIB;
export const LARGEST_REQUEST_BYTES = 48 * MIB;
/** The most bytes of large bodies that may be on their way in at once. */
export const LARGE_BODY_BUDGET = 512 * MIB;

/** The most ladder levels, over all legs and sides, in one batch's or portfolio's response. */
export const MAX_BATCH_LEVELS = 400_000;
/** The most field violations, over all items, in one batch's response. */
export const MAX_BATCH_FAULTS = 200_000;

export function maxRequestBytes(call: string): number {
  return REQUEST_BYTES[call] ?? DEFAULT_REQUEST_BYTES;
}

/** Whether a transport hands these bytes to the call's handler as an `UnreadRequest`. */
export function isLeftUnread(call: string, bytes: number): boolean {
  return bytes > DEFAULT_REQUEST_BYTES && call === 'CreateJob';
}

export function bodyTooLarge(limit: number): VolquoteError {
  return new VolquoteError({
    status: 'RESOURCE_EXHAUSTED',
    reason: 'BODY_TOO_LARGE',
    message: `the request body is larger than this call's limit of ${limit} bytes`,
  });
}

export function tooManyLargeRequests(): VolquoteError {
  return overloaded('too many large requests are under way');
}
