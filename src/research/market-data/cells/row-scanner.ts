import { isUtf8 } from 'node:buffer';

export const LINE_FEED = 10;
export const CARRIAGE_RETURN = 13;
const SPACE = 32;
const QUOTE = 34;

/** Cells past this many are counted but not kept. */
const MOST_CELLS = 4096;
/** A quotation mark that nothing closes within this many bytes is an ordinary character. */
const LONGEST_QUOTED_CELL = 4096;
const LONGEST_TEXT = 200;
const INCOMPLETE = -1;
const NOT_QUOTED = -2;

/**
 * Splits delimited text into cells without making strings, which is what makes reading fast. It holds one row at a
 * time: cell i is `bytes` from `starts[i]` up to `ends[i]`, without its quotation marks.
 */
export class RowScanner {
  bytes: Buffer = Buffer.alloc(0);
  readonly starts = new Int32Array(MOST_CELLS + 1);
  readonly ends = new Int32Array(MOST_CELLS + 1);
  count = 0;
  /** The line on which the row starts, from 1. */
  line = 0;
  /** Where the next row starts. */
  position = 0;
  private nextLine = 1;
  private limit = 0;
  private isLast = false;

  constructor(readonly delimiter: number) {}

  /** A scanner that stands on a row of these cells. */
  static of(cells: readonly string[], line: number): RowScanner {
    const row = new RowScanner(LINE_FEED);
    row.bytes = Buffer.from(cells.join('\n'));
    for (const [cell, text] of cells.entries()) {
      row.starts[cell] = cell === 0 ? 0 : row.ends[cell - 1] + 1;
      row.ends[cell] = row.starts[cell] + Buffer.byteLength(text);
    }
    row.count = cells.length;
    row.line = line;
    return row;
  }

  /** Goes on with more text, which must end in a line break at `limit`. */
  load(bytes: Buffer, limit: number, isLast: boolean): void {
    this.bytes = bytes;
    this.limit = limit;
    this.isLast = isLast;
    this.position = 0;
  }

  /** Moves to the next row; false when the loaded text holds no more whole rows. */
  next(): boolean {
    const { bytes, starts, ends, delimiter } = this;
    let at = this.position;
    if (at >= this.limit) return false;
    let count = 0;
    let lines = 1;
    let byte: number;
    do {
      const cell = Math.min(count, MOST_CELLS);
      byte = bytes[at];
      while (byte === SPACE) byte = bytes[++at];
      const close = byte === QUOTE ? this.closingQuote(at) : NOT_QUOTED;
      if (close === INCOMPLETE) return false;
      if (close >= 0) {
        starts[cell] = at + 1;
        ends[cell] = close;
        for (; at < close; at++) if (bytes[at] === LINE_FEED) lines++;
      } else {
        starts[cell] = at;
      }
      while (byte !== delimiter && (byte > CARRIAGE_RETURN || (byte !== LINE_FEED && byte !== CARRIAGE_RETURN))) {
        byte = bytes[++at];
      }
      if (close < 0) {
        let end = at;
        while (end > starts[cell] && bytes[end - 1] === SPACE) end--;
        ends[cell] = end;
      }
      count++;
      at++;
    } while (byte === delimiter);
    if (byte === CARRIAGE_RETURN) at = this.afterCarriageReturn(at);
    this.position = at;
    this.count = count;
    this.line = this.nextLine;
    this.nextLine += lines;
    return true;
  }

  /** A cell as text, for everything but the hot loop. Bytes that are not UTF-8 are taken as Latin-1. */
  text(cell: number): string {
    if (cell >= Math.min(this.count, MOST_CELLS)) return '';
    return decodeText(this.bytes.subarray(this.starts[cell], this.ends[cell]));
  }

  texts(): string[] {
    return Array.from({ length: Math.min(this.count, MOST_CELLS) }, (_, cell) => this.text(cell));
  }

  /** Skips the line feed of CRLF, and of the CR CR LF that Python's csv module writes on Windows. */
  private afterCarriageReturn(at: number): number {
    const { bytes, limit } = this;
    if (at < limit && bytes[at] === LINE_FEED) return at + 1;
    return at + 1 < limit && bytes[at] === CARRIAGE_RETURN && bytes[at + 1] === LINE_FEED ? at + 2 : at;
  }

  private closingQuote(open: number): number {
    const { bytes, limit } = this;
    const end = Math.min(limit, open + LONGEST_QUOTED_CELL);
    for (let at = open + 1; at < end; at++) {
      if (bytes[at] !== QUOTE) continue;
      let after = at + 1;
      if (bytes[after] === QUOTE) {
        at++;
        continue;
      }
      while (bytes[after] === SPACE) after++;
      const byte = bytes[after];
      return byte === this.delimiter || byte === LINE_FEED || byte === CARRIAGE_RETURN ? at : NOT_QUOTED;
    }
    return end === limit && !this.isLast ? INCOMPLETE : NOT_QUOTED;
  }
}

/** No name, time or number is long, so long text is cut short, which also bounds the work of matching it. */
export function decodeText(bytes: Buffer): string {
  const text = bytes.toString(isUtf8(bytes) ? 'utf8' : 'latin1').trim();
  return text.length > LONGEST_TEXT ? `${text.slice(0, LONGEST_TEXT)}…` : text;
}
