import { fillAllowed } from '../../models/core/model.js';
import { TickGrid } from './tick-grid.js';

export type Side = 'bid' | 'ask';

/** What a venue demands of one instrument's quotes. */
export interface VenueRules {
  /** The fee on a fill as a fraction of the mid; negative for a rebate. */
  readonly makerFeeRate: number;
  readonly minSpread: number;
  readonly grid: TickGrid | undefined;
  /** It needs a grid and the best bid and ask. */
  readonly postOnly: boolean;
  /** The depth of the ladder; 0 for none. */
  readonly levels: number;
}

export interface VenueSettings {
  readonly makerFeeRate?: number | undefined;
  readonly minSpread?: number | undefined;
  readonly tickSize?: number | undefined;
  readonly postOnly?: boolean | undefined;
  readonly levels?: number | undefined;
}

/** Rules from checked settings. What is left out does nothing, and so does a tick size of 0. */
export function venueRules(settings: VenueSettings): VenueRules {
  return {
    makerFeeRate: settings.makerFeeRate ?? 0,
    minSpread: settings.minSpread ?? 0,
    grid: settings.tickSize ? new TickGrid(settings.tickSize) : undefined,
    postOnly: settings.postOnly ?? false,
    levels: settings.levels ?? 0,
  };
}

/** One instrument's market and position. */
export interface Leg {
  readonly mid: number;
  /** Read only with `postOnly`. */
  readonly bestBid: number;
  readonly bestAsk: number;
  readonly inventory: number;
  readonly inventoryLimit: number;
  readonly orderSize: number;
  /** An option's price must be above zero whatever its mid. */
  readonly isOption: boolean;
}

export type AdjustmentRule = 'maker_fee' | 'min_spread' | 'tick_size' | 'post_only' | 'uncross';
export type WithholdReason = 'inventory_limit' | 'non_positive_price' | 'crossed';

/** Hears of each change that the rules make. */
export interface VenueObserver {
  adjusted(side: Side, rule: AdjustmentRule, before: number, after: number): void;
  withheld(side: Side, reason: WithholdReason, price: number): void;
}

/** Prices after the venue rules. A withheld bid is −Infinity and a withheld ask is Infinity. */
export interface VenuePrices {
  bid: number;
  ask: number;
}

/** Turns a policy's distances into prices that the venue accepts. A returned bid is always below the returned ask. */
export function applyVenueRules(
  rules: VenueRules,
  leg: Leg,
  bidDistance: number,
  askDistance: number,
  observer?: VenueObserver,
): VenuePrices {
  const { mid } = leg;
  const { grid } = rules;
  const prices = { bid: mid - bidDistance, ask: mid + askDistance };

  if (rules.makerFeeRate !== 0) {
    const fee = rules.makerFeeRate * Math.abs(mid);
    move(prices, mid - (bidDistance + fee), mid + (askDistance + fee), 'maker_fee', observer);
  }
  const shortfall = rules.minSpread - (prices.ask - prices.bid);
  if (rules.minSpread > 0 && shortfall > 0) {
    move(prices, prices.bid - shortfall / 2, prices.ask + shortfall / 2, 'min_spread', observer);
  }
  if (grid !== undefined) {
    move(
      prices,
      grid.price(grid.below(prices.bid, mid)),
      grid.price(grid.above(prices.ask, mid)),
      'tick_size',
      observer,
    );
    if (rules.postOnly) {
      const bid = Math.min(prices.bid, grid.price(grid.below(leg.bestAsk, 0) - 1));
      const ask = Math.max(prices.ask, grid.price(grid.above(leg.bestBid, 0) + 1));
      move(prices, bid, ask, 'post_only', observer);
    }
  }

  if (!fillAllowed(leg.inventory, leg.orderSize, leg.inventoryLimit))
    withhold(prices, 'bid', 'inventory_limit', observer);
  if (!fillAllowed(leg.inventory, -leg.orderSize, leg.inventoryLimit))
    withhold(prices, 'ask', 'inventory_limit', observer);
  if (prices.bid >= prices.ask) uncross(prices, grid, mid, observer);
  if (mid > 0 || leg.isOption) {
    if (prices.bid <= 0 && prices.bid > -Infinity) withhold(prices, 'bid', 'non_positive_price', observer);
    if (prices.ask <= 0) withhold(prices, 'ask', 'non_positive_price', observer);
  }
  return prices;
}

/** A rebate can exceed half the spread. Take the ticks on either side of the centre; with no grid, quote nothing. */
function uncross(prices: VenuePrices, grid: TickGrid | undefined, mid: number, observer?: VenueObserver): void {
  if (grid !== undefined) {
    const centre = (prices.bid + prices.ask) / 2;
    move(prices, grid.price(grid.above(centre, mid) - 1), grid.price(grid.below(centre, mid) + 1), 'uncross', observer);
  }
  if (prices.bid >= prices.ask) {
    withhold(prices, 'bid', 'crossed', observer);
    withhold(prices, 'ask', 'crossed', observer);
  }
}

function move(prices: VenuePrices, bid: number, ask: number, rule: AdjustmentRule, observer?: VenueObserver): void {
  if (bid !== prices.bid) observer?.adjusted('bid', rule, prices.bid, bid);
  if (ask !== prices.ask) observer?.adjusted('ask', rule, prices.ask, ask);
  prices.bid = bid;
  prices.ask = ask;
}

function withhold(prices: VenuePrices, side: Side, reason: WithholdReason, observer?: VenueObserver): void {
  observer?.withheld(side, reason, prices[side]);
  prices[side] = side === 'bid' ? -Infinity : Infinity;
}
