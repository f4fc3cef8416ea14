import type { QuoteRows } from '../rows/read-quotes.js';
import type { TradeRows } from '../rows/read-trades.js';
import { NANOSECONDS_PER_SECOND } from '../rows/timeline.js';

/** A print above this multiple of the ask, or below the bid over it, is a bad tick whatever else is known. */
const FARTHEST_PRICE_RATIO = 2;
/** Orders reach no farther than this multiple of the upper quartile of their distances, or this share of the price. */
const REACH = { quartiles: 15, shareOfPrice: 0.0025 };
const FEWEST_PRINTS = 30;
const SAMPLED_PRINTS = 2000;
/** A book that gets to a print's price this soon shows that the market did move there. */
const CONFIRMING_TIME = 5 * NANOSECONDS_PER_SECOND;
const MOST_CONFIRMING_BOOKS = 200;
const LONGEST_SWEEP_STEP = 0.05 * NANOSECONDS_PER_SECOND;

/** One trading period's prints, and the end of its books. */
interface Stretch {
  readonly firstTrade: number;
  readonly endTrade: number;
  readonly endQuote: number;
}

/**
 * Makes the test for a period's bad ticks. A print is one when it is out of reach of the book before it, of the books
 * just after it, and of the print `previous` in the same sweep.
 */
export function farPrintTest(
  { time, price }: TradeRows['columns'],
  quotes: QuoteRows['columns'],
  book: Int32Array,
  { firstTrade, endTrade, endQuote }: Stretch,
): (print: number, previous: number) => boolean {
  const { bid, ask } = quotes;
  const prints = endTrade - firstTrade;
  const count = Math.min(prints, SAMPLED_PRINTS);
  const distances = Float64Array.from({ length: count }, (_, i) => {
    const print = firstTrade + Math.floor((i * prints) / count);
    return Math.abs(price[print] - (bid[book[print]] + ask[book[print]]) / 2);
  }).sort();
  const usualReach =
    prints < FEWEST_PRINTS ? Number.POSITIVE_INFINITY : REACH.quartiles * distances[Math.floor(0.75 * count)];

  return (print, previous) => {
    const at = price[print];
    const first = book[print];
    if (at > ask[first] * FARTHEST_PRICE_RATIO || at < bid[first] / FARTHEST_PRICE_RATIO) return true;
    const reach = Math.max(usualReach, REACH.shareOfPrice * bid[first]);
    const end = Math.min(endQuote, first + MOST_CONFIRMING_BOOKS);
    for (let i = first; i < end && (i <= first + 1 || quotes.time[i] <= time[print] + CONFIRMING_TIME); i++) {
      if (at <= ask[i] + reach && at >= bid[i] - reach) return false;
    }
    const followsSweep = previous >= firstTrade && time[print] - time[previous] <= LONGEST_SWEEP_STEP;
    return !(followsSweep && Math.abs(at - price[previous]) <= reach);
  };
}
