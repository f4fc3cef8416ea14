import type { Quotes, Trades } from '../market-data/market-data.js';
import { type Moments, sameTimeLimit } from './moments.js';
import { midOf } from './trading-clock.js';

/**
 * When a trade at a quote's own price fills it: never (`through`), once the size shown ahead of it has traded
 * (`queue`), or at once (`touch`). A trade at a price beyond the quote always does, and so does a book that reaches it.
 */
export type FillRule = 'through' | 'queue' | 'touch';

/** A print at the order's price, a print beyond it, or the other side of the book reaching it. */
export type FillCause = 'at_price' | 'through' | 'crossed';

/** In seconds, for a backtest and a fit alike. */
export const DEFAULT_LATENCY = 0.01;

export interface OrderRules {
  readonly fillRule: FillRule;
  /** Prices within this of each other are the same level: a hundredth of a tick, or 0 with no grid. */
  readonly tolerance: number;
}

/** Sent changes are dropped from the front of their queue in batches of this many numbers. */
const COMPACT_AFTER = 3 * 1024;

/**
 * One side's post-only order in the strict replay, and the changes to it that are on their way to the venue. For each
 * trading period call `open`; then for each moment `step`, and after it `send`. A price of NaN is no order.
 */
export class RestingOrder {
  /** 1 for a bid, −1 for an ask. */
  readonly sign: number;
  /** The price last sent, while that order may still be live: what a trading system would report as resting. */
  sent = Number.NaN;
  /** The size ahead of the order at its price; Infinity while that level is out of sight behind the top of the book. */
  ahead = 0;
  /** Orders, changes and cancellations sent. */
  messages = 0;
  /** How many orders the venue refused because they would have traded on arrival. */
  rejected = 0;
  /** When the next change reaches the venue. */
  nextArrival = Infinity;
  /** Of the last fill. */
  fillPrice = Number.NaN;
  fillCause: FillCause = 'at_price';

  /** The price that the venue holds, times `sign` so that higher is more aggressive; −Infinity for none. */
  private level = -Infinity;
  private size = 0;
  private remaining = 0;
  private book = 0;
  /** Arrival time, level and size of each change, from `head` up to `tail`. */
  private readonly inFlight: number[] = [];
  private head = 0;
  private tail = 0;
  private readonly moments: Moments;
  private readonly quotes: Quotes;
  private readonly trades: Trades;
  private readonly own: Float64Array;
  private readonly ownSize: Float32Array;
  private readonly opposite: Float64Array;
  private readonly rule: FillRule;
  private readonly tolerance: number;

  constructor(moments: Moments, sign: 1 | -1, { fillRule, tolerance }: OrderRules) {
    const { quotes, trades } = moments.data;
    this.sign = sign;
    this.moments = moments;
    this.quotes = quotes;
    this.trades = trades;
    this.own = sign > 0 ? quotes.bid : quotes.ask;
    this.ownSize = sign > 0 ? quotes.bidSize : quotes.askSize;
    this.opposite = sign > 0 ? quotes.ask : quotes.bid;
    this.rule = fillRule;
    this.tolerance = tolerance;
  }

  get isLive(): boolean {
    return this.level > -Infinity;
  }

  /** The price that the venue holds. */
  get price(): number {
    return this.isLive ? this.sign * this.level : Number.NaN;
  }

  /** A trading period opens with no order, since a venue cancels at the close. */
  open(): void {
    this.level = -Infinity;
    this.forgetChanges();
  }

  /** Asks the venue to place, move or cancel the order, unless that was the last thing sent. */
  send(price: number, size: number, arrival: number): void {
    const cancels = Number.isNaN(price);
    if (cancels ? Number.isNaN(this.sent) : price === this.sent) return;
    const { inFlight } = this;
    this.sent = price;
    this.messages++;
    if (this.head === this.tail) this.nextArrival = arrival;
    inFlight[this.tail++] = arrival;
    inFlight[this.tail++] = cancels ? -Infinity : this.sign * price;
    inFlight[this.tail++] = size;
  }

