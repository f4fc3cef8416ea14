// The one buffer that JSON is written into. Writing never waits, so calls cannot interleave.

const CAPACITY = 2 ** 20;
/** More than can be written between two calls of `makeRoom`. */
const SLACK = 2 ** 16;
const LONGEST_COPIED_TEXT = 256;
const [QUOTE, BACKSLASH] = [34, 92];

const bytes = Buffer.allocUnsafeSlow(CAPACITY + SLACK);
export const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
/** What came before the buffer's content, in a long output. */
let earlier: Buffer[] = [];

export function beginOutput(): void {
  if (earlier.length > 0) earlier = [];
}

/** Returns where to go on writing: the start of the buffer, if it had to be emptied. */
export function makeRoom(at: number): number {
  return at < CAPACITY ? at : setAside(at);
}

function setAside(end: number): number {
  earlier.push(Buffer.copyBytesFrom(bytes, 0, end));
  return 0;
}

/** Writes a JSON string, and returns where it ends. */
export function writeText(at: number, text: string): number {
  const { length } = text;
  if (length > LONGEST_COPIED_TEXT) {
    setAside(at);
    earlier.push(Buffer.from(JSON.stringify(text)));
    return 0;
  }
  for (let i = 0; i < length; i++) {
    const code = text.charCodeAt(i);
    if (code < 32 || code > 126 || code === QUOTE || code === BACKSLASH)
      return at + bytes.write(JSON.stringify(text), at);
    bytes[at + 1 + i] = code;
  }
  bytes[at] = QUOTE;
  bytes[at + 1 + length] = QUOTE;
  return at + length + 2;
}

/** Node sends a string in one piece with the headers, which is faster for a short body than a buffer is. */
const LONGEST_STRING = 8192;

export function endOutput(end: number): string | Buffer {
  if (earlier.length === 0 && end <= LONGEST_STRING) return bytes.toString('utf8', 0, end);
  const output = Buffer.concat([...earlier, bytes.subarray(0, end)]);
  beginOutput();
  return output;
}
