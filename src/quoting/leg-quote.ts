import type { OrderFlow } from '../models/core/model.js';
import type { QuoteWarning } from './accuracy.js';
import { addGuardWarnings, explain } from './explanations.js';
import { finite } from './finite.js';
import { type AdjustmentRule, type Leg, newOrders, type Side, type WithholdReason } from './venue/leg.js';
import { placeOrders, type VenueObserver } from './venue/place-orders.js';
import type { VenueRules } from './venue/venue-rules.js';

export interface SideQuote {
  price: number;
  size: number;
  distance: number;
  intensity: number;
  expectedMarkOut?: number;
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

/**
 * One leg's quote at these distances, with a ladder if the rules ask for one and `distancesAt` is given. What the
 * guards object to is added to `warnings`.
 */
export function quoteLeg(
  rules: VenueRules,
  flow: OrderFlow,
  leg: Leg,
  bidDistance: number,
  askDistance: number,
  warnings: QuoteWarning[],
  distancesAt?: DistancesAt,
): LegQuote {
  const quoter = new LegQuoter(rules, flow, leg);
  quoter.top(bidDistance, askDistance, warnings);
  if (rules.levels > 0 && distancesAt !== undefined) {
    quoter.addLevels('bid', distancesAt);
    quoter.addLevels('ask', distancesAt);
  }
  return quoter.quote;
}

// Each level's orders are read before the next are placed, so all quotes share these.
const orders = newOrders();

/** Builds one leg's quote, and itemises the venue's changes as it hears of them. */
class LegQuoter implements VenueObserver {
  readonly quote: LegQuote;
  private readonly rules: VenueRules;
  private readonly flow: OrderFlow;
  private readonly leg: Leg;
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

  top(bidDistance: number, askDistance: number, warnings: QuoteWarning[]): void {
    const { quote, rules, leg } = this;
    placeOrders(rules, leg, bidDistance, askDistance, orders, this);
    if (orders.bidReason === undefined) quote.bid = this.sideQuote(orders.bid, bidDistance);
    if (orders.askReason === undefined) quote.ask = this.sideQuote(orders.ask, askDistance);
    if (bidDistance !== Infinity && askDistance !== Infinity) {
      quote.reservationPrice = finite(leg.mid + (askDistance - bidDistance) / 2, 'reservation price');
    }
    if (quote.bid !== undefined && quote.ask !== undefined) {
      quote.spread = finite(rules.grid?.gap(orders.bid, orders.ask) ?? orders.ask - orders.bid, 'spread');
    }
    if (orders.guards !== 0) addGuardWarnings(rules, leg, orders, warnings);
  }

  /** Each level is the quote after the ones before it have filled, held back behind the last of them. */
  addLevels(side: Side, distancesAt: DistancesAt): void {
    const { rules } = this;
    const isBid = side === 'bid';
    const levels = isBid ? this.quote.bidLevels : this.quote.askLevels;
    const leg: Leg = { ...this.leg, boundRule: 'level_step' };
    this.ladderSide = side;
    let last = this.quote[side];
    while (last !== undefined && levels.push(last) < rules.levels) {
      this.level = levels.length + 1;
      leg.inventory = this.leg.inventory + levels.length * (isBid ? last.size : -last.size);
      if (isBid) leg.maxBid = last.price - rules.levelStep;
      else leg.minAsk = last.price + rules.levelStep;
      const distances = distancesAt(leg.inventory);
      placeOrders(rules, leg, distances.bid, distances.ask, orders, this);
      const open = (isBid ? orders.bidReason : orders.askReason) === undefined;
      last = open ? this.sideQuote(orders[side], distances[side]) : undefined;
    }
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
    const message = explain(reason, this.rules, this.leg, side, price);
    this.quote.withheld.push({ side, level: this.level, reason, message });
  }

  private sideQuote(price: number, distance: number): SideQuote {
    const intensity = this.flow.arrivalRate * Math.exp(-this.flow.arrivalDecay * distance);
    return {
      price: finite(price, 'price'),
      size: orders.size,
      distance: finite(distance, 'distance'),
      // Far past the mid the rate overflows, while the price is still a price.
      intensity: Math.min(intensity, Number.MAX_VALUE),
    };
  }
}
