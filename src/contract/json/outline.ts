// One pass over a body's bytes, before it is parsed. It need only be right for valid JSON, since the parser refuses the rest.
import type { DescField } from '../descriptors.js';
import { limitItems, MAX_COUNTED_ITEMS } from '../item-list.js';
import { MAX_REQUEST_VALUES, tooManyValues } from '../value-count.js';

const [QUOTE, BACKSLASH, COMMA, COLON, LIST, END_LIST, OBJECT, END_OBJECT] = [34, 92, 44, 58, 91, 93, 123, 125];
const MAX_DEPTH = 1000;
/** A run of items ends once it has this many values, which take about a millisecond to parse. */
const RUN_VALUES = 2000;
/** `indexOf` is faster than a loop only over more bytes than this. */
const SHORT_TEXT = 64;

/** Whole items of a list, and the commas between them. */
export interface ItemRun {
  readonly start: number;
  readonly end: number;
  readonly items: number;
  readonly names: number;
}

/** All that lies between the brackets of a list that is too long to parse with the rest. */
export interface LongList {
  readonly field: DescField;
  readonly runs: readonly ItemRun[];
}

export interface Outline {
  /** How many names the text gives, outside the long lists. */
  readonly names: number;
  /** In the order of the text. */
  readonly lists: readonly LongList[];
}

/** Throws if the body holds too many values or items. Each value follows a comma or an opening bracket. */
export function outlineOf(json: Buffer, itemLists: readonly DescField[]): Outline {
  const lists: LongList[] = [];
  const sought = [...itemLists];
  let [values, names, depth, textStart, textEnd] = [0, 0, 0, 0, 0];
  for (let at = 0; at < json.length; at++) {
    const byte = json[at];
    if (byte === QUOTE) {
      textStart = at;
      at = textEnd = endOfText(json, at);
    } else if (byte === COLON) names++;
    else if (byte === END_LIST || byte === END_OBJECT) depth--;
    else if (byte === COMMA || byte === LIST || byte === OBJECT) {
      if (++values > MAX_REQUEST_VALUES) throw tooManyValues();
      if (byte !== COMMA && ++depth > MAX_DEPTH) throw new RangeError('too deep');
      if (byte !== LIST || depth !== 2 || names === 0) continue;
      const found = sought.findIndex((field) => isNameOf(field, json, textStart, textEnd));
      if (found < 0) continue;
      const [field] = sought.splice(found, 1);
      const runs = runsOf(json, at + 1, field);
      if (runs.length === 1) names += runs[0].names;
      else lists.push({ field, runs });
      at = runs[runs.length - 1].end - 1;
    }
  }
  return { names, lists };
}

/** Cuts up the items that begin at `start`. There is always a last run, which ends where the list or the body does. */
function runsOf(json: Buffer, start: number, list: DescField): ItemRun[] {
  const runs: ItemRun[] = [];
  let [runStart, runItems, runValues, names, items, itemValues, depth] = [start, 1, 0, 0, 1, 0, 0];
  let at = start;
  for (; at < json.length && items <= MAX_COUNTED_ITEMS; at++) {
    const byte = json[at];
    if (byte === QUOTE) at = endOfText(json, at);
    else if (byte === COLON) names++;
    else if (byte === END_LIST || byte === END_OBJECT) {
      if (--depth < 0) break;
    } else if (byte === COMMA && depth === 0) {
      runValues += itemValues + 1;
      if (runValues >= RUN_VALUES) {
        runs.push({ start: runStart, end: at, items: runItems, names });
        [runStart, runItems, runValues, names] = [at + 1, 0, 0, 0];
      }
      itemValues = 0;
      runItems++;
      items++;
    } else if (byte === COMMA || byte === LIST || byte === OBJECT) {
      if (++itemValues > MAX_REQUEST_VALUES) throw tooManyValues();
      if (byte !== COMMA && ++depth > MAX_DEPTH) throw new RangeError('too deep');
    }
  }
  limitItems(list, items);
  runs.push({ start: runStart, end: Math.min(at, json.length), items: runItems, names });
  return runs;
}

/** Whether the text between these quotes, which may have escapes of six bytes each, is the field's name. */
function isNameOf({ name, jsonName }: DescField, json: Buffer, start: number, end: number): boolean {
  if (end - start > 6 * name.length + 1) return false;
  try {
    return [name, jsonName].includes(JSON.parse(json.toString('utf8', start, end + 1)));
  } catch {
    return false;
  }
}

/** Where the text that opens at `start` closes, or the end of the body if it never does. */
function endOfText(json: Buffer, start: number): number {
  let at = start + 1;
  while (at < json.length) {
    for (const stop = Math.min(at + SHORT_TEXT, json.length); at < stop; at++) {
      if (json[at] === QUOTE) return at;
      if (json[at] === BACKSLASH) at++;
    }
    const quote = json.indexOf(QUOTE, at);
    if (quote < 0) break;
    let backslashes = 0;
    while (quote - backslashes > at && json[quote - 1 - backslashes] === BACKSLASH) backslashes++;
    if (backslashes % 2 === 0) return quote;
    at = quote + 1;
  }
  return json.length;
}
