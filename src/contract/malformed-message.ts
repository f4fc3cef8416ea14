import type { DescMessage } from '@bufbuild/protobuf';
import { messageOf, VolquoteError } from '../errors.js';

/** What a client is told of an exception in reading its request. */
export function malformedMessage({ typeName }: DescMessage, cause: unknown): VolquoteError {
  if (cause instanceof VolquoteError) return cause;
  const message = `the request is not a valid ${typeName}: ${messageOf(cause)}`;
  return new VolquoteError({ status: 'INVALID_ARGUMENT', reason: 'MALFORMED_MESSAGE', message });
}
