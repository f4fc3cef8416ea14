import type { OrderFlow } from '../../models/core/model.js';

export type Side = 'bid' | 'ask';

/** What a guard warns of, or under `strict` withholds a side for. */
export type GuardReason =
  | 'crosses_book'
  | 'crossed_book'
  | 'mid_outside_bounds'
  | 'far_through_mid'
  | 'variance_out_of_range'
  | 'arithmetic_option';

export type WithholdReason =
  | GuardReason
  | 'inventory_limit'
  | 'non_positive_price'
  | 'crossed'
  | 'price_bound'
  | 'max_distance'
  | 'below_minimum'
  | 'mid_outside_book'
  | 'stale_book'
  | 'no_edge';

export type AdjustmentRule =
  | 'maker_fee'
  | 'min_distance'
  | 'min_spread'
  | 'tick_size'
  | 'post_only'
  | 'price_bound'
  | 'arbitrage_bound'
  | 'level_step'
  | 'uncross';

/** One instrument's market and position. A caller in a loop keeps one, and changes its fields. */
export interface Leg {
  mid: number;
  /** NaN when not known. */
  bestBid: number;
  bestAsk: number;
  inventory: number;
  targetInventory: number;
  /** On either side of the target. */
  inventoryLimit: number;
  orderSize: number;
  /** k, which sets the scale of the guards. */
  arrivalDecay: number;
  /** An option's price must be above zero whatever its mid. */
  isOption: boolean;
  /** A bid is lowered to `maxBid` and an ask raised to `minAsk`, under the name `boundRule`. They withhold nothing. */
  maxBid: number;
  minAsk: number;
  boundRule: AdjustmentRule;
  /** The bits of the guards that object to the model's inputs, such as `varianceDoubt` gives. */
  doubts: number;
  /** Withholds both sides. */
  barred: WithholdReason | undefined;
  /** Why a side whose distance is Infinity is not quoted. */
  closedReason: WithholdReason;
}

/** A flat position with no book. */
export function newLeg(flow: Omit<OrderFlow, 'arrivalRate'>, orderSize: number, targetInventory = 0): Leg {
  return {
    mid: NaN,
    bestBid: NaN,
    bestAsk: NaN,
    inventory: 0,
    targetInventory,
    inventoryLimit: flow.inventoryLimit,
    orderSize,
    arrivalDecay: flow.arrivalDecay,
    isOption: false,
    maxBid: Infinity,
    minAsk: -Infinity,
    boundRule: 'arbitrage_bound',
    doubts: 0,
    barred: undefined,
    closedReason: 'inventory_limit',
  };
}

/** What to place. A withheld bid is −Infinity and a withheld ask is Infinity, each with its first reason. */
export interface Orders {
  bid: number;
  ask: number;
  size: number;
  bidReason: WithholdReason | undefined;
  askReason: WithholdReason | undefined;
  /** The bits of the guards that warn of these orders. Always 0 under `strict`. */
  guards: number;
}

export function newOrders(): Orders {
  return { bid: -Infinity, ask: Infinity, size: NaN, bidReason: undefined, askReason: undefined, guards: 0 };
}
