import type { Model } from '../../models/core/model.js';
import { OrderBookTracker } from '../../models/order-book/tracker.js';
import type { BookState } from '../quoter.js';

/**
 * What a variant follows besides the book and ν. It hears each event once, in order, and all that it remembers is in
 * `values`, so the same events give the same state however they are split over calls.
 */
export interface FeatureTracker {
  /** Names the meaning of `values`, from 1 to 255. Memory of another layout is dropped, and tracking starts afresh. */
  readonly layout: number;
  /** At most 100, to fit a memory of 1 KiB. They are overwritten with the caller's before anything is heard. */
  readonly values: number[];
  /** The prices of the caller's orders, NaN for none. It comes once, before a call's events. */
  rest(bid: number, ask: number): void;
  /** It comes before each event, and alone when only time passes. */
  advance(time: number): void;
  /** `side` is 1 for a buyer, −1 for a seller and 0 when unknown. An unknown size is NaN. */
  trade(price: number, size: number, side: number): void;
  /** Valid books only. */
  book(bid: number, bidSize: number, ask: number, askSize: number): void;
  /** Writes the features into the state. A variant that would keep a resting order does so by quoting its price. */
  describe(state: BookState): void;
}

/** A fresh tracker of the model's own features, if it has any. */
export function featureTrackerOf({ orderBook }: Model): FeatureTracker | undefined {
  return orderBook && new OrderBookTracker(orderBook);
}
