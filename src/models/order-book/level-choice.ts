import { INSIDE, type SideView, TOUCH } from './features.js';
import type { FittedBook } from './fitted-book.js';
import { SAME_LEVEL } from './queue-place.js';

/** The prices that a venue accepts. */
export interface Grid {
  floor(price: number, magnitude?: number): number;
  ceil(price: number, magnitude?: number): number;
}

/**
 * Chooses one side's price: the level with the most to earn, λ (m − cost), or none if no level earns. A caller in a
 * loop keeps one for each side, sets what it knows, and calls `choose`. Prices here are plain ones, not signed.
 */
export class LevelChoice {
  /** The dealer's order on this side, NaN for none, and the size ahead of it. */
  resting = Number.NaN;
  ahead = Infinity;
  /** The most aggressive price that may be chosen. */
  nearest: number;

  /** The price chosen, NaN for none, and what it earns: per unit and second, with its queue and message counted. */
  price = Number.NaN;
  value = 0;
  /** The orders that it fills per second. */
  chosenRate = 0;
  /** Of the price last given to `assess`: its mark-out before fees, and the orders filled per second. */
  markOut = 0;
  rate = 0;

  private readonly side: SideView;
  private book: FittedBook;
  private shared = 0;

  constructor(book: FittedBook, side: SideView) {
    this.book = book;
    this.side = side;
    this.nearest = side.sign * Infinity;
  }

  /** Another fit in the same scales. */
  use(book: FittedBook): void {
    this.book = book;
  }

  /** `cost` is what a fill gives up on each unit: the fee, and the fall in the position's value. Infinity closes the side. */
  choose(cost: number, grid: Grid): void {
    const { side, book } = this;
    const { sign, touch } = side;
    const { levels, tickSize } = book.fit;
    const same = SAME_LEVEL * tickSize;
    const highest = Math.min(sign * this.nearest + same, side.opposite - same);
    const resting = sign * this.resting;
    this.shared = book.marketMarkOut(side);
    this.price = Number.NaN;
    this.value = this.chosenRate = 0;
    if (cost === Infinity) return;
    // An order that the book has left further behind than any level is outside what was measured.
    if (resting <= highest && resting >= touch - levels[levels.length - 1] - same) {
      const onGrid = this.onGrid(resting, grid);
      if (resting - onGrid <= same) this.consider(onGrid, cost, true);
    }
    for (let i = 0; i < levels.length; i++) {
      if (touch - levels[i] > highest) continue;
      const price = this.onGrid(touch - levels[i], grid);
      if (!(Math.abs(price - resting) <= same)) this.consider(price, cost, false);
    }
  }

  /** Sets `markOut` and `rate` for an order at this price, in the state of the last `choose`. */
  assess(plainPrice: number): void {
    const { side, book } = this;
    const price = side.sign * plainPrice;
    const zone = side.zoneOf(price);
    const rests = Math.abs(plainPrice - this.resting) <= SAME_LEVEL * book.fit.tickSize;
    const ahead = this.aheadOf(zone, rests);
    this.markOut = this.shared + book.orderMarkOut(side, price, zone, ahead);
    this.rate = book.rate(side, price, zone, ahead);
  }

  private consider(price: number, cost: number, rests: boolean): void {
    const { side, book } = this;
    const { margin, messageCost, queueValue } = book.fit;
    const zone = side.zoneOf(price);
    if (!book.covers[zone]) return;
    const ahead = this.aheadOf(zone, rests);
    const base = this.shared - cost - (rests ? 0 : margin);
    const gain = base + book.orderMarkOut(side, price, zone, ahead);
    // A place in the queue may reach its front, and can be given up before then.
    const frontGain = zone === TOUCH && ahead > 0 ? base + book.orderMarkOut(side, price, zone, 0) : 0;
    if (!rests && gain <= 0 && frontGain <= 0) return;
    const rate = book.rate(side, price, zone, ahead);
    let value = gain * rate + (rests ? messageCost : -messageCost);
    if (frontGain > 0) value += queueValue * frontGain * book.rate(side, price, zone, 0);
    if (value > this.value) {
      this.value = value;
      this.chosenRate = rate;
      this.price = side.sign * price + 0;
    }
  }

  private aheadOf(zone: number, rests: boolean): number {
    return rests && zone !== INSIDE ? this.ahead : this.side.aheadOfNew(zone);
  }

  private onGrid(price: number, grid: Grid): number {
    return this.side.sign > 0 ? grid.floor(price, this.side.touch) : -grid.ceil(-price, this.side.touch);
  }
}

/** Chooses both sides, at least `gap` apart. If they come closer, the side with less to earn chooses again. */
export function chooseBoth(
  bid: LevelChoice,
  bidCost: number,
  ask: LevelChoice,
  askCost: number,
  grid: Grid,
  gap: number,
): void {
  bid.choose(bidCost, grid);
  ask.choose(askCost, grid);
  if (!(ask.price - bid.price < gap * (1 - 1e-6))) return;
  const yields = bid.value < ask.value ? bid : ask;
  const { nearest } = yields;
  yields.nearest = yields === bid ? ask.price - gap : bid.price + gap;
  yields.choose(yields === bid ? bidCost : askCost, grid);
  yields.nearest = nearest;
}
