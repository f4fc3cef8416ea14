import { BlockSums, blockAt } from '../../numerics/block-jackknife.js';
import type { Quotes } from '../market-data/market-data.js';
import { bookAt, type ClockedPeriod, midOf } from './trading-clock.js';

/** What fills were worth some time later, for each unit filled, before fees. */
export interface MarkOut {
  /** In seconds. */
  readonly horizon: number;
  /** The later mid less the price for a purchase, and the reverse for a sale. Absent with nothing to average. */
  readonly mean: number | undefined;
  readonly standardError: number | undefined;
  /** The units filled at least `horizon` before the end of their trading period. */
  readonly volume: number;
}

/** Scores fills against later mids. It alone reads ahead in the data, and nothing that it reads reaches a quote. */
export class MarkOuts {
  private readonly quotes: Quotes;
  private readonly horizons: readonly number[];
  private readonly seconds: number;
  private readonly books: Int32Array;
  /** For each horizon, the volume and then its gain. */
  private readonly sums: BlockSums;

  constructor(quotes: Quotes, horizons: readonly number[], tradingSeconds: number) {
    this.quotes = quotes;
    this.horizons = horizons;
    this.seconds = tradingSeconds;
    this.books = new Int32Array(horizons.length);
    this.sums = new BlockSums(2 * horizons.length);
  }

  /** `quantity` is negative for a sale, and `book` stood just before the fill. */
  add(period: ClockedPeriod, book: number, time: number, price: number, quantity: number): void {
    const block = blockAt((time + period.shift) / this.seconds);
    for (let i = 0; i < this.horizons.length; i++) {
      const horizon = this.horizons[i];
      if (time + horizon > period.end) continue;
      this.books[i] = horizon === 0 ? book : bookAt(this.quotes, period, this.books[i], time + horizon);
      this.sums.add(block, 2 * i, Math.abs(quantity));
      this.sums.add(block, 2 * i + 1, quantity * (midOf(this.quotes, this.books[i]) - price));
    }
  }

  result(): MarkOut[] {
    const totals = this.sums.totals();
    return this.horizons.map((horizon, i) => {
      const { value, standardError } = this.sums.measure((part) => part[2 * i + 1] / part[2 * i]);
      return {
        horizon,
        mean: totals[2 * i] > 0 ? value : undefined,
        standardError: Number.isFinite(standardError) ? standardError : undefined,
        volume: totals[2 * i],
      };
    });
  }
}
