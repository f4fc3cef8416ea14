import { Candidate, type FittedSide, type Grid } from './fitted-side.js';
import { SAME_LEVEL } from './queue-place.js';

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
  /** Its mark-out before fees, and the orders that it fills per second. */
  chosenMarkOut = 0;
  chosenRate = 0;
  /** It may be swapped for another fit of the same side, in the same scales. */
  fitted: FittedSide;
  private readonly scratch = new Candidate();
  /** Of the order that is being considered, with its margin. */
  private cost = Number.NaN;

  constructor(fitted: FittedSide) {
    this.fitted = fitted;
    this.nearest = fitted.side.sign * Infinity;
  }

  /** `cost` is what a fill gives up on each unit: the fee, and the fall in the position's value. Infinity closes the side. */
  choose(cost: number, grid: Grid): void {
    const { fitted, scratch } = this;
    const { sign, touch, opposite } = fitted.side;
    const { levels, tickSize, margin } = fitted.fit;
    const same = SAME_LEVEL * tickSize;
    const highest = Math.min(sign * this.nearest + same, opposite - same);
    const resting = sign * this.resting;
    fitted.refresh();
    this.price = Number.NaN;
    this.value = this.chosenRate = 0;
    if (cost === Infinity) return;
    // An order that the book has left further behind than any level is outside what was measured.
    if (resting <= highest && resting >= touch - levels[levels.length - 1] - same) {
      scratch.price = fitted.onGrid(resting, grid);
      scratch.ahead = this.ahead;
      fitted.assess(scratch, true);
      this.cost = cost;
      if (resting - scratch.price <= same) this.consider(scratch, true);
    }
    this.cost = cost + margin;
    for (let i = 0; i < levels.length; i++) {
      if (touch - levels[i] > highest) continue;
      const order = fitted.newOrder(i, grid);
      const earns = order.markOut > this.cost || (order.waits && order.front.markOut > this.cost);
      if (earns && !(Math.abs(order.price - resting) <= same)) this.consider(order, false);
    }
  }

  /** An order at this price in the state of the last `choose`, with its rate. It holds until the next call. */
  assess(price: number): Candidate {
    const { fitted, scratch } = this;
    scratch.price = fitted.side.sign * price;
    scratch.ahead = this.ahead;
    fitted.assess(scratch, Math.abs(price - this.resting) <= SAME_LEVEL * fitted.fit.tickSize);
    fitted.findRate(scratch);
    return scratch;
  }

  private consider(order: Candidate, rests: boolean): void {
    const { fitted, cost } = this;
    const { messageCost, queueValue } = fitted.fit;
    if (!fitted.covers[order.zone]) return;
    fitted.findRate(order);
    let value = (order.markOut - cost) * order.rate + (rests ? messageCost : -messageCost);
    // A place in the queue may reach its front, and can be given up before then.
    if (order.waits && order.front.markOut > cost) {
      fitted.findRate(order.front);
      value += queueValue * (order.front.markOut - cost) * order.front.rate;
    }
    if (value > this.value) {
      this.value = value;
      this.chosenMarkOut = order.markOut;
      this.chosenRate = order.rate;
      this.price = fitted.side.sign * order.price + 0;
    }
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
