import { fillAllowed } from '../../models/core/model.js';
import { GUARD_REASONS, inputGuards, midOutsideBook, priceGuards } from './guards.js';
import type { AdjustmentRule, Leg, Orders, Side, WithholdReason } from './leg.js';
import { noiseIn } from './tick-grid.js';
import { feePerUnit, placeableSize, type VenueRules } from './venue-rules.js';

/** Hears of each change that the rules make, and of each reason for which they withhold a side. */
export interface VenueObserver {
  adjusted(side: Side, rule: AdjustmentRule, before: number, after: number): void;
  withheld(side: Side, reason: WithholdReason, price: number): void;
}

/**
 * Turns a policy's distances into orders that the venue accepts, and allocates nothing. A returned bid is always below
 * the returned ask.
 */
export function placeOrders(
  rules: VenueRules,
  leg: Leg,
  bidDistance: number,
  askDistance: number,
  out: Orders,
  observer?: VenueObserver,
): void {
  out.bid = leg.mid - bidDistance;
  out.ask = leg.mid + askDistance;
  out.size = placeableSize(rules, leg.orderSize);
  out.bidReason = undefined;
  out.askReason = undefined;
  const barred = leg.barred ?? (midOutsideBook(leg) ? 'mid_outside_book' : undefined);
  if (barred === undefined) {
    widen(rules, leg.mid, bidDistance, askDistance, out, observer);
    fitToVenue(rules, leg, out, observer);
    if (!withinLimit(leg, out.size)) withhold(out, 'bid', 'inventory_limit', observer);
    else if (bidDistance === Infinity) withhold(out, 'bid', leg.closedReason, observer);
    if (!withinLimit(leg, -out.size)) withhold(out, 'ask', 'inventory_limit', observer);
    else if (askDistance === Infinity) withhold(out, 'ask', leg.closedReason, observer);
    if (out.bid >= out.ask) uncross(rules, leg.mid, out, observer);
    if (out.bid > leg.maxBid || out.ask < leg.minAsk) {
      clamp(rules, leg.maxBid, leg.minAsk, leg.mid, out, leg.boundRule, observer);
    }
    const againstBid = out.bidReason === undefined ? ruleAgainst(rules, leg, 'bid', out.bid, out.size) : undefined;
    if (againstBid !== undefined) withhold(out, 'bid', againstBid, observer);
    const againstAsk = out.askReason === undefined ? ruleAgainst(rules, leg, 'ask', out.ask, out.size) : undefined;
    if (againstAsk !== undefined) withhold(out, 'ask', againstAsk, observer);
  } else {
    withhold(out, 'bid', barred, observer);
    withhold(out, 'ask', barred, observer);
  }
  const onBoth = inputGuards(rules, leg);
  const onBid = onBoth | priceGuards(leg, 'bid', out.bid);
  const onAsk = onBoth | priceGuards(leg, 'ask', out.ask);
  out.guards = rules.strict ? 0 : onBid | onAsk;
  if (rules.strict) {
    withholdForGuards(out, 'bid', onBid, observer);
    withholdForGuards(out, 'ask', onAsk, observer);
  }
}

/** Whether an order may go on resting at this price: no rule would move or withhold it, and no guard objects to it. */
export function priceStands(rules: VenueRules, leg: Leg, side: Side, price: number): boolean {
  const { grid } = rules;
  const size = placeableSize(rules, leg.orderSize);
  const noise = noiseIn(price, leg.mid);
  const isBid = side === 'bid';
  if (leg.barred !== undefined || midOutsideBook(leg) || !withinLimit(leg, isBid ? size : -size)) return false;
  if (priceGuards(leg, side, price) !== 0 || (rules.strict && inputGuards(rules, leg) !== 0)) return false;
  if ((isBid ? leg.mid - price : price - leg.mid) < rules.minDistance - noise) return false;
  if (isBid ? price > Math.min(rules.maxPrice, leg.maxBid) : price < Math.max(rules.minPrice, leg.minAsk)) return false;
  if (grid !== undefined) {
    if (Math.abs(grid.floor(price) - price) > noise) return false;
    const tooClose = isBid ? price - noise > grid.previous(leg.bestAsk) : price + noise < grid.next(leg.bestBid);
    if (rules.postOnly && tooClose) return false;
  }
  return ruleAgainst(rules, leg, side, price, size) === undefined;
}

/** The rules on distances: fees, the least distance and the least spread. */
function widen(rules: VenueRules, mid: number, bid: number, ask: number, out: Orders, observer?: VenueObserver): void {
  const fee = feePerUnit(rules, mid);
  if (fee !== 0) move(out, mid - afterFee(bid, fee), mid + afterFee(ask, fee), 'maker_fee', observer);
  const { minDistance, minSpread } = rules;
  if (minDistance > -Infinity) {
    move(out, Math.min(out.bid, mid - minDistance), Math.max(out.ask, mid + minDistance), 'min_distance', observer);
  }
  const shortfall = minSpread - (out.ask - out.bid);
  if (minSpread > 0 && shortfall > 0) {
    move(out, out.bid - shortfall / 2, out.ask + shortfall / 2, 'min_spread', observer);
  }
}

