import type { QuoteRows } from '../rows/read-quotes.js';
import type { TradeRows } from '../rows/read-trades.js';
import { firstAtOrAfter } from '../rows/row-store.js';
import { NANOSECONDS_PER_SECOND } from '../rows/timeline.js';

const SAMPLED_PRINTS = 300;
const FEWEST_PRINTS = 50;
const OLDEST_BOOK = 60 * NANOSECONDS_PER_SECOND;
/** Another shift must bring this share of the prints into the book, and leave at most a third as many outside. */
const SMALLEST_GAIN = 0.3;

const multiples = (step: number, count: number): number[] => Array.from({ length: count }, (_, i) => step * (i + 1));
/** Seconds: the lags of a feed, and the differences between zones and dates. */
const SHIFTS = [...multiples(1, 120), ...multiples(900, 104)].flatMap((seconds) => [seconds, -seconds]);

/**
 * The seconds to add to the trades' times, when that fits them to the quotes far better. An order's first print should
 * lie within the book that it met. Both kinds of row are in time order.
 */
export function findClockShift(
  trades: TradeRows,
  quotes: QuoteRows,
  isWanted: (time: number) => boolean,
): number | undefined {
  const { time, price } = trades.columns;
  const { time: bookTime, bid, ask } = quotes.columns;
  let first = firstAtOrAfter(time, bookTime[0], 0, trades.length);
  let end = firstAtOrAfter(time, bookTime[quotes.length - 1], 0, trades.length);
  const overlap = end > first;
  if (!overlap) [first, end] = [0, trades.length];
  const step = Math.max(1, (end - first) / SAMPLED_PRINTS);
  const sampled = new Set<number>();
  for (let at = first; at < end; at += step) {
    const print = firstAtOrAfter(time, time[Math.floor(at)], first, end);
    if (isWanted(time[print])) sampled.add(print);
  }

  const shareOutside = (shift: number): number | undefined => {
    let [outside, judged] = [0, 0];
    for (const print of sampled) {
      const now = time[print] + shift * NANOSECONDS_PER_SECOND;
      const book = firstAtOrAfter(bookTime, now, 0, quotes.length) - 1;
      if (book < 0 || now - bookTime[book] > OLDEST_BOOK || !(bid[book] > 0 && ask[book] > 0)) continue;
      judged++;
      if (price[print] < bid[book] || price[print] > ask[book]) outside++;
    }
    return judged >= Math.max(FEWEST_PRINTS, sampled.size / 5) ? outside / judged : undefined;
  };
  const unshifted = overlap ? shareOutside(0) : 1;
  if (unshifted === undefined || unshifted < SMALLEST_GAIN) return undefined;

  // Sampled books lag the market by up to their interval, and coarse times by a second, on clocks that agree.
  const smallest = Math.max(1, (2 * medianInterval(bookTime, quotes.length)) / NANOSECONDS_PER_SECOND);
  let best = { shift: 0, outside: Math.min(unshifted / 3, unshifted - SMALLEST_GAIN) };
  for (const shift of SHIFTS) {
    const outside = shareOutside(shift);
    if (outside !== undefined && outside < best.outside) best = { shift, outside };
  }
  return Math.abs(best.shift) > smallest ? best.shift : undefined;
}

function medianInterval(time: Float64Array, length: number): number {
  const intervals: number[] = [];
  for (let row = 1; row < length && intervals.length < 1000; row++) {
    if (time[row] > time[row - 1]) intervals.push(time[row] - time[row - 1]);
  }
  return intervals.sort((a, b) => a - b)[intervals.length >> 1] ?? 0;
}
