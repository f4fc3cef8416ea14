import { decodeText, type RowScanner } from './row-scanner.js';

const SLOTS = 256;

/** Remembers what repeated cells such as symbols, sides and dates mean, so that each is decoded once. */
export class CellCache<Value> {
  private readonly entries = new Array<{ key: Buffer; value: Value } | undefined>(SLOTS).fill(undefined);

  constructor(private readonly parse: (text: string) => Value) {}

  ofCell(row: RowScanner, cell: number): Value {
    return this.of(row.bytes, row.starts[cell], row.ends[cell]);
  }

  of(bytes: Buffer, start: number, end: number): Value {
    let hash = 0;
    for (let at = start; at < end; at++) hash = (Math.imul(hash, 31) + bytes[at]) | 0;
    const slot = hash & (SLOTS - 1);
    const entry = this.entries[slot];
    if (entry !== undefined && entry.key.length === end - start) {
      const { key } = entry;
      let at = start;
      while (at < end && key[at - start] === bytes[at]) at++;
      if (at === end) return entry.value;
    }
    const key = Buffer.from(bytes.subarray(start, end));
    const value = this.parse(decodeText(key));
    this.entries[slot] = { key, value };
    return value;
  }
}
