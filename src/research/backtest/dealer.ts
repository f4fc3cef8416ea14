import { VolquoteError } from '../../errors.js';
import type { Strategy } from '../../models/benchmarks.js';
import type { Model } from '../../models/core/model.js';
import { closedDistances, type Policy } from '../../models/core/policy.js';
import type { MarketState } from '../../models/core/state.js';
import { applyVenueRules, type Leg, type VenuePrices, type VenueRules } from '../../quoting/venue/venue-rules.js';
import type { BacktestSettings } from './spec.js';
import { type PolicySource, policySource, startingState } from './strategies.js';

/** All that a dealer knows of the market when it quotes. */
export interface MarketView {
  bestBid: number;
  bestAsk: number;
  mid: number;
  variance: number;
  /** t, on the clock of the model's horizon. */
  time: number;
}

/** Turns what is known into prices, through the policy and the venue rules that the service quotes with. */
export class Dealer {
  private readonly strategy: Strategy;
  private readonly source: PolicySource;
  private readonly rules: VenueRules;
  private readonly state: MarketState;
  private readonly leg: { -readonly [Field in keyof Leg]: Leg[Field] };
  private readonly distances = closedDistances();
  private policy: Policy;
  private prices: VenuePrices = { bid: -Infinity, ask: Infinity };

  constructor(strategy: Strategy, model: Model, rules: VenueRules, settings: BacktestSettings) {
    const { inventoryLimit, orderSize } = model;
    this.strategy = strategy;
    this.source = policySource(strategy, model, settings);
    this.rules = rules;
    this.state = startingState(model, settings);
    this.policy = this.source(this.state);
    this.leg = {
      mid: 0,
      bestBid: Number.NaN,
      bestAsk: Number.NaN,
      inventory: 0,
      inventoryLimit,
      orderSize,
      isOption: false,
    };
  }

  quote(market: MarketView, inventory: number): VenuePrices {
    const { state, leg, distances } = this;
    const sameVariance = market.variance === state.variance;
    const sameBook = market.bestBid === leg.bestBid && market.bestAsk === leg.bestAsk;
    // Most books change only a size.
    if (sameVariance && sameBook && inventory === leg.inventory && market.time === state.time) return this.prices;

    state.midPrice = leg.mid = market.mid;
    state.inventory = leg.inventory = inventory;
    state.variance = market.variance;
    state.time = market.time;
    leg.bestBid = market.bestBid;
    leg.bestAsk = market.bestAsk;
    if (!sameVariance) this.policy = this.source(state);
    this.policy.distances(state, distances);
    if (!(distances.bid > -Infinity && distances.ask > -Infinity)) {
      const message = `The ${this.strategy} quote overflows at variance ${state.variance} and inventory ${inventory}`;
      throw new VolquoteError({ status: 'OUT_OF_RANGE', reason: 'NON_FINITE_RESULT', message });
    }
    this.prices = applyVenueRules(this.rules, leg, distances.bid, distances.ask);
    return this.prices;
  }
}
