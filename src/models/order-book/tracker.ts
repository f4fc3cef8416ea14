import { type BookScales, type OrderBookState, SESSION_BREAK } from '../core/order-book.js';
import { aggressorOf, NO_PLACE, QueuePlace } from './queue-place.js';

/** The features' memories, in mean times between trades. */
export const MEMORIES: readonly number[] = [0.05, 0.5, 4, 30];
const COUNT = MEMORIES.length;
/** The memory of the average spread. */
const SPREAD_MEMORY = 1;

// Where each number is kept. Sums are per second and in the market's own units, so they outlive a new calibration.
const [TIME, BOOK_TIME, BID, ASK, BID_SIZE, ASK_SIZE, SPREAD] = [0, 1, 2, 3, 4, 5, 6];
/** Of the events that share the latest time: the net size bought, whether any was a trade, and the mid's move. */
const [NET_SIZE, HAS_TRADED, NET_MOVE] = [7, 8, 9];
const FLOW = 10;
const TREND = FLOW + COUNT;
const TRADES = TREND + COUNT;
const MOVES = TRADES + COUNT;
/** How much of each memory has been filled since the session began, from 0 to 1. */
const FILLED = MOVES + COUNT;
const PLACES = FILLED + COUNT;
/** A plain array, since the live call makes a tracker each time, and a typed one is slow to allocate. */
const FRESH = [
  -Infinity,
  -Infinity,
  ...Array(SPREAD - BID).fill(Number.NaN),
  ...Array(PLACES - SPREAD).fill(0),
  ...NO_PLACE,
  ...NO_PLACE,
] as number[];

const signedRoot = (size: number): number => Math.sign(size) * Math.sqrt(Math.abs(size));

/**
 * Follows the order flow, the mid and the dealer's places in the queues, one event at a time. Events that share a
 * time count as one, so a sweep weighs the same however many prints and books report it.
 */
export class OrderBookTracker {
  /** Callers hold `values` across upgrades: a change to their meaning needs a new layout. */
  readonly layout = 1;
  readonly values: number[];
  private readonly scales: BookScales;
  private readonly bidPlace: QueuePlace;
  private readonly askPlace: QueuePlace;

  constructor(scales: BookScales) {
    const values = FRESH.slice();
    this.values = values;
    this.scales = scales;
    this.bidPlace = new QueuePlace(1, scales, values, PLACES);
    this.askPlace = new QueuePlace(-1, scales, values, PLACES + NO_PLACE.length);
  }

  /** The prices of the dealer's orders, NaN for none. A new one is taken to have been sent at the last event. */
  rest(bid: number, ask: number): void {
    const v = this.values;
    this.bidPlace.rest(bid, v[TIME], v[BID], v[BID_SIZE]);
    this.askPlace.rest(ask, v[TIME], v[ASK], v[ASK_SIZE]);
  }

  advance(time: number): void {
    const v = this.values;
    const elapsed = time - v[TIME];
    if (!(elapsed > 0)) return;
    v[TIME] = time;
    if (v[BOOK_TIME] === -Infinity) return;
    v[NET_SIZE] = v[HAS_TRADED] = v[NET_MOVE] = 0;
    for (let i = 0; i < COUNT; i++) {
      const kept = Math.exp(-elapsed / this.memory(i));
      v[FLOW + i] *= kept;
      v[TREND + i] *= kept;
      v[TRADES + i] *= kept;
      v[MOVES + i] *= kept;
      v[FILLED + i] = 1 - (1 - v[FILLED + i]) * kept;
      if (i === SPREAD_MEMORY) v[SPREAD] += (1 - kept) * (v[ASK] - v[BID] - v[SPREAD]);
    }
    this.bidPlace.advance(time, v[BID], v[BID_SIZE]);
    this.askPlace.advance(time, v[ASK], v[ASK_SIZE]);
  }

  /** `side` is 1 for a buyer, −1 for a seller and 0 when unknown. A trade of unknown size counts as one order. */
  trade(price: number, size: number, side: number): void {
    const v = this.values;
    if (v[BOOK_TIME] === -Infinity) return;
    const aggressor = aggressorOf(side, price, (v[BID] + v[ASK]) / 2, this.scales.tickSize);
    const before = signedRoot(v[NET_SIZE]);
    v[NET_SIZE] += aggressor * (size > 0 ? size : this.scales.orderSize);
    this.add(FLOW, signedRoot(v[NET_SIZE]) - before);
    this.add(TRADES, 1 - v[HAS_TRADED]);
    v[HAS_TRADED] = 1;
    this.bidPlace.trade(price, size, aggressor);
    this.askPlace.trade(price, size, aggressor);
  }

  /** A valid book. An unknown size is NaN. */
  book(bid: number, bidSize: number, ask: number, askSize: number): void {
    const v = this.values;
    const move = (bid + ask) / 2 - (v[BID] + v[ASK]) / 2;
    if (v[TIME] - v[BOOK_TIME] > SESSION_BREAK) {
      v.fill(0, NET_SIZE, FILLED);
      for (let i = 0; i < COUNT; i++) v[FILLED + i] = -Math.expm1(-1 / MEMORIES[i]);
      v[SPREAD] = ask - bid;
    } else if (move !== 0) {
      for (let i = 0; i < COUNT; i++) v[TREND + i] += move;
      this.add(MOVES, Math.abs(v[NET_MOVE] + move) - Math.abs(v[NET_MOVE]));
      v[NET_MOVE] += move;
    }
    v[BOOK_TIME] = v[TIME];
    v[BID] = bid;
    v[ASK] = ask;
    v[BID_SIZE] = bidSize;
    v[ASK_SIZE] = askSize;
    this.bidPlace.book(bid, bidSize);
    this.askPlace.book(ask, askSize);
  }

  /** It needs a book. */
  state(): OrderBookState {
    const v = this.values;
    return {
      bidSize: v[BID_SIZE],
      askSize: v[ASK_SIZE],
      flow: [v[FLOW], v[FLOW + 1], v[FLOW + 2], v[FLOW + 3]],
      trend: [v[TREND], v[TREND + 1], v[TREND + 2], v[TREND + 3]],
      tradeRate: [this.rate(TRADES, 0), this.rate(TRADES, 1), this.rate(TRADES, 2), this.rate(TRADES, 3)],
      moveRate: [this.rate(MOVES, 0), this.rate(MOVES, 1), this.rate(MOVES, 2), this.rate(MOVES, 3)],
      averageSpread: v[SPREAD],
      restingBid: this.bidPlace.price,
      restingAsk: this.askPlace.price,
      aheadOfBid: this.bidPlace.ahead,
      aheadOfAsk: this.askPlace.ahead,
    };
  }

  describe(state: { orderBook?: OrderBookState | undefined }): void {
    state.orderBook = this.state();
  }

  private memory(index: number): number {
    return MEMORIES[index] * this.scales.timeScale;
  }

  private add(sums: number, amount: number): void {
    for (let i = 0; i < COUNT; i++) this.values[sums + i] += amount / this.memory(i);
  }

  /** A move that is taken back within its instant can leave a rounding error below 0. */
  private rate(sums: number, index: number): number {
    return Math.max(0, this.values[sums + index]) / this.values[FILLED + index];
  }
}
