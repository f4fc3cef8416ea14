import type { ReadPosition } from '../bytes/source.js';

type Column = Float64Array | Float32Array | Uint32Array | Uint8Array | Int8Array;

const FIRST_CAPACITY = 16_384;

/** Rows held column by column. */
export class RowStore<Columns extends Record<keyof Columns, Column> & { time: Float64Array }> {
  length = 0;
  columns: Columns;

  constructor(
    private readonly allocate: (capacity: number) => Columns,
    private readonly position: ReadPosition,
  ) {
    this.columns = allocate(FIRST_CAPACITY);
  }

  /** Adds a row and returns its index. Read `columns` afterwards, since they may have moved. */
  add(): number {
    if (this.length === this.columns.time.length) this.grow();
    return this.length++;
  }

  /** Removes the rows that `isRemoved` picks, and returns their number. It is asked about each in turn, before any moves. */
  remove(isRemoved: (row: number) => boolean): number {
    const { length } = this;
    const removed = new Uint8Array(length);
    let count = 0;
    for (let row = 0; row < length; row++) {
      if (!isRemoved(row)) continue;
      removed[row] = 1;
      count++;
    }
    if (count === 0) return 0;
    for (const column of this.filled()) {
      for (let row = 0, to = 0; row < length; row++) if (removed[row] === 0) column[to++] = column[row];
    }
    this.length -= count;
    return count;
  }

  /** In a file that runs newest first, rows with equal times are reversed too. */
  reverseIfNewestFirst(): boolean {
    const { rises, falls } = this.countSteps();
    const isReversed = falls > 9 * rises;
    if (isReversed) for (const column of this.filled()) column.reverse();
    return isReversed;
  }

  /** Puts the rows in time order, keeping that of equal times, and says what it did. */
  sort(): string | undefined {
    const { falls } = this.countSteps();
    if (falls === 0) return undefined;
    const scratch = new ArrayBuffer(this.length * Float64Array.BYTES_PER_ELEMENT);
    const order = timeOrder(this.columns.time, new Uint32Array(scratch, 0, this.length));
    for (const column of this.filled()) rearrange(column, order, new Float64Array(scratch));
    return `The rows were sorted: the time went backwards at ${falls} of them.`;
  }

  private countSteps(): { rises: number; falls: number } {
    const { length } = this;
    const { time } = this.columns;
    let rises = 0;
    let falls = 0;
    for (let i = 1; i < length; i++) {
      if (time[i] > time[i - 1]) rises++;
      else if (time[i] < time[i - 1]) falls++;
    }
    return { rises, falls };
  }

  /** The rows of each column that is in use. */
  private filled(): Column[] {
    const used = Object.values<Column>(this.columns).filter((column) => column.length > 0);
    return used.map((column) => column.subarray(0, this.length));
  }

  /**
   * Jumps to the size that the share of the file read so far predicts. Doubling would hold two large copies at once,
   * whereas spare capacity is never touched and so takes no memory.
   */
  private grow(): void {
    const { fraction } = this.position;
    const factor = fraction > 0 ? Math.min(64, Math.max(1.5, 1.25 / fraction)) : 4;
    const grown = this.allocate(Math.ceil(this.length * factor));
    for (const name of Object.keys(grown) as (keyof Columns)[]) grown[name].set(this.columns[name]);
    this.columns = grown;
  }
}

/** A stable merge sort of row numbers. It skips what is in order, so nearly sorted files take linear time. */
function timeOrder(time: Float64Array, spare: Uint32Array): Uint32Array {
  const { length } = spare;
  const order = new Uint32Array(length);
  for (let i = 0; i < length; i++) order[i] = i;
  for (let width = 1; width < length; width *= 2) {
    for (let middle = width; middle < length; middle += 2 * width) {
      if (time[order[middle - 1]] <= time[order[middle]]) continue;
      // Merges from the back, so only the right half is copied and an ordered start is left where it is.
      let right = Math.min(width, length - middle);
      for (let i = 0; i < right; i++) spare[i] = order[middle + i];
      let left = middle;
      for (let to = middle + right - 1; right > 0; to--) {
        const takeLeft = left > middle - width && time[order[left - 1]] > time[spare[right - 1]];
        order[to] = takeLeft ? order[--left] : spare[--right];
      }
    }
  }
  return order;
}

function rearrange(column: Column, order: Uint32Array, scratch: Float64Array): void {
  scratch.set(column);
  for (let i = 0; i < order.length; i++) if (order[i] !== i) column[i] = scratch[order[i]];
}

/** The first row from `start` on whose time is not before `wanted`, or else `end`. The times are in order. */
export function firstAtOrAfter(time: Float64Array, wanted: number, start: number, end: number): number {
  let [low, high] = [start, end];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (time[middle] < wanted) low = middle + 1;
    else high = middle;
  }
  return low;
}
