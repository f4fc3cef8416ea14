import { BinaryReader, WireType } from '@bufbuild/protobuf/wire';
import { malformedMessage } from '../../contract/decode-protobuf.js';
import type { DescField } from '../../contract/descriptors.js';
import { limitItems, MAX_COUNTED_ITEMS, UnreadItems } from '../../contract/item-list.js';
import { MAX_REQUEST_VALUES, ProtobufValueCounter } from '../../contract/value-count.js';

/** No more bytes than an item may have values, so only a run that is one long item can pass that limit. */
const RUN_BYTES = MAX_REQUEST_VALUES;

interface Run {
  readonly start: number;
  end: number;
  items: number;
}

/** Decodes a request but for its lists, which get `UnreadItems`. Any stretch of a message's fields is itself a message. */
export function decodeAroundItems(
  bytes: Buffer,
  fields: readonly DescField[],
  decode: (bytes: Uint8Array) => unknown,
): unknown {
  const { parent } = fields[0];
  const reader = new BinaryReader(bytes);
  const counter = new ProtobufValueCounter(reader);
  const lists = new Map(fields.map((field) => [field.number, { field, runs: [] as Run[], items: 0 }]));
  const otherFields: Buffer[] = [];
  while (reader.pos < bytes.length) {
    const start = reader.pos;
    const [number, wireType] = reader.tag();
    const list = wireType === WireType.LengthDelimited ? lists.get(number) : undefined;
    if (list === undefined) {
      counter.skipField(parent, number, wireType);
      otherFields.push(bytes.subarray(start, reader.pos));
      continue;
    }
    const end = reader.uint32() + reader.pos;
    if (end > bytes.length) throw new Error('premature EOF');
    reader.pos = end;
    if (++list.items > MAX_COUNTED_ITEMS) break;
    const run = list.runs.at(-1);
    if (run?.end === start && end - run.start <= RUN_BYTES) {
      run.end = end;
      run.items++;
    } else list.runs.push({ start, end, items: 1 });
  }
  for (const { field, items } of lists.values()) limitItems(field, items);
  const request = decode(Buffer.concat(otherFields)) as Record<string, unknown>;
  for (const { field, runs } of lists.values()) {
    request[field.localName] = runs.map(
      (run) =>
        new UnreadItems(run.items, () => {
          const read = (decode(bytes.subarray(run.start, run.end)) as Record<string, unknown[]>)[field.localName];
          // The decoder lets a field that is cut short run on into the next item.
          if (read.length !== run.items) throw malformedMessage(parent, 'an item is cut short');
          return read;
        }),
    );
  }
  return request;
}
