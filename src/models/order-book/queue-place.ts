import type { BookScales } from '../core/order-book.js';

/** The numbers of a place with no order. */
export const NO_PLACE: readonly number[] = [Number.NaN, Infinity, Infinity];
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
  private readonly values: number[];
  private readonly at: number;

  /** `sign` is 1 for a bid and −1 for an ask. All that is remembered is in `values`, from the index `at`. */
  constructor(sign: number, scales: BookScales, values: number[] = [...NO_PLACE], at = 0) {
    this.sign = sign;
    this.latency = scales.latency;
    this.tolerance = SAME_LEVEL * scales.tickSize;
    this.values = values;
    this.at = at;
  }

  /** NaN for no order. */
  get price(): number {
    return this.values[this.at + PRICE];
  }

  get ahead(): number {
    return this.values[this.at + AHEAD];
  }

  /** The order's price. If it is new, it was sent at `time`, when `touch` was its side's best price. */
  rest(price: number, time: number, touch: number, shown: number): void {
    const { values, at } = this;
    if (Math.abs(price - values[at + PRICE]) <= this.tolerance) return;
    values[at + PRICE] = price;
    values[at + ARRIVAL] = Number.isNaN(price) ? Infinity : time + this.latency;
    this.join(touch, shown);
  }

  /** Lets time pass under the book that stands. */
  advance(time: number, touch: number, shown: number): void {
    // An order that arrives at the very time of an event misses it, however the sum was rounded.
    if (!(time - this.values[this.at + ARRIVAL] > 1e-9 + 8 * Number.EPSILON * Math.abs(time))) return;
    this.values[this.at + ARRIVAL] = Infinity;
    this.join(touch, shown);
  }

  /** `aggressor` is 1 for a buyer and −1 for a seller. */
  trade(price: number, size: number, aggressor: number): void {
    const { values, at } = this;
    if (aggressor !== -this.sign || values[at + ARRIVAL] < Infinity || !(size > 0)) return;
    if (Math.abs(price - values[at + PRICE]) <= this.tolerance)
      values[at + AHEAD] = Math.max(0, values[at + AHEAD] - size);
  }

  book(touch: number, shown: number): void {
    const { values, at } = this;
    const lead = this.sign * (values[at + PRICE] - touch);
    if (lead > this.tolerance) values[at + AHEAD] = 0;
    else if (lead >= -this.tolerance && shown < values[at + AHEAD]) values[at + AHEAD] = shown;
  }

  private join(touch: number, shown: number): void {
    this.values[this.at + AHEAD] = Infinity;
    this.book(touch, shown);
  }
}

/** Who traded: the stated side, or else the side of the mid on which the print lies; 0 at the mid. */
export function aggressorOf(side: number, price: number, mid: number, tickSize: number): number {
  if (side !== 0) return side;
  return Math.abs(price - mid) > SAME_LEVEL * tickSize ? Math.sign(price - mid) : 0;
}