  /** Takes the order through one moment, and returns the size filled. All of it filled at `fillPrice`. */
  step(moment: number): number {
    const { time, firstEvent, events, book } = this.moments;
    while (this.arrivesBefore(time[moment])) this.arrive();
    if (!this.isLive) {
      this.book = book[moment];
      return 0;
    }
    let filled = 0;
    for (let i = firstEvent[moment]; i < firstEvent[moment + 1]; i++) filled += this.see(events[i]);
    return filled;
  }

  /** A change that arrives at the very time of an event misses it. */
  arrivesBefore(time: number): boolean {
    return this.nextArrival < time && sameTimeLimit(this.nextArrival) < time;
  }

  /** The next change reaches the venue, and joins the back of the queue at its price. */
  arrive(): void {
    const { inFlight } = this;
    this.level = inFlight[this.head + 1];
    this.remaining = this.size = inFlight[this.head + 2];
    this.head += 3;
    if (this.head === this.tail || (this.head >= COMPACT_AFTER && 2 * this.head >= this.tail)) {
      inFlight.copyWithin(0, this.head, this.tail);
      this.tail -= this.head;
      this.head = 0;
    }
    this.nextArrival = this.head < this.tail ? inFlight[this.head] : Infinity;
    this.ahead = Infinity;
    if (this.isLive && this.meetBook()) {
      this.level = -Infinity;
      this.rejected++;
      if (this.head === this.tail) this.sent = Number.NaN;
    }
  }

  /** One of `Moments.events`, and the size that it fills. `step` is this for a whole moment, after the arrivals. */
  see(event: number): number {
    if (event < 0) return this.isLive ? this.meetPrint(~event) : 0;
    this.book = event;
    return this.isLive && this.meetBook() ? this.take(this.remaining, 'crossed') : 0;
  }

  /** Moves up the queue, which can be no longer than the book shows, and says whether the other side has reached us. */
  private meetBook(): boolean {
    const { book } = this;
    const gap = this.gapTo(this.own[book]);
    if (gap > 0) this.ahead = 0;
    else if (gap === 0 && this.ownSize[book] < this.ahead) this.ahead = this.ownSize[book];
    return gap > 0 && this.gapTo(this.opposite[book]) >= 0;
  }

  /** A print with no size is taken to be large. */
  private meetPrint(print: number): number {
    const { sign, trades } = this;
    const side = trades.side[print];
    const gap = this.gapTo(trades.price[print]);
    if (side === sign || gap < 0) return 0;
    const size = trades.size[print] > 0 ? trades.size[print] : Infinity;
    if (gap > 0) {
      this.ahead = 0;
      return this.take(size, 'through');
    }
    // With no stated aggressor, a print at our price came our way only if it lies on our side of the mid.
    const cameOurWay = side === -sign || this.gapTo(midOf(this.quotes, this.book)) < 0;
    if (this.rule === 'through' || !cameOurWay) return 0;
    if (this.rule === 'touch') return this.take(size, 'at_price');
    if (this.ahead === Infinity) return 0;
    const queued = Math.min(this.ahead, size);
    this.ahead -= queued;
    return size > queued ? this.take(size - queued, 'at_price') : 0;
  }

  private take(available: number, cause: FillCause): number {
    const filled = Math.min(this.remaining, available);
    this.fillPrice = this.price;
    this.fillCause = cause;
    this.remaining -= filled;
    if (this.remaining <= 1e-12 * this.size) this.level = -Infinity;
    // Changes decided before the fill are void: each would restore the full size without regard to the new position.
    this.forgetChanges();
    return filled;
  }

  private forgetChanges(): void {
    this.head = this.tail = 0;
    this.nextArrival = Infinity;
    this.sent = this.price;
  }

  /** How much more aggressive the order is than a price; 0 at the same level. */
  private gapTo(price: number): number {
    const gap = this.level - this.sign * price;
    return Math.abs(gap) <= Math.max(this.tolerance, 8 * Number.EPSILON * Math.abs(price)) ? 0 : gap;
  }
}
