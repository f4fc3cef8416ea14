import type { OptionModel } from '../../../models/core/model.js';
import { closedDistances, type Policy } from '../../../models/core/policy.js';
import type { MarketState } from '../../../models/core/state.js';
import type { PathSetup } from '../path-simulator.js';

/**
 * Where a value is quadratic in the two positions, five numbers give all four distances. On the stock leg they are
 * `markup + stock/2 ± (stockSkew + stock · q + cross · q°)`, with plus for the bid, and on the option leg likewise.
 * These are their places among a state's eight channels. The first three hold the option's mark.
 */
export const Cost = { optionSkew: 3, stock: 4, option: 5, cross: 6, stockSkew: 7 } as const;
export const CHANNELS = 8;

/** The positions at which a policy is checked to have that form. */
const FAR_STOCK = 5;
const FAR_OPTION = -3;
const FORM_TOLERANCE = 1e-9;

/** Finds those five numbers by asking a policy about three positions. */
export class CostSampler {
  /** By leg: the part of a distance that no state changes; Infinity for a leg that is not quoted. */
  readonly markups: readonly [number, number];
  private readonly policy: Policy;
  private readonly state: MarketState;
  private readonly quote = closedDistances();
  private readonly hedged: boolean;
  private stockMarkup = 0;
  private optionMarkup = 0;

  constructor(private readonly setup: PathSetup<OptionModel>) {
    const { start } = setup;
    this.policy = setup.policy;
    this.hedged = setup.model.variant === 'option_hedged';
    this.state = { ...start };
    this.sample(start.midPrice, start.variance, start.time, new Float64Array(CHANNELS));
    this.markups = [this.stockMarkup, this.optionMarkup];
  }

  /** Writes a state's costs to their channels. Those of a leg that is not quoted are 0. */
  sample(midPrice: number, variance: number, time: number, out: Float64Array): void {
    const { state, quote } = this;
    state.midPrice = midPrice;
    state.variance = variance;
    state.time = time;
    this.ask(0, 0);
    const { bid, ask, optionBid, optionAsk } = quote;
    const hasStock = !this.hedged && bid !== Infinity;
    const hasOption = optionBid !== Infinity;
    out[Cost.stockSkew] = hasStock ? (bid - ask) / 2 : 0;
    out[Cost.optionSkew] = hasOption ? (optionBid - optionAsk) / 2 : 0;
    this.ask(0, 1);
    out[Cost.option] = hasOption ? quote.optionBid - optionBid : 0;
    out[Cost.cross] = hasStock ? quote.bid - bid : 0;
    if (hasStock) this.ask(1, 0);
    out[Cost.stock] = hasStock ? quote.bid - bid : 0;
    this.stockMarkup = hasStock ? (bid + ask - out[Cost.stock]) / 2 : Infinity;
    this.optionMarkup = (optionBid + optionAsk - out[Cost.option]) / 2;
  }

  /** Whether the costs give the policy's own distances, at the start and half-way to the horizon. */
  fitsPolicy(): boolean {
    const { start, grid, range } = this.setup;
    const costs = new Float64Array(CHANNELS);
    const fits = (variance: number, time: number): boolean => {
      this.sample(start.midPrice, variance, time, costs);
      this.ask(FAR_STOCK, FAR_OPTION);
      const { bid, ask, optionBid, optionAsk } = this.quote;
      const stockSkew = costs[Cost.stockSkew] + costs[Cost.stock] * FAR_STOCK + costs[Cost.cross] * FAR_OPTION;
      const optionSkew = costs[Cost.optionSkew] + costs[Cost.cross] * FAR_STOCK + costs[Cost.option] * FAR_OPTION;
      return (
        (this.hedged || legFits(this.markups[0] + costs[Cost.stock] / 2, stockSkew, bid, ask)) &&
        legFits(this.markups[1] + costs[Cost.option] / 2, optionSkew, optionBid, optionAsk)
      );
    };
    return (
      this.policy.quadraticInInventory &&
      fits(start.variance, start.time) &&
      fits(range.maxVariance, grid.timeAt(grid.steps / 2))
    );
  }

  private ask(inventory: number, optionInventory: number): void {
    this.state.inventory = inventory;
    this.state.optionInventory = optionInventory;
    this.policy.distances(this.state, this.quote);
  }
}

function legFits(half: number, skew: number, bid: number, ask: number): boolean {
  if (half === Infinity) return bid === Infinity && ask === Infinity;
  const error = Math.abs(half + skew - bid) + Math.abs(half - skew - ask);
  return error <= FORM_TOLERANCE * (Math.abs(bid) + Math.abs(ask));
}
