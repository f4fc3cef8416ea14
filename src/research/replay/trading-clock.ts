import type { MarketData, Quotes, TradingPeriod } from '../market-data/market-data.js';

/** A trading period on the clock that stops while the market is shut. */
export interface ClockedPeriod extends TradingPeriod {
  /** Added to a time in this period, it gives the seconds of trading since the data began. */
  readonly shift: number;
}

export interface TradingClock {
  readonly periods: readonly ClockedPeriod[];
  /** The seconds of trading in all. */
  readonly seconds: number;
}

export function tradingClock(data: MarketData): TradingClock {
  const periods: ClockedPeriod[] = [];
  let seconds = 0;
  for (const period of data.periods) {
    if (period.endQuote === period.firstQuote) continue;
    periods.push({ ...period, shift: seconds - period.start });
    seconds += period.end - period.start;
  }
  return { periods, seconds };
}

export function midOf(quotes: Quotes, book: number): number {
  return (quotes.bid[book] + quotes.ask[book]) / 2;
}

export function halfSpreadOf(quotes: Quotes, book: number): number {
  return (quotes.ask[book] - quotes.bid[book]) / 2;
}

/** The last book of a period at or before `time`, searching on from `book`. */
export function bookAt(quotes: Quotes, period: TradingPeriod, book: number, time: number): number {
  let found = Math.max(book, period.firstQuote);
  while (found + 1 < period.endQuote && quotes.time[found + 1] <= time) found++;
  return found;
}
