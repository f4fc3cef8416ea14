import type { QuoteRows } from '../rows/read-quotes.js';
import type { TradeRows } from '../rows/read-trades.js';
import { firstAtOrAfter } from '../rows/row-store.js';
import type { Evidence, LinePair } from './suspect-column.js';

const JUDGED_ROWS = 2000;
const FEWEST_COPIES = 30;
const FEWEST_SIZES = 5;
const MOST_COPIED = 0.6;
const MOST_SEARCHED_TIES = 20;
const MOST_PAIRS = 200;

/** Finds "trades" that have the very time, price and size of one side of a quote. Both kinds are in time order. */
export function findCopiedQuotes(trades: TradeRows, quotes: QuoteRows): (Evidence & { line: number }) | undefined {
  const { time, price, size, line } = trades.columns;
  const { time: bookTime, bid, ask, bidSize, askSize } = quotes.columns;
  const copies: number[] = [];
  const others: number[] = [];
  const sizes = new Set<number>();
  for (let row = 0; row < Math.min(trades.length, JUDGED_ROWS); row++) {
    const first = firstAtOrAfter(bookTime, time[row], 0, quotes.length);
    const end = Math.min(quotes.length, first + MOST_SEARCHED_TIES);
    const own = Math.fround(size[row]);
    let isCopy = false;
    for (let book = first; book < end && bookTime[book] === time[row] && !isCopy; book++)
      isCopy =
        (bid[book] === price[row] && bidSize[book] === own) || (ask[book] === price[row] && askSize[book] === own);
    (isCopy ? copies : others).push(line[row]);
    if (isCopy) sizes.add(own);
  }
  const share = copies.length / (copies.length + others.length);
  if (copies.length < FEWEST_COPIES || sizes.size < FEWEST_SIZES || share <= MOST_COPIED) return undefined;
  const wanted = others.slice(0, Math.min(MOST_PAIRS, copies.length));
  return {
    line: copies[0],
    unlike: wanted.map((other, i): LinePair => [copies[i], other]),
    alike: wanted.slice(1).map((other, i): LinePair => [wanted[i], other]),
  };
}
