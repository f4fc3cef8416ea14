// A batch or a portfolio is too large to parse in one turn of the event loop. Its transport only finds where the items
// lie, and the handler reads them a run at a time.

import { fieldError } from '../errors.js';
import type { DescField, DescMessage } from './descriptors.js';

/** The items of an overlong list are counted no further than this. */
export const MAX_COUNTED_ITEMS = 100_000;

/** The lists of a request whose items are checked one by one. */
export function itemListsOf(message: DescMessage): DescField[] {
  return message.fields.filter((field) => field.rules.checkedPerItem);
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
  const { maxItems = MAX_COUNTED_ITEMS } = list.rules;
  if (count <= maxItems) return;
  const got = count > MAX_COUNTED_ITEMS ? `over ${MAX_COUNTED_ITEMS}` : count;
  throw fieldError([{ field: list.jsonName, description: `must have at most ${maxItems} items, got ${got}` }]);
}

export function countItems(entries: readonly unknown[]): number {
  return entries.reduce((count: number, entry) => count + (entry instanceof UnreadItems ? entry.length : 1), 0);
}

/** Gives the next item at each call, and reads a run only when it gets there. */
export function itemReader(entries: readonly unknown[]): () => unknown {
  let run: readonly unknown[] = [];
  let [nextEntry, nextInRun] = [0, 0];
  return () => {
    if (nextInRun < run.length) return run[nextInRun++];
    const entry = entries[nextEntry++];
    if (!(entry instanceof UnreadItems)) return entry;
    run = entry.read();
    nextInRun = 1;
    return run[0];
  };
}
