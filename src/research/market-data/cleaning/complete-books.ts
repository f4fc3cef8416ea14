import { dataError, optionName, shown } from '../data-error.js';
import { columnLabel, type Layout } from '../layouts/layout.js';
import type { Ledger } from '../rows/ledger.js';
import { BLANK, MOST_EXCHANGES, NO_ORDERS, type QuoteRows, UNCHANGED, ZERO } from '../rows/read-quotes.js';

/** In a feed of updates the missing side changes at least this often, whereas an empty side stays empty for a while. */
const FEWEST_SWITCHES = 0.1;
/** Venues' own books seldom cross each other. Stale copies of the best of all often do. */
const MOST_CROSSED = 0.25;
const FEWEST_JUDGED_BOOKS = 100;

/** Makes each row the whole top of the book. The rows are in time order. */
export function completeBooks(rows: QuoteRows, ledger: Ledger, layout: Layout, maxGap: number): void {
  for (const [mark, spelling] of [
    [BLANK, 'a blank price'],
    [ZERO, 'a price of 0'],
  ] as const) {
    const empty = settleMissingSides(rows, mark);
    if (empty > 0)
      ledger.note(`In ${empty} rows ${spelling} was taken as a side without orders; see ${optionName('missingSide')}.`);
  }
  const { venue } = layout.columns;
  const oneSided = venue === undefined ? carrySidesForward(rows, maxGap) : 0;
  if (oneSided > 0) ledger.note(`${oneSided} rows updated one side, and the other was carried forward.`);
  if (venue === undefined) return;
  const exchanges = combineExchanges(rows, maxGap);
  if (exchanges === 1) return;
  ledger.note(`The quotes of ${exchanges} exchanges were combined into the best of all.`);
  if (layout.vendor?.hasBookPerExchange || rows.length < FEWEST_JUDGED_BOOKS || shareCrossed(rows) <= MOST_CROSSED)
    return;
  const problem = `the books of the venues in ${shown(columnLabel(layout, venue))} often cross each other`;
  const fix = `choose one with ${optionName('exchange')}, or put venue=none in ${optionName('quoteColumns')} if every row is the best of all`;
  throw dataError('AMBIGUOUS_DATA', ledger.name, `${problem}; ${fix}`);
}

/** Decides whether a mark means an unchanged side or an empty one, and returns the number of rows with an empty one. */
function settleMissingSides({ columns: { bid, ask }, length }: QuoteRows, mark: number): number {
  let [marked, oneSided, twoSided, switches, lastSide] = [0, 0, 0, 0, 0];
  for (let i = 0; i < length; i++) {
    if (bid[i] > 0 && ask[i] > 0) twoSided++;
    if (bid[i] !== mark && ask[i] !== mark) continue;
    marked++;
    if (bid[i] === ask[i]) continue;
    const side = bid[i] === mark ? 1 : -1;
    if (side === -lastSide) switches++;
    lastSide = side;
    oneSided++;
  }
  if (marked === 0) return 0;
  const meaning = twoSided === 0 || switches > Math.max(1, FEWEST_SWITCHES * oneSided) ? UNCHANGED : NO_ORDERS;
  for (let i = 0; i < length; i++) {
    if (bid[i] === mark) bid[i] = meaning;
    if (ask[i] === mark) ask[i] = meaning;
  }
  return meaning === NO_ORDERS ? marked : 0;
}

function shareCrossed({ columns: { time, bid, ask }, length }: QuoteRows): number {
  let [crossed, books] = [0, 0];
  for (let i = 0; i < length; i++) {
    if (i + 1 < length && time[i + 1] === time[i]) continue;
    books++;
    if (ask[i] > 0 && bid[i] >= ask[i]) crossed++;
  }
  return crossed / books;
}

/**
 * Fills in the side that a one-sided update leaves unchanged, and returns the number of such rows. The rows are in
 * time order, and nothing is carried over a silence longer than `maxGap`.
 */
function carrySidesForward({ columns, length }: QuoteRows, maxGap: number): number {
  const { time, bid, ask, bidSize, askSize } = columns;
  let filled = 0;
  for (let i = 0; i < length; i++) {
    if (bid[i] !== UNCHANGED && ask[i] !== UNCHANGED) continue;
    const isFresh = i > 0 && time[i] - time[i - 1] <= maxGap;
    if (bid[i] === UNCHANGED) {
      bid[i] = isFresh ? bid[i - 1] : NO_ORDERS;
      if (isFresh) bidSize[i] = bidSize[i - 1];
    }
    if (ask[i] === UNCHANGED) {
      ask[i] = isFresh ? ask[i - 1] : NO_ORDERS;
      if (isFresh) askSize[i] = askSize[i - 1];
    }
    filled++;
  }
  return filled;
}

/** Replaces each exchange's own quote with the best of all exchanges at that time, and returns how many there are. */
function combineExchanges({ columns, length }: QuoteRows, maxGap: number): number {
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
    if (this.price[row] !== UNCHANGED) {
      prices[exchange] = this.price[row];
      sizes[exchange] = this.size[row];
    }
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
