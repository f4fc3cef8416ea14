import { BinaryReader } from '@bufbuild/protobuf/wire';
import { messageOf, VolquoteError } from '../errors.js';
import type { DescMessage } from './descriptors.js';
import { ProtobufValueCounter } from './value-count.js';

/** The generated code of a message. */
export interface Decoder {
  decode(bytes: Uint8Array): unknown;
}

/** Small messages are checked first too: at a tag that is not one, the generated decoder drops the rest without a word. */
export function decodeProtobuf(message: DescMessage, decoder: Decoder, bytes: Uint8Array): unknown {
  try {
    new ProtobufValueCounter(new BinaryReader(bytes)).skipFields(message, bytes.length);
    return decoder.decode(bytes);
  } catch (cause) {
    throw malformedMessage(message, cause);
  }
}

/** What a client is told of an exception in reading its request. */
export function malformedMessage({ typeName }: DescMessage, cause: unknown): VolquoteError {
  if (cause instanceof VolquoteError) return cause;
  const message = `the request is not a valid ${typeName}: ${messageOf(cause)}`;
  return new VolquoteError({ status: 'INVALID_ARGUMENT', reason: 'MALFORMED_MESSAGE', message });
}
