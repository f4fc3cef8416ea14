// A batch is too large to parse in one turn of the event loop. Its transport only finds where the items lie, and the
// handler reads them a run at a time.
import type { DescField, DescMessage } from '@bufbuild/protobuf';
import { fieldError } from '../errors.js';
import { rulesOf } from './descriptors.js';

/** The items of an overlong list are counted no further than this. */
export const MAX_COUNTED_ITEMS = 100_000;

/** The list of a request whose items are checked one by one, if it has one. */
export function itemListOf(message: DescMessage): DescField | undefined {
  return message.fields.find((field) => rulesOf(field).checkedPerItem);
}

/** Stands in such a list for `length` items that are still bytes. `read` throws if they are malformed. */
export class UnreadItems {
  constructor(
    readonly length: number,
    readonly read: () => readonly unknown[],
  ) {}
}

/** Validation cannot tell how many items a list of unread ones holds, so whoever makes one checks that here. */
export function limitItems(list: DescField, count: number): void {
  const { maxItems = MAX_COUNTED_ITEMS } = rulesOf(list);
  if (count <= maxItems) return;
  const got = count > MAX_COUNTED_ITEMS ? `over ${MAX_COUNTED_ITEMS}` : count;
  throw fieldError([{ field: list.jsonName, description: `must have at most ${maxItems} items, got ${got}` }]);
}

export function countItems(entries: readonly unknown[]): number {
  return entries.reduce((count: number, entry) => count + (entry instanceof UnreadItems ? entry.length : 1), 0);
}
