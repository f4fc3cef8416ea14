import { MOST_EXCHANGES, NO_ORDERS, type QuoteRows, UNCHANGED } from '../rows/read-quotes.js';

/**
 * Fills in the side that a one-sided update leaves unchanged, and returns the number of such rows. The rows are in
 * time order, and nothing is carried over a silence longer than `maxGap`.
 */
export function carrySidesForward({ columns, length }: QuoteRows, maxGap: number): number {
  const { time, bid, ask, bidSize, askSize } = columns;
  let filled = 0;
  for (let i = 0; i < length; i++) {
    if (bid[i] !== UNCHANGED && ask[i] !== UNCHANGED) continue;
    const price = bid[i] === UNCHANGED ? bid : ask;
    const size = bid[i] === UNCHANGED ? bidSize : askSize;
    const isFresh = i > 0 && time[i] - time[i - 1] <= maxGap;
    price[i] = isFresh ? price[i - 1] : NO_ORDERS;
    if (isFresh) size[i] = size[i - 1];
    filled++;
  }
  return filled;
}

/** Replaces each exchange's own quote with the best of all exchanges at that time, and returns how many there are. */
export function combineExchanges({ columns, length }: QuoteRows, maxGap: number): number {
  const { time, exchange } = columns;
  const bids = new BestPrice(columns.bid, columns.bidSize, 1);
  const asks = new BestPrice(columns.ask, columns.askSize, -1);
  let exchanges = 0;
  for (let i = 0; i < length; i++) {
    if (i > 0 && time[i] - time[i - 1] > maxGap) {
      bids.clear();
      asks.clear();
    }
    exchanges = Math.max(exchanges, exchange[i] + 1);
    bids.update(i, exchange[i], exchanges);
    asks.update(i, exchange[i], exchanges);
  }
  return exchanges;
}

/** One side of every exchange's book. */
class BestPrice {
  private readonly prices = new Float64Array(MOST_EXCHANGES);
  private readonly sizes = new Float64Array(MOST_EXCHANGES);

  constructor(
    private readonly price: Float64Array,
    private readonly size: Float32Array,
    /** 1 when higher is better. */
    private readonly direction: number,
  ) {}

  clear(): void {
    this.prices.fill(NO_ORDERS);
  }

  update(row: number, exchange: number, exchanges: number): void {
    const { prices, sizes } = this;
    prices[exchange] = this.price[row];
    sizes[exchange] = this.size[row];
    let best = NO_ORDERS;
    let total = 0;
    for (let i = 0; i < exchanges; i++) {
      if (prices[i] === NO_ORDERS) continue;
      if (best === NO_ORDERS || (prices[i] - best) * this.direction > 0) {
        best = prices[i];
        total = 0;
      }
      if (prices[i] === best) total += sizes[i];
    }
    this.price[row] = best;
    this.size[row] = total;
  }
}
