import type { Model } from '../../models/core/model.js';
import { SESSION_BREAK } from '../../models/core/order-book.js';
import type { BookState } from '../quoter.js';
import { type FeatureTracker, featureTrackerOf } from './features.js';
import { isStubBook } from './stub-book.js';
import type { Tracking } from './tracking.js';
import { VarianceTracker } from './variance-tracker.js';

/** What a tracker needs to know of the dealer. Time is in seconds, in the model too. */
export interface TrackerSetup {
  readonly model: Model;
  readonly tracking: Tracking;
  readonly maxBookAge: number;
  /** ν before any move is seen. Default: the model's α. */
  readonly initialVariance?: number | undefined;
}

/** All that is learnt from a market's events. The live call and the backtest both quote from it. */
export class MarketTracker {
  /** The last event's time; −Infinity before any. */
  time = -Infinity;
  /** The last valid book and its time, which is −Infinity before any. */
  bookTime = -Infinity;
  bid = 0;
  ask = 0;
  sessionStart = 0;
  /** The start of the interval over which the mid's move is being measured, and the mid then. */
  intervalStart = 0;
  intervalMid = 0;
  readonly variance: VarianceTracker;
  readonly features: FeatureTracker | undefined;
  private readonly model: Model;
  private readonly maxBookAge: number;

  constructor({ model, tracking, maxBookAge, initialVariance = model.longRunVariance }: TrackerSetup) {
    this.model = model;
    this.maxBookAge = maxBookAge;
    this.variance = new VarianceTracker(initialVariance, tracking.varianceInterval, tracking.varianceHalfLife);
    this.features = featureTrackerOf(model);
  }

  get hasBook(): boolean {
    return this.bookTime > -Infinity;
  }

  get mid(): number {
    return (this.bid + this.ask) / 2;
  }

  /** The prices of the dealer's orders, NaN for none. Call it once before the events that a decision follows. */
  rest(bid: number, ask: number): void {
    this.features?.rest(bid, ask);
  }

  /** Lets time pass, which must not run backwards. Call it before each trade and book. */
  advance(time: number): void {
    this.time = time;
    // A stale book says nothing of the mid. If the session goes on, the next book makes up for the wait.
    if (this.hasBook) this.measureUntil(Math.min(time, this.bookTime + this.maxBookAge));
    this.features?.advance(time);
  }

  /** `side` is 1 for a buyer, −1 for a seller and 0 when unknown. */
  trade(price: number, size: number, side: number): void {
    this.features?.trade(price, size, side);
  }

  /** An unknown size is NaN. A book that is locked, crossed or one-sided is passed over, and the last valid one stands. */
  book(bid: number, bidSize: number, ask: number, askSize: number): void {
    if (!(bid < ask) || isEmptySide(bid, bidSize) || isEmptySide(ask, askSize) || isStubBook(bid, ask)) return;
    const { time } = this;
    if (time - this.bookTime > Math.max(SESSION_BREAK, this.maxBookAge)) {
      // The move since the last session is no part of the variance.
      this.sessionStart = time;
      this.startInterval(time, (bid + ask) / 2);
    } else {
      this.measureUntil(time);
    }
    this.bookTime = time;
    this.bid = bid;
    this.ask = ask;
    this.features?.book(bid, bidSize, ask, askSize);
  }

  /** Measures from here, with no move before to correct by. */
  startInterval(time: number, mid: number): void {
    this.intervalStart = time;
    this.intervalMid = mid;
    this.variance.lastMove = 0;
  }

  /** The state to quote, which needs a book. A caller in a loop passes an earlier one, to be written over. */
  state(inventory: number, state = emptyState()): BookState {
    const { horizon, impact } = this.model;
    state.midPrice = this.mid;
    state.variance = this.variance.variance;
    state.inventory = inventory;
    // A finite horizon starts with each session, and again whenever it has passed.
    const elapsed = this.time - this.sessionStart;
    state.time = horizon === Infinity ? 0 : elapsed < horizon ? elapsed : elapsed % horizon;
    // Events say nothing of a stochastic η, so it stays at the model's size.
    state.impact = impact.kind === 'stochastic' ? impact.size : 0;
    state.bestBid = this.bid;
    state.bestAsk = this.ask;
    state.bookAge = this.time - this.bookTime;
    this.features?.describe(state);
    return state;
  }

  /** Closes the intervals that ended before `time`. One that ends at an event's own time still takes the event in. */
  private measureUntil(time: number): void {
    const { variance } = this;
    const elapsed = time - this.intervalStart;
    if (elapsed <= variance.interval) return;
    const intervals = Math.ceil(elapsed / variance.interval) - 1;
    variance.observe(this.mid - this.intervalMid);
    if (intervals > 1) variance.observeStillness(intervals - 1);
    this.intervalMid = this.mid;
    this.intervalStart += Math.max(1, intervals) * variance.interval;
  }
}

export function emptyState(): BookState {
  return {
    midPrice: NaN,
    variance: NaN,
    inventory: 0,
    optionInventory: 0,
    time: 0,
    impact: 0,
    bestBid: NaN,
    bestAsk: NaN,
    optionBestBid: NaN,
    optionBestAsk: NaN,
    bookAge: 0,
  };
}

/** Feeds show a side with no orders as a price of 0. A real price of 0 comes with a size. */
function isEmptySide(price: number, size: number): boolean {
  return price === 0 && !(size > 0);
}
