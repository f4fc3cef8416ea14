import type { BookScales } from '../core/order-book.js';

/** A place takes this many numbers of the array that holds it. */
export const PLACE_VALUES = 3;
const [PRICE, AHEAD, ARRIVAL] = [0, 1, 2];

/** Prices within this part of a tick are the same level. */
export const SAME_LEVEL = 0.01;

/**
 * Estimates the size ahead of one resting order from public events alone. The order joins behind all that is shown
 * when it arrives, moves up as trades print at its price, and is never behind more than the book shows.
 */
export class QueuePlace {
  private readonly sign: number;
  private readonly latency: number;
  private readonly tolerance: number;
  private readonly values: Float64Array;

  /** `sign` is 1 for a bid and −1 for an ask. All that is remembered is in `values`. */
  constructor(sign: number, scales: BookScales, values: Float64Array = new Float64Array(PLACE_VALUES)) {
    this.sign = sign;
    this.latency = scales.latency;
    this.tolerance = SAME_LEVEL * scales.tickSize;
    this.values = values;
    values[PRICE] = Number.NaN;
    values[AHEAD] = Infinity;
    values[ARRIVAL] = Infinity;
  }

  /** NaN for no order. */
  get price(): number {
    return this.values[PRICE];
  }

  get ahead(): number {
    return this.values[AHEAD];
  }

  /** The order's price. If it is new, it was sent at `time`, when `touch` was its side's best price. */
  rest(price: number, time: number, touch: number, shown: number): void {
    const { values } = this;
    if (Math.abs(price - values[PRICE]) <= this.tolerance) return;
    values[PRICE] = price;
    values[ARRIVAL] = Number.isNaN(price) ? Infinity : time + this.latency;
    this.join(touch, shown);
  }

  /** Lets time pass under the book that stands. */
  advance(time: number, touch: number, shown: number): void {
    // An order that arrives at the very time of an event misses it, however the sum was rounded.
    if (!(time - this.values[ARRIVAL] > 1e-9 + 8 * Number.EPSILON * Math.abs(time))) return;
    this.values[ARRIVAL] = Infinity;
    this.join(touch, shown);
  }

  /** `aggressor` is 1 for a buyer and −1 for a seller. */
  trade(price: number, size: number, aggressor: number): void {
    const { values } = this;
    if (aggressor !== -this.sign || values[ARRIVAL] < Infinity || !(size > 0)) return;
    if (Math.abs(price - values[PRICE]) <= this.tolerance) values[AHEAD] = Math.max(0, values[AHEAD] - size);
  }

  book(touch: number, shown: number): void {
    const { values } = this;
    const lead = this.sign * (values[PRICE] - touch);
    if (lead > this.tolerance) values[AHEAD] = 0;
    else if (lead >= -this.tolerance && shown < values[AHEAD]) values[AHEAD] = shown;
  }

  private join(touch: number, shown: number): void {
    this.values[AHEAD] = Infinity;
    this.book(touch, shown);
  }
}

/** Who traded: the stated side, or else the side of the mid on which the print lies; 0 at the mid. */
export function aggressorOf(side: number, price: number, mid: number, tickSize: number): number {
  if (side !== 0) return side;
  return Math.abs(price - mid) > SAME_LEVEL * tickSize ? Math.sign(price - mid) : 0;
}
