import type { MarketData } from '../market-data/market-data.js';
import { bookAt, type TradingClock } from './trading-clock.js';

// Rows that share a time do not say which came first. These checks read it from the data as a whole.

/** Quotes are taken to come first when that explains all but this share of at least this many misplaced prints. */
const MAX_SHARE_UNEXPLAINED = 0.1;
const MIN_MISPLACED = 20;

/** About the chance that an order has the same time as the last on its side, given how finely trades are timed. */
export function chanceOfSharedTime({ trades: { time } }: MarketData, clock: TradingClock): number {
  let resolution = clock.seconds;
  let instants = 1;
  for (let print = 1; print < time.length; print++) {
    const gap = time[print] - time[print - 1];
    if (gap === 0) continue;
    resolution = Math.min(resolution, gap);
    instants++;
  }
  return (resolution * instants) / (2 * clock.seconds);
}

/**
 * Whether a quote with a trade's own time is the book that the trade met, and not its consequence. A print should
 * reach the touch of the book that it met, so the prints that fall short of each candidate decide.
 */
export function quotesComeFirst({ trades, quotes }: MarketData, clock: TradingClock): boolean {
  const fallsShort = (print: number, book: number): boolean => {
    const price = trades.price[print];
    const side = trades.side[print];
    return (side < 0 || price < quotes.ask[book]) && (side > 0 || price > quotes.bid[book]);
  };
  let shortOfEarlier = 0;
  let shortOfShared = 0;
  for (const period of clock.periods) {
    let shared = period.firstQuote;
    for (let print = period.firstTrade; print < period.endTrade; print++) {
      const earlier = trades.book[print];
      shared = bookAt(quotes, period, Math.max(shared, earlier), trades.time[print]);
      if (shared === earlier) continue;
      if (fallsShort(print, earlier)) shortOfEarlier++;
      if (fallsShort(print, shared)) shortOfShared++;
    }
  }
  return shortOfEarlier >= MIN_MISPLACED && shortOfShared <= MAX_SHARE_UNEXPLAINED * shortOfEarlier;
}
