import { fillAllowed, type Model } from '../../../models/core/model.js';
import type { BookScales } from '../../../models/core/order-book.js';
import { closedDistances, type Policy } from '../../../models/core/policy.js';
import type { MarketState } from '../../../models/core/state.js';
import type { BookView } from '../../../models/order-book/features.js';
import type { FittedSide } from '../../../models/order-book/fitted-side.js';
import { chooseBoth, LevelChoice } from '../../../models/order-book/level-choice.js';
import type { PriceGrid } from '../../../quoting/venue/price-grid.js';
import type { MomentPeriod, Moments } from '../../replay/moments.js';
import { BLOCKS, FOLDS, midAfter } from './blocks.js';
import { TrackedOrder } from './tracked-order.js';

/** The later edge is read after this many horizons. */
export const LATER_HORIZONS = 6;

/** What all the dealers of one check share. */
export interface Stage {
  readonly moments: Moments;
  readonly model: Model;
  readonly policy: Policy;
  readonly grid: PriceGrid;
  readonly view: BookView;
}

/** One dealer of a check: the quoter's own choice of levels, replayed with the fit that is given for each fold. */
export class TrialDealer {
  /** By block: size times mark-out after the fee, at the horizon and later. */
  readonly edge = new Float64Array(BLOCKS);
  readonly laterEdge = new Float64Array(BLOCKS);
  volume = 0;
  fills = 0;
  /** In orders. */
  predictedFills = 0;
  readonly fee: number;
  readonly latency: number;
  private inventory = 0;
  private readonly stage: Stage;
  private readonly books: readonly (readonly FittedSide[])[];
  private readonly orders: readonly TrackedOrder[];
  private readonly choices: readonly LevelChoice[];
  private readonly distances = closedDistances();

  constructor(stage: Stage, books: readonly (readonly FittedSide[])[], fee: number, latency: number) {
    const scales: BookScales = { ...books[0][0].fit, latency };
    this.stage = stage;
    this.books = books;
    this.fee = fee;
    this.latency = latency;
    this.orders = [new TrackedOrder(stage.moments, 1, scales), new TrackedOrder(stage.moments, -1, scales)];
    this.choices = books[0].map((side) => new LevelChoice(side));
  }

  get messages(): number {
    return this.orders[0].order.messages + this.orders[1].order.messages;
  }

  /** Each period starts flat, with no order. */
  open(): void {
    this.inventory = 0;
    for (const { order } of this.orders) order.open();
  }

  /** The stage's view and `state` must already show this moment, whose decision then stands for `seconds`. */
  step(period: MomentPeriod, moment: number, block: number, seconds: number, state: MarketState): void {
    const { orders, choices, distances } = this;
    const { model, policy, grid } = this.stage;
    const book = this.books[block % FOLDS];
    for (let side = 0; side < 2; side++) {
      const filled = orders[side].step(moment);
      if (filled > 0) this.record(orders[side], period, moment, block, filled);
      choices[side].fitted = book[side];
      choices[side].resting = orders[side].order.sent;
      choices[side].ahead = orders[side].place.ahead;
    }
    state.inventory = this.inventory;
    policy.distances(state, distances);
    const base = this.fee - 1 / model.arrivalDecay;
    const bidCost = fillAllowed(this.inventory, model.orderSize, model.inventoryLimit)
      ? base + distances.bid
      : Infinity;
    const askCost = fillAllowed(this.inventory, -model.orderSize, model.inventoryLimit)
      ? base + distances.ask
      : Infinity;
    chooseBoth(choices[0], bidCost, choices[1], askCost, grid, book[0].fit.tickSize);
    for (let side = 0; side < 2; side++) {
      orders[side].send(choices[side].price, moment);
      this.predictedFills += choices[side].chosenRate * seconds;
    }
  }

  private record({ order }: TrackedOrder, period: MomentPeriod, moment: number, block: number, size: number): void {
    const { markOutHorizon } = this.books[0][0].fit;
    const worthAfter = (seconds: number): number =>
      order.sign * (midAfter(this.stage.moments, period, moment, seconds) - order.fillPrice) - this.fee;
    this.edge[block] += size * worthAfter(markOutHorizon);
    this.laterEdge[block] += size * worthAfter(LATER_HORIZONS * markOutHorizon);
    this.inventory += order.sign * size;
    this.volume += size;
    this.fills++;
  }
}
