import type { QuoteRows } from '../rows/read-quotes.js';
import type { TradeRows } from '../rows/read-trades.js';
import { firstAtOrAfter } from '../rows/row-store.js';
import { NANOSECONDS_PER_SECOND } from '../rows/timeline.js';

const SAMPLED_PRINTS = 300;
const FEWEST_PRINTS = 50;
const OLDEST_BOOK = 60 * NANOSECONDS_PER_SECOND;
const FEWEST_PRICES = 5;
/** Another shift must bring this share of the prints into the book, and cut their distance from it to this share. */
const SMALLEST_GAIN = 0.25;
const MOST_DISTANCE_LEFT = 1 / 3;

/** How far the prints lie outside the book: their share, and the mean distance without the farthest tenth. */
interface Misfit {
  readonly share: number;
  readonly distance: number;
}

const multiples = (step: number, count: number): number[] => Array.from({ length: count }, (_, i) => step * (i + 1));
/** Seconds: the lags of a feed, and the differences between zones and dates. */
const SHIFTS = [...multiples(1, 120), ...multiples(60, 14).slice(2), ...multiples(900, 104)].flatMap((seconds) => [
  seconds,
  -seconds,
]);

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

  if (new Set([...sampled].map((print) => price[print])).size < FEWEST_PRICES) return undefined;

  const distances = new Float64Array(sampled.size);
  const misfitAt = (shift: number, largestShare = 1): Misfit | undefined => {
    let [judged, outside] = [0, 0];
    for (const print of sampled) {
      const now = time[print] + shift * NANOSECONDS_PER_SECOND;
      const book = firstAtOrAfter(bookTime, now, 0, quotes.length) - 1;
      if (book < 0 || now - bookTime[book] > OLDEST_BOOK || !(bid[book] > 0 && ask[book] > 0)) continue;
      distances[judged] = Math.max(0, bid[book] - price[print], price[print] - ask[book]);
      if (distances[judged++] > 0 && ++outside > largestShare * sampled.size) return undefined;
    }
    if (judged < Math.max(FEWEST_PRINTS, sampled.size / 5)) return undefined;
    const nearest = distances
      .subarray(0, judged)
      .sort()
      .subarray(0, Math.ceil(0.9 * judged));
    return { share: outside / judged, distance: nearest.reduce((sum, one) => sum + one) / nearest.length };
  };
  const unshifted = overlap ? misfitAt(0) : { share: 1, distance: Number.POSITIVE_INFINITY };
  if (unshifted === undefined || unshifted.share < SMALLEST_GAIN) return undefined;

  let best = { shift: 0, distance: MOST_DISTANCE_LEFT * unshifted.distance };
  for (const shift of SHIFTS) {
    const misfit = misfitAt(shift, unshifted.share - SMALLEST_GAIN);
    if (misfit && misfit.share <= unshifted.share - SMALLEST_GAIN && misfit.distance < best.distance)
      best = { shift, distance: misfit.distance };
  }
  // Sampled books lag the market by up to their interval, and coarse times by a second, on clocks that agree.
  const smallest = Math.max(1, (2 * medianInterval(bookTime, quotes.length)) / NANOSECONDS_PER_SECOND);
  return Math.abs(best.shift) > smallest ? best.shift : undefined;
}

function medianInterval(time: Float64Array, length: number): number {
  const intervals: number[] = [];
  for (let row = 1; row < length && intervals.length < 1000; row++) {
    if (time[row] > time[row - 1]) intervals.push(time[row] - time[row - 1]);
  }
  return intervals.sort((a, b) => a - b)[intervals.length >> 1] ?? 0;
}
