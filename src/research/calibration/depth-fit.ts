import { BlockSums, blockAt, type Measured } from '../../numerics/block-jackknife.js';
import type { Quotes } from '../market-data/market-data.js';
import type { Orders } from '../replay/orders.js';
import { halfSpreadOf } from '../replay/trading-clock.js';
import type { SpreadBin } from './spread-profile.js';

/** What a fit of A and k reads. */
export interface DepthSample {
  readonly orders: Orders;
  readonly quotes: Quotes;
  readonly seconds: number;
  readonly spreads: readonly SpreadBin[];
  /** The distance between the price levels that orders print at; 0 when they print anywhere. */
  readonly step: number;
  /** Distances closer than this are equal. */
  readonly tolerance: number;
  /** An order further than this past its first level counts as "at least this far", so that a bad print does little. */
  readonly censorAt: number;
}

/** The first level at which orders are counted, as a distance from the mid, given the book's half spread. */
export type FirstLevel = (halfSpread: number) => number;

/** The level whose orders give A, and how far short of it an order that reached it may print. */
export interface Anchor {
  readonly level: FirstLevel;
  readonly slack: number;
}

export interface DepthFit {
  readonly firstLevel: FirstLevel;
  readonly arrivalRate: Measured;
  readonly arrivalDecay: Measured;
  /** The orders that reached their first level, and those of them that went further. */
  readonly counted: number;
  readonly deeper: number;
  /** The sum of their depths past the first level, and how many of those depths were not censored. */
  readonly totalExcess: number;
  readonly uncensored: number;
  /** The mean half spread that the counted orders met. */
  readonly meanHalfSpread: number;
  /** The mean distance of their first levels. */
  readonly meanFirstLevel: number;
  /** The rate of counted orders on each side, as it would be had every first level been at that mean. */
  readonly observedRate: number;
}

const COUNTED = 0;
const DEEPER = 1;
const EXCESS = 2;
const UNCENSORED = 3;
const HALF_SPREAD = 4;
const FIRST_LEVEL = 5;
/** One column follows for each spread bin. */
const SECONDS = 6;

/** How far past its first level an order went, in whole levels where there are levels; negative if it fell short. */
export function excessDepth(sample: DepthSample, firstLevel: FirstLevel, order: number): number {
  const { orders, step, tolerance } = sample;
  const excess = orders.distance[order] - firstLevel(halfSpreadOf(sample.quotes, orders.book[order]));
  // With no levels, a first level is a bound that the order must pass.
  if (step === 0) return excess > tolerance ? excess : -1;
  return Math.floor((excess + tolerance) / step) * step;
}

/**
 * Fits λ(δ) = A e^(−kδ) by maximum likelihood. The exponential law has no memory, so an order's depth past its first
 * level is exponential again, or geometric when rounded down to levels, wherever that level is. That gives k. A is
 * then the count of orders over 2 ∫ e^(−k · first level) dt.
 *
 * With `anchor`, A is fitted to the orders that reach that level instead.
 */
export function fitDepths(sample: DepthSample, firstLevel: FirstLevel, anchor?: Anchor): DepthFit {
  const { orders, spreads, step, censorAt } = sample;
  const anchored = SECONDS + spreads.length;
  const sums = new BlockSums(anchored + 1);
  for (const [bin, { seconds }] of spreads.entries()) {
    for (const [block, duration] of seconds.entries()) sums.add(block, SECONDS + bin, duration);
  }
  for (let order = 0; order < orders.count; order++) {
    const block = blockAt(orders.time[order] / sample.seconds);
    const excess = excessDepth(sample, firstLevel, order);
    const pastAnchor = anchor === undefined ? excess : excessDepth(sample, anchor.level, order) + anchor.slack;
    if (pastAnchor >= 0) sums.add(block, anchored, 1);
    if (excess < 0) continue;
    const halfSpread = halfSpreadOf(sample.quotes, orders.book[order]);
    sums.add(block, COUNTED, 1);
    sums.add(block, EXCESS, Math.min(excess, censorAt));
    sums.add(block, HALF_SPREAD, halfSpread);
    sums.add(block, FIRST_LEVEL, firstLevel(halfSpread));
    if (excess > 0) sums.add(block, DEEPER, 1);
    if (excess < censorAt) sums.add(block, UNCENSORED, 1);
  }

  const decay = (totals: Float64Array): number => {
    const hazard = totals[UNCENSORED] / totals[EXCESS];
    return step === 0 ? hazard : Math.log1p(hazard * step) / step;
  };
  const exposure = (totals: Float64Array, level: FirstLevel): number => {
    const k = decay(totals);
    return spreads.reduce((sum, bin, i) => sum + 2 * totals[SECONDS + i] * Math.exp(-k * level(bin.halfSpread)), 0);
  };
  const totals = sums.totals();
  const meanFirstLevel = totals[FIRST_LEVEL] / totals[COUNTED];
  return {
    firstLevel,
    arrivalRate: sums.measure((part) => part[anchored] / exposure(part, anchor?.level ?? firstLevel)),
    arrivalDecay: sums.measure(decay),
    counted: totals[COUNTED],
    deeper: totals[DEEPER],
    totalExcess: totals[EXCESS],
    uncensored: totals[UNCENSORED],
    meanHalfSpread: totals[HALF_SPREAD] / totals[COUNTED],
    meanFirstLevel,
    observedRate: totals[COUNTED] / exposure(totals, (halfSpread) => firstLevel(halfSpread) - meanFirstLevel),
  };
}
