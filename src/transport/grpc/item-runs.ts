import type { DescField } from '@bufbuild/protobuf';
import { BinaryReader, WireType } from '@bufbuild/protobuf/wire';
import { malformedMessage } from '../../contract/decode-protobuf.js';
import { limitItems, MAX_COUNTED_ITEMS, UnreadItems } from '../../contract/item-list.js';
import { MAX_REQUEST_VALUES, ProtobufValueCounter } from '../../contract/value-count.js';

/** No more bytes than an item may have values, so only a run that is one long item can pass that limit. */
const RUN_BYTES = MAX_REQUEST_VALUES;

/** Decodes a request but for its list, which gets `UnreadItems`. Any stretch of a message's fields is itself a message. */
export function decodeAroundItems(bytes: Buffer, list: DescField, decode: (bytes: Uint8Array) => unknown): unknown {
  const reader = new BinaryReader(bytes);
  const counter = new ProtobufValueCounter(reader);
  const runs: { start: number; end: number; items: number }[] = [];
  const otherFields: Buffer[] = [];
  let items = 0;
  while (reader.pos < bytes.length && items <= MAX_COUNTED_ITEMS) {
    const start = reader.pos;
    const [number, wireType] = reader.tag();
    if (number !== list.number || wireType !== WireType.LengthDelimited) {
      counter.skipField(list.parent, number, wireType);
      otherFields.push(bytes.subarray(start, reader.pos));
      continue;
    }
    const end = reader.uint32() + reader.pos;
    if (end > bytes.length) throw new Error('premature EOF');
    reader.pos = end;
    items++;
    const run = runs.at(-1);
    if (run?.end === start && end - run.start <= RUN_BYTES) {
      run.end = end;
      run.items++;
    } else runs.push({ start, end, items: 1 });
  }
  limitItems(list, items);
  const unread = runs.map(
    (run) =>
      new UnreadItems(run.items, () => {
        const read = (decode(bytes.subarray(run.start, run.end)) as Record<string, unknown[]>)[list.localName];
        // The decoder lets a field that is cut short run on into the next item.
        if (read.length !== run.items) throw malformedMessage(list.parent, 'an item is cut short');
        return read;
      }),
  );
  return { ...(decode(Buffer.concat(otherFields)) as object), [list.localName]: unread };
}
