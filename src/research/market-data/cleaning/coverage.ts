import type { QuoteRows } from '../rows/read-quotes.js';
import type { TradeRows } from '../rows/read-trades.js';
import { NANOSECONDS_PER_SECOND } from '../rows/timeline.js';

/** The times, both included, for which the trade file can be taken as complete. */
export interface Coverage {
  readonly first: number;
  readonly last: number;
}

export const FULL_COVERAGE: Coverage = { first: Number.NEGATIVE_INFINITY, last: Number.POSITIVE_INFINITY };

const FEWEST_TRADES = 20;
const NEARBY_TRADES = 100;
/** A lull this many times the longest between the nearby trades is not chance. */
const IMPLAUSIBLE_LULL = 10;
const SHORTEST_TRIMMED = 60 * NANOSECONDS_PER_SECOND;

/**
 * Finds where the quotes run on long before or after the trade file. Counting that time as a market without orders
 * would understate the arrival rate.
 */
export function findCoverage(trades: TradeRows, quotes: QuoteRows, maxGap: number): Coverage {
  if (trades.length < FEWEST_TRADES) return FULL_COVERAGE;
  const tradeTime = trades.columns.time.subarray(0, trades.length);
  const quoteTime = quotes.columns.time.subarray(0, quotes.length);
  const firstTrade = tradeTime[0];
  const lastTrade = tradeTime[trades.length - 1];
  const openingLull = longestLull(tradeTime.subarray(0, NEARBY_TRADES), maxGap);
  const closingLull = longestLull(tradeTime.subarray(-NEARBY_TRADES), maxGap);
  const isImplausible = (silence: number, lull: number): boolean =>
    silence > Math.max(SHORTEST_TRIMMED, IMPLAUSIBLE_LULL * lull);

  let { first, last } = FULL_COVERAGE;
  if (isImplausible(firstTrade - quoteTime[0], openingLull)) {
    // The first trade still needs the book that stood before it.
    const next = quoteTime.findIndex((time) => time >= firstTrade);
    first = next < 0 ? firstTrade : quoteTime[next - 1];
  }
  if (isImplausible(quoteTime[quotes.length - 1] - lastTrade, closingLull)) last = lastTrade + closingLull;
  return { first, last };
}

function longestLull(times: Float64Array, maxGap: number): number {
  let longest = 0;
  for (let i = 1; i < times.length; i++) longest = Math.max(longest, Math.min(maxGap, times[i] - times[i - 1]));
  return longest;
}
