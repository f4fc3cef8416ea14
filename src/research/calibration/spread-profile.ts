import { BLOCKS, blockAt } from '../../numerics/block-jackknife.js';
import { quantileOf, sortedSample } from '../../numerics/sample-statistics.js';
import type { Quotes } from '../market-data/market-data.js';
import type { Orders } from '../replay/orders.js';
import { halfSpreadOf, type TradingClock } from '../replay/trading-clock.js';

/** Bins resolve the typical half spread this finely; the last holds all that are far wider. */
const BINS_PER_TYPICAL = 64;
const BINS = 4096;

/** The time that the book spent at one half spread. */
export interface SpreadBin {
  readonly halfSpread: number;
  /** By block of the sample. */
  readonly seconds: Float64Array;
}

/** The median half spread that orders met. Unlike the median over time, it is not set by hours when nothing trades. */
export function typicalHalfSpread(quotes: Quotes, orders: Orders): number {
  const sample = sortedSample(orders.count, (order) => halfSpreadOf(quotes, orders.book[order]));
  return quantileOf(sample, 0.5);
}

/** How long the book stood at each half spread: the exposure that counts of orders are divided by. */
export function spreadProfile(quotes: Quotes, clock: TradingClock, typical: number): SpreadBin[] {
  const seconds = new Float64Array(BINS * BLOCKS);
  const weighted = new Float64Array(BINS);
  for (const { firstQuote, endQuote, end, shift } of clock.periods) {
    for (let book = firstQuote; book < endQuote; book++) {
      const duration = (book + 1 < endQuote ? quotes.time[book + 1] : end) - quotes.time[book];
      const halfSpread = halfSpreadOf(quotes, book);
      const bin = Math.min(BINS - 1, Math.round((halfSpread / typical) * BINS_PER_TYPICAL));
      seconds[bin * BLOCKS + blockAt((quotes.time[book] + shift) / clock.seconds)] += duration;
      weighted[bin] += duration * halfSpread;
    }
  }
  const bins: SpreadBin[] = [];
  for (let bin = 0; bin < BINS; bin++) {
    if (weighted[bin] === 0) continue;
    const byBlock = seconds.subarray(bin * BLOCKS, (bin + 1) * BLOCKS);
    bins.push({ halfSpread: weighted[bin] / byBlock.reduce((sum, value) => sum + value, 0), seconds: byBlock });
  }
  return bins;
}
