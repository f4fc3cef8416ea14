// A value takes a byte or two to send and a microsecond to parse and check, so a request within its limit in bytes could
// still hold the event loop for seconds. Its values are counted before it is parsed.

import { type BinaryReader, WireType } from '@bufbuild/protobuf/wire';
import { VolquoteError } from '../errors.js';
import { type DescMessage, ScalarType } from './descriptors.js';

/** For a request, and for each item of a batch. One that sets every field has under 200. */
export const MAX_REQUEST_VALUES = 10_000;

export function tooManyValues(): VolquoteError {
  return new VolquoteError({
    status: 'RESOURCE_EXHAUSTED',
    reason: 'BODY_TOO_LARGE',
    message: `the request, or an item of it, holds more than ${MAX_REQUEST_VALUES} values`,
  });
}

/** Steps over protobuf fields up to the limit. It also throws on bytes that are not a message. */
export class ProtobufValueCounter {
  private count = 0;

  constructor(private readonly reader: BinaryReader) {}

  skipFields(message: DescMessage, end: number): void {
    while (this.reader.pos < end) this.skipField(message, ...this.reader.tag());
    if (this.reader.pos > end) throw new Error(`a field runs past the end of its ${message.name}`);
  }

  /** Takes the tag that was just read. The fields of a group belong to no known message. */
  skipField(message: DescMessage | undefined, number: number, wireType: WireType): void {
    const { reader } = this;
    const field =
      wireType === WireType.LengthDelimited ? message?.fields.find((known) => known.number === number) : undefined;
    this.add(1);
    if (field?.message !== undefined) {
      const length = reader.uint32();
      this.skipFields(field.message, reader.pos + length);
    } else if (field?.fieldKind === 'list' && field.packed) {
      this.add(reader.bytes().length / (field.scalar === ScalarType.DOUBLE ? 8 : 1));
    } else if (wireType === WireType.StartGroup) {
      for (let tag = reader.tag(); tag[1] !== WireType.EndGroup; tag = reader.tag()) this.skipField(undefined, ...tag);
    } else reader.skip(wireType, number);
  }

  private add(values: number): void {
    this.count += values;
    if (this.count > MAX_REQUEST_VALUES) throw tooManyValues();
  }
}
