import { isUtf8 } from 'node:buffer';
import { messageOf, VolquoteError } from '../../errors.js';
import type { DescField } from '../descriptors.js';
import { UnreadItems } from '../item-list.js';
import { MAX_REQUEST_VALUES } from '../value-count.js';
import { show } from '../violations.js';
import { type ItemRun, type LongList, outlineOf } from './outline.js';

/** Whatever it holds, a body of this many bytes parses in a few milliseconds. */
const SHORT_BODY = 2 ** 17;

/**
 * A request body's data. Unlike JSON.parse, it refuses a repeated name rather than drop one of its values. A long one
 * of `itemLists` comes back as `UnreadItems`.
 */
export function parseJson(body: Buffer, itemLists: readonly DescField[] = []): unknown {
  try {
    if (!isUtf8(body)) throw new Error('it is not UTF-8');
    const json = body[0] === 0xef && body[1] === 0xbb && body[2] === 0xbf ? body.subarray(3) : body;
    if (json.length <= SHORT_BODY) {
      const text = json.toString();
      const data: unknown = JSON.parse(text);
      const { names, items } = tallyOf(data);
      // Each name has a colon, so when all colons are accounted for no name was dropped.
      if (names + items <= MAX_REQUEST_VALUES && names === countColons(text)) return data;
    }
    const { names, lists } = outlineOf(json, itemLists);
    if (lists.length === 0) return parseText(json.toString(), names);
    const data = parseAround(json, lists, names) as Record<string, unknown>;
    for (const { field, runs } of lists) {
      const name = Object.hasOwn(data, field.jsonName) ? field.jsonName : field.name;
      data[name] = runs.map((run) => new UnreadItems(run.items, () => parseRun(json, run)));
    }
    return data;
  } catch (error) {
    throw malformed(error);
  }
}

/** Parses all but the items of the long lists. */
function parseAround(json: Buffer, lists: readonly LongList[], names: number): unknown {
  const starts = [0, ...lists.map(({ runs }) => runs[runs.length - 1].end)];
  const pieces = starts.map((start, index) => json.toString('utf8', start, lists[index]?.runs[0].start));
  try {
    return parseText(pieces.join(''), names);
  } catch (error) {
    throw malformed(error, (position) => {
      let [piece, at] = [0, position];
      while (piece < lists.length && at >= pieces[piece].length) at -= pieces[piece++].length;
      return json.toString('utf8', 0, starts[piece]).length + at;
    });
  }
}

function parseRun(json: Buffer, { start, end, names }: ItemRun): unknown[] {
  try {
    const text = `[${json.toString('utf8', start, end)}]`;
    const items = parseText(text, names) as unknown[];
    if (items.length === 0) throw new Error(`an item is missing at position ${text.length - 1}`);
    return items;
  } catch (error) {
    throw malformed(error, (at) => at - 1 + json.toString('utf8', 0, start).length);
  }
}

function parseText(text: string, names: number): unknown {
  // A "__proto__" name becomes a plain property here, which validation then refuses as unknown.
  const data: unknown = JSON.parse(text);
  if (tallyOf(data).names !== names) refuseRepeatedName(text);
  return data;
}

/** `inBody` turns a position in the text that was parsed into one in the whole body. */
function malformed(error: unknown, inBody?: (position: number) => number): VolquoteError {
  if (error instanceof VolquoteError) return error;
  let fault = error instanceof RangeError ? 'it is nested too deeply' : messageOf(error);
  if (inBody) fault = fault.replace(/(?<=at position )(\d+)( \(line .*)?$/, (_, at) => String(inBody(Number(at))));
  const message = `the body is not valid JSON: ${fault}`;
  return new VolquoteError({ status: 'INVALID_ARGUMENT', reason: 'MALFORMED_JSON', message });
}

function countColons(text: string): number {
  let count = 0;
  for (let at = text.indexOf(':'); at >= 0; at = text.indexOf(':', at + 1)) count++;
  return count;
}

/** How many names the objects in the data have, and how many items its lists. */
function tallyOf(data: unknown, tally = { names: 0, items: 0 }): { names: number; items: number } {
  if (Array.isArray(data)) {
    tally.items += data.length;
    for (const item of data) if (typeof item === 'object') tallyOf(item, tally);
  } else if (typeof data === 'object') {
    for (const name in data) {
      const value = (data as Record<string, unknown>)[name];
      tally.names++;
      if (typeof value === 'object') tallyOf(value, tally);
    }
  }
  return tally;
}

/** Walks text that is known to be valid JSON. */
function refuseRepeatedName(text: string): void {
  const objects: Set<string>[] = [];
  let lastString = '';
  for (let at = 0; at < text.length; at++) {
    const character = text[at];
    if (character === '"') {
      const end = endOfString(text, at);
      lastString = text.slice(at, end + 1);
      at = end;
    } else if (character === '{') objects.push(new Set());
    else if (character === '}') objects.pop();
    else if (character === ':') {
      const name: string = lastString.includes('\\') ? JSON.parse(lastString) : lastString.slice(1, -1);
      const names = objects[objects.length - 1];
      if (names.has(name)) throw new Error(`${show(name)} is given twice in one object, at position ${at}`);
      names.add(name);
    }
  }
}

function endOfString(text: string, start: number): number {
  for (let end = text.indexOf('"', start + 1); ; end = text.indexOf('"', end + 1)) {
    let backslashes = 0;
    while (text[end - 1 - backslashes] === '\\') backslashes++;
    if (backslashes % 2 === 0) return end;
  }
}
