import { VolquoteError } from '../errors.js';

const MIB = 2 ** 20;

/** The most bytes in a request, as JSON or as protobuf, for the calls that take more than the default. */
const REQUEST_BYTES: Record<string, number | undefined> = { BatchGetQuotes: 16 * MIB, CreateJob: 48 * MIB };
export const DEFAULT_REQUEST_BYTES = MIB;
export const LARGEST_REQUEST_BYTES = 48 * MIB;

/** The most ladder levels, over all legs and sides, in one batch's response. */
export const MAX_BATCH_LEVELS = 400_000;
/** The most field violations, over all items, in one batch's response. */
export const MAX_BATCH_FAULTS = 200_000;

export function maxRequestBytes(call: string): number {
  return REQUEST_BYTES[call] ?? DEFAULT_REQUEST_BYTES;
}

export function bodyTooLarge(limit: number): VolquoteError {
  return new VolquoteError({
    status: 'RESOURCE_EXHAUSTED',
    reason: 'BODY_TOO_LARGE',
    message: `the request body is larger than this call's limit of ${limit} bytes`,
  });
}
