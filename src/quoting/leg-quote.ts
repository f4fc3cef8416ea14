import type { OrderFlow } from '../models/core/model.js';
import { finite } from './finite.js';
import {
  type AdjustmentRule,
  applyVenueRules,
  type Leg,
  type Side,
  type VenueObserver,
  type VenueRules,
  type WithholdReason,
} from './venue/venue-rules.js';

export interface SideQuote {
  price: number;
  size: number;
  distance: number;
  intensity: number;
}

/** One instrument's quotes, with an account of what the venue rules did. */
export interface LegQuote {
  mid: number;
  spread: number | undefined;
  reservationPrice: number | undefined;
  bid: SideQuote | undefined;
  ask: SideQuote | undefined;
  bidLevels: SideQuote[];
  askLevels: SideQuote[];
  adjustments: { side: Side; level: number; rule: AdjustmentRule; before: number; after: number }[];
  withheld: { side: Side; level: number; reason: WithholdReason; message: string }[];
}

/** The policy's bid and ask distances on this leg at another inventory. */
export type DistancesAt = (inventory: number) => { readonly bid: number; readonly ask: number };

/** Builds one leg's quote, and itemises the venue's changes as it hears of them. */
export class LegQuoter implements VenueObserver {
  private readonly rules: VenueRules;
  private readonly flow: OrderFlow;
  private readonly leg: Leg;
  private readonly quote: LegQuote;
  private level = 1;
  /** Deeper levels belong to one side, and what happens to the other there is of no interest. */
  private ladderSide: Side | undefined = undefined;

  constructor(rules: VenueRules, flow: OrderFlow, leg: Leg) {
    this.rules = rules;
    this.flow = flow;
    this.leg = leg;
    this.quote = {
      mid: leg.mid,
      spread: undefined,
      reservationPrice: undefined,
      bid: undefined,
      ask: undefined,
      bidLevels: [],
      askLevels: [],
      adjustments: [],
      withheld: [],
    };
  }

  /** The quote at these distances, without a ladder. */
  top(bidDistance: number, askDistance: number): LegQuote {
    const { quote, leg } = this;
    const { grid } = this.rules;
    const prices = applyVenueRules(this.rules, leg, bidDistance, askDistance, this);
    quote.bid = this.sideQuote('bid', prices.bid, bidDistance);
    quote.ask = this.sideQuote('ask', prices.ask, askDistance);
    if (bidDistance !== Infinity && askDistance !== Infinity) {
      quote.reservationPrice = finite(leg.mid + (askDistance - bidDistance) / 2, 'reservation price');
    }
    if (quote.bid !== undefined && quote.ask !== undefined) {
      const spread = finite(prices.ask - prices.bid, 'spread');
      quote.spread = grid === undefined ? spread : grid.price(Math.round(spread / grid.size));
    }
    return quote;
  }

  /** Adds the ladder to the quote that `top` returned. */
  addLadder(distancesAt: DistancesAt): void {
    this.addLevels('bid', this.quote.bidLevels, this.leg.orderSize, distancesAt);
    this.addLevels('ask', this.quote.askLevels, -this.leg.orderSize, distancesAt);
  }

  adjusted(side: Side, rule: AdjustmentRule, before: number, after: number): void {
    if (this.ladderSide !== undefined && side !== this.ladderSide) return;
    this.quote.adjustments.push({
      side,
      level: this.level,
      rule,
      before: finite(before, 'price'),
      after: finite(after, 'price'),
    });
  }

  withheld(side: Side, reason: WithholdReason, price: number): void {
    if (this.ladderSide !== undefined && side !== this.ladderSide) return;
    this.quote.withheld.push({ side, level: this.level, reason, message: this.explain(reason, price) });
  }

  private addLevels(side: Side, levels: SideQuote[], change: number, distancesAt: DistancesAt): void {
    this.ladderSide = side;
    let next = this.quote[side];
    while (next !== undefined && levels.push(next) < this.rules.levels) {
      this.level = levels.length + 1;
      const inventory = this.leg.inventory + levels.length * change;
      const distances = distancesAt(inventory);
      const prices = applyVenueRules(this.rules, { ...this.leg, inventory }, distances.bid, distances.ask, this);
      next = this.sideQuote(side, prices[side], distances[side]);
    }
  }

  private sideQuote(side: Side, price: number, distance: number): SideQuote | undefined {
    for (const withheld of this.quote.withheld) {
      if (withheld.side === side && withheld.level === this.level) return undefined;
    }
    const intensity = this.flow.arrivalRate * Math.exp(-this.flow.arrivalDecay * distance);
    return {
      price: finite(price, 'price'),
      size: this.leg.orderSize,
      distance,
      intensity: finite(intensity, 'fill intensity'),
    };
  }

  private explain(reason: WithholdReason, price: number): string {
    switch (reason) {
      case 'inventory_limit':
        return `a fill of ${this.leg.orderSize} would take the position past the limit of ${this.leg.inventoryLimit}`;
      case 'non_positive_price':
        return `the price would be ${finite(price, 'price')}, which is not above zero`;
      case 'crossed':
        return 'the bid would not be below the ask; set venue.minSpread or venue.tickSize to keep them apart';
    }
  }
}
