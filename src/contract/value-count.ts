// A value takes a byte or two to send and a hundred to hold, so a request within its limit in bytes could still
// exhaust the heap. Large ones have their values counted before they are parsed.
import { type DescMessage, ScalarType } from '@bufbuild/protobuf';
import { BinaryReader, WireType } from '@bufbuild/protobuf/wire';
import { VolquoteError } from '../errors.js';

/** More than a full batch in which every item sets every field. */
export const MAX_REQUEST_VALUES = 1_000_000;
const [QUOTE, BACKSLASH, COMMA, BRACKET, BRACE] = Buffer.from('"\\,[{');

function tooManyValues(): VolquoteError {
  return new VolquoteError({
    status: 'RESOURCE_EXHAUSTED',
    reason: 'BODY_TOO_LARGE',
    message: `the request holds more than ${MAX_REQUEST_VALUES} values`,
  });
}

/** Each member of a list or an object follows a comma or an opening bracket. */
export function limitJsonValues(json: Buffer): void {
  if (json.length <= MAX_REQUEST_VALUES) return;
  let count = 0;
  for (let at = 0; at < json.length; at++) {
    const byte = json[at];
    if (byte === QUOTE) at = endOfString(json, at);
    else if ((byte === COMMA || byte === BRACKET || byte === BRACE) && ++count > MAX_REQUEST_VALUES)
      throw tooManyValues();
  }
}

/** Where the string that opens at `start` closes, or the end of the text if it never does. */
function endOfString(json: Buffer, start: number): number {
  for (let end = json.indexOf(QUOTE, start + 1); end >= 0; end = json.indexOf(QUOTE, end + 1)) {
    let backslashes = 0;
    while (json[end - 1 - backslashes] === BACKSLASH) backslashes++;
    if (backslashes % 2 === 0) return end;
  }
  return json.length;
}

/** It also throws, as the decoder would, on bytes that are not a message. */
export function limitProtobufValues(message: DescMessage, bytes: Uint8Array): void {
  if (bytes.length <= MAX_REQUEST_VALUES) return;
  const reader = new BinaryReader(bytes);
  let count = 0;
  const walk = ({ fields }: DescMessage, end: number): void => {
    while (reader.pos < end) {
      const [number, wireType] = reader.tag();
      const field = wireType === WireType.LengthDelimited ? fields.find((known) => known.number === number) : undefined;
      if (field?.message !== undefined) {
        const length = reader.uint32();
        walk(field.message, reader.pos + length);
      } else if (field?.fieldKind === 'list' && field.packed) {
        count += reader.bytes().length / (field.scalar === ScalarType.DOUBLE ? 8 : 1);
      } else reader.skip(wireType, number);
      if (++count > MAX_REQUEST_VALUES) throw tooManyValues();
    }
  };
  walk(message, bytes.length);
}
