import { isUtf8 } from 'node:buffer';
import { messageOf, VolquoteError } from '../../errors.js';
import { limitJsonValues } from '../value-count.js';
import { show } from '../violations.js';

/** A request body's data. Unlike JSON.parse, it refuses a repeated name rather than drop one of its values. */
export function parseJson(body: Buffer): unknown {
  limitJsonValues(body);
  try {
    if (!isUtf8(body)) throw new Error('it is not UTF-8');
    const hasByteOrderMark = body[0] === 0xef && body[1] === 0xbb && body[2] === 0xbf;
    const text = body.toString('utf8', hasByteOrderMark ? 3 : 0);
    // A "__proto__" name becomes a plain property here, which validation then refuses as unknown.
    const data: unknown = JSON.parse(text);
    // Each name has a colon, so when all colons are accounted for no name was dropped.
    if (typeof data === 'object' && countColons(text) !== countNames(data)) refuseRepeatedName(text);
    return data;
  } catch (error) {
    const message = `the body is not valid JSON: ${error instanceof RangeError ? 'it is nested too deeply' : messageOf(error)}`;
    throw new VolquoteError({ status: 'INVALID_ARGUMENT', reason: 'MALFORMED_JSON', message });
  }
}

function countColons(text: string): number {
  let count = 0;
  for (let at = text.indexOf(':'); at >= 0; at = text.indexOf(':', at + 1)) count++;
  return count;
}

function countNames(data: object | null): number {
  let count = 0;
  if (Array.isArray(data)) {
    for (const item of data) if (typeof item === 'object') count += countNames(item);
    return count;
  }
  for (const name in data) {
    const value = (data as Record<string, unknown>)[name];
    count += typeof value === 'object' ? 1 + countNames(value) : 1;
  }
  return count;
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
