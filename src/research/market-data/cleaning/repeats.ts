import { optionName } from '../data-error.js';
import type { Cause, Ledger } from '../rows/ledger.js';
import type { TradeRows } from '../rows/read-trades.js';
import { firstAtOrAfter } from '../rows/row-store.js';
import { NANOSECONDS_PER_SECOND } from '../rows/timeline.js';

// Rows that tell of a trade again: in downloads that overlap, under one id, or in snapshots.

/** So many rows in a row that repeat earlier ones exactly are no coincidence. */
const SHORTEST_OVERLAP = 10;
const MOST_SEARCHED_TIES = 100;
/** Ids start again each day at some venues, so only a recent one counts as the same. */
const LONGEST_ID_LIFE = 3600 * NANOSECONDS_PER_SECOND;
const ID_SLOTS = 2 ** 20;

function leaveOut(rows: TradeRows, ledger: Ledger, cause: Cause, isLeftOut: (row: number) => boolean): number {
  const { line } = rows.columns;
  return rows.remove((row) => {
    const isOut = isLeftOut(row);
    if (isOut) ledger.leaveOut(cause, line[row]);
    return isOut;
  });
}

/** Drops the stretches where the time steps back and earlier rows come again. Call it before sorting. */
export function dropOverlaps(rows: TradeRows, ledger: Ledger): void {
  const { time, price, size, id } = rows.columns;
  const { length } = rows;
  const isSame = (a: number, b: number): boolean =>
    time[a] === time[b] && price[a] === price[b] && size[a] === size[b] && (id.length === 0 || id[a] === id[b]);
  let repeated: Uint8Array | undefined;
  let runStart = 0;
  for (let row = 1; row < length; row++) {
    if (time[row] >= time[row - 1]) continue;
    const tie = firstAtOrAfter(time, time[row], runStart, row);
    let longest = 0;
    for (
      let earlier = tie;
      earlier < tie + MOST_SEARCHED_TIES && earlier < row && time[earlier] === time[row];
      earlier++
    ) {
      let count = 0;
      while (earlier + count < row && row + count < length && isSame(earlier + count, row + count)) count++;
      longest = Math.max(longest, count);
    }
    runStart = row;
    if (longest < SHORTEST_OVERLAP) continue;
    repeated ??= new Uint8Array(length);
    repeated.fill(1, row, row + longest);
    row += longest - 1;
  }
  const marked = repeated;
  if (marked) leaveOut(rows, ledger, 'repeated_trade', (row) => marked[row] === 1);
}

/** Drops rows with the id, price and size of a recent one. The rows are in time order, so a table of recent ids serves. */
export function dropRepeatedIds(rows: TradeRows, ledger: Ledger): void {
  const { time, price, size, id } = rows.columns;
  if (id.length === 0) return;
  const slots = Math.min(ID_SLOTS, 2 ** Math.ceil(Math.log2(64 * rows.length)));
  const latest = new Int32Array(slots).fill(-1);
  leaveOut(rows, ledger, 'repeated_trade', (row) => {
    if (id[row] === 0) return false;
    // The price is part of the slot, since the fills of one order may share an id.
    const slot = (id[row] ^ (id[row] >>> 15) ^ (price[row] * 7919) ^ (size[row] * 104_729)) & (slots - 1);
    const earlier = latest[slot];
    latest[slot] = row;
    const isSame =
      earlier >= 0 && id[earlier] === id[row] && price[earlier] === price[row] && size[earlier] === size[row];
    return isSame && time[row] - time[earlier] <= LONGEST_ID_LIFE;
  });
}

/** Turns a running volume into trades: one wherever it rose, of that size. It starts afresh each day. */
export function differenceVolumes(rows: TradeRows, ledger: Ledger, maxGap: number): void {
  const { time, size } = rows.columns;
  let highest = 0;
  leaveOut(rows, ledger, 'not_a_trade', (row) => {
    const total = size[row];
    // A small fall is a snapshot out of order, and a large one a new day.
    const startsAfresh = row === 0 || time[row] - time[row - 1] > maxGap || total < highest / 2;
    const rise = startsAfresh ? 0 : total - highest;
    if (startsAfresh || rise > 0) highest = total;
    size[row] = Number.isInteger(rise) ? rise : Number(rise.toFixed(8));
    return !(size[row] > 0);
  });
  ledger.note('The volume is a running total, so there was a trade wherever it rose, of that size, at the last price.');
}

/** Keeps the snapshots whose last price or size changed. */
export function dropRepeatedLast(rows: TradeRows, ledger: Ledger): void {
  const { price, size } = rows.columns;
  leaveOut(
    rows,
    ledger,
    'not_a_trade',
    (row) => row === 0 || (price[row] === price[row - 1] && size[row] === size[row - 1]),
  );
  ledger.note(
    'The rows repeat the last trade, so only a change of price or size counts as a new one, and equal trades in a row are missed. ' +
      `If every row is a trade, put price=COLUMN in ${optionName('tradeColumns')} and set ${optionName('allowImplausible')}.`,
  );
}