/** A rebate stops at the mid, since an order past it is likely to take liquidity and earn none. */
function afterFee(distance: number, fee: number): number {
  return Math.max(distance + fee, Math.min(distance, 0));
}

/** The rules on prices: the grid, post-only and the bounds. */
function fitToVenue(rules: VenueRules, leg: Leg, out: Orders, observer?: VenueObserver): void {
  const { grid } = rules;
  if (grid !== undefined) {
    move(out, grid.floor(out.bid, leg.mid), grid.ceil(out.ask, leg.mid), 'tick_size', observer);
    if (rules.postOnly) {
      // A side of the book that is not known holds nothing back.
      const highest = Number.isNaN(leg.bestAsk) ? Infinity : grid.previous(leg.bestAsk);
      const lowest = Number.isNaN(leg.bestBid) ? -Infinity : grid.next(leg.bestBid);
      move(out, Math.min(out.bid, highest), Math.max(out.ask, lowest), 'post_only', observer);
    }
  }
  if (out.bid > rules.maxPrice || out.ask < rules.minPrice) {
    clamp(rules, rules.maxPrice, rules.minPrice, 0, out, 'price_bound', observer);
  }
}

function clamp(
  { grid }: VenueRules,
  maxBid: number,
  minAsk: number,
  magnitude: number,
  out: Orders,
  rule: AdjustmentRule,
  observer?: VenueObserver,
): void {
  const bid = out.bid > maxBid ? (grid?.floor(maxBid, magnitude) ?? maxBid) : out.bid;
  const ask = out.ask < minAsk ? (grid?.ceil(minAsk, magnitude) ?? minAsk) : out.ask;
  move(out, bid, ask, rule, observer);
}

function withinLimit(leg: Leg, change: number): boolean {
  return change === 0 || fillAllowed(leg.inventory - leg.targetInventory, change, leg.inventoryLimit);
}

/** A rebate can bring both sides to the mid. Take the grid prices around their centre; with no grid, quote nothing. */
function uncross({ grid }: VenueRules, mid: number, out: Orders, observer?: VenueObserver): void {
  if (grid !== undefined) {
    const centre = (out.bid + out.ask) / 2;
    move(out, grid.previous(grid.ceil(centre, mid)), grid.next(grid.floor(centre, mid)), 'uncross', observer);
  }
  if (out.bid >= out.ask) {
    withhold(out, 'bid', 'crossed', observer);
    withhold(out, 'ask', 'crossed', observer);
  }
}

/** The first rule that withholds an order at this price and size. */
function ruleAgainst(rules: VenueRules, leg: Leg, side: Side, price: number, size: number): WithholdReason | undefined {
  const { minPrice, maxDistance, minNotional } = rules;
  if (price <= 0 && minPrice === -Infinity && (leg.mid > 0 || leg.isOption)) return 'non_positive_price';
  if (side === 'bid' ? price < minPrice : price > rules.maxPrice) return 'price_bound';
  const distance = Math.abs(price - leg.mid);
  if (distance > maxDistance && distance - noiseIn(price, leg.mid) > maxDistance) return 'max_distance';
  if (size === 0 || size < rules.minSize) return 'below_minimum';
  const notional = size * Math.abs(price);
  return notional < minNotional && notional < minNotional - noiseIn(minNotional, 0) ? 'below_minimum' : undefined;
}

function withholdForGuards(out: Orders, side: Side, guards: number, observer?: VenueObserver): void {
  const price = out[side];
  for (let bit = 0; guards >> bit !== 0; bit++) {
    if ((guards >> bit) & 1) withhold(out, side, GUARD_REASONS[bit], observer, price);
  }
}

function move(out: Orders, bid: number, ask: number, rule: AdjustmentRule, observer?: VenueObserver): void {
  if (bid !== out.bid) observer?.adjusted('bid', rule, out.bid, bid);
  if (ask !== out.ask) observer?.adjusted('ask', rule, out.ask, ask);
  out.bid = bid;
  out.ask = ask;
}

function withhold(out: Orders, side: Side, reason: WithholdReason, observer?: VenueObserver, price?: number): void {
  if (side === 'bid') {
    observer?.withheld(side, reason, price ?? out.bid);
    out.bid = -Infinity;
    out.bidReason ??= reason;
  } else {
    observer?.withheld(side, reason, price ?? out.ask);
    out.ask = Infinity;
    out.askReason ??= reason;
  }
}
