import type { PricingModel, VarianceProcess } from '../../models/core/model.js';
import type { MarketState } from '../../models/core/state.js';
import { expectedIntegratedVariance } from '../../models/core/variance.js';
import type { GuardReason, Leg, Side } from './leg.js';
import type { VenueRules } from './venue-rules.js';

// Each guard is one bit, so that a set of them needs no allocation.
const VARIANCE_OUT_OF_RANGE = 1;
const ARITHMETIC_OPTION = 2;
const MID_OUTSIDE_BOUNDS = 4;
const CROSSED_BOOK = 8;
const FAR_THROUGH_MID = 16;
const CROSSES_BOOK = 32;

/** The reason of bit i, causes before their effects. */
export const GUARD_REASONS: readonly GuardReason[] = [
  'variance_out_of_range',
  'arithmetic_option',
  'mid_outside_bounds',
  'crossed_book',
  'far_through_mid',
  'crosses_book',
];

/** A variance above this many times α is probably in another unit. */
export const MAX_VARIANCE_RATIO = 1000;
/** The standard deviation to maturity, as a share of the mid, above which arithmetic prices mislead. */
export const MAX_OPTION_DEVIATION = 0.15;
/** How far past the mid a price may go, in units of 1/k. */
export const MAX_DEPTHS_THROUGH_MID = 3;
/** A mid may lie outside the book or the bounds by this share of their price, or by this many times 1/k. */
const OUTSIDE_SHARE = 0.05;
const OUTSIDE_DEPTHS = 10;

/** For `Leg.doubts`: a variance that is out of all proportion to the model's. */
export function varianceDoubt({ longRunVariance }: Pick<VarianceProcess, 'longRunVariance'>, variance: number): number {
  return longRunVariance > 0 && variance > MAX_VARIANCE_RATIO * longRunVariance ? VARIANCE_OUT_OF_RANGE : 0;
}

/** The standard deviation of the mid from now until the option expires. */
function deviationToMaturity(model: PricingModel, { variance, time }: MarketState): number {
  return Math.sqrt(expectedIntegratedVariance(model, variance, model.option.maturity - time));
}

/** For an option's `Leg.doubts`: the variance's, and an option too long for arithmetic prices. */
export function optionDoubts(model: PricingModel, state: MarketState): number {
  const tooLong = deviationToMaturity(model, state) > MAX_OPTION_DEVIATION * Math.abs(state.midPrice);
  return varianceDoubt(model, state.variance) | (tooLong ? ARITHMETIC_OPTION : 0);
}

/** For `Leg.doubts` of an option too, whose price rests on this book's mid. */
export function bookDoubt({ bestBid, bestAsk }: Leg): number {
  return bestBid > bestAsk ? CROSSED_BOOK : 0;
}

/** The guards that object to a leg's inputs, and so to both its sides. */
export function inputGuards({ minPrice, maxPrice }: VenueRules, leg: Leg): number {
  const { mid } = leg;
  const bound = mid > maxPrice ? maxPrice : mid < minPrice ? minPrice : mid;
  const outside = bound !== mid && Math.abs(mid - bound) > allowedGap(bound, leg.arrivalDecay);
  return leg.doubts | bookDoubt(leg) | (outside ? MID_OUTSIDE_BOUNDS : 0);
}

function allowedGap(price: number, arrivalDecay: number): number {
  return Math.max(OUTSIDE_SHARE * Math.abs(price), OUTSIDE_DEPTHS / arrivalDecay);
}

/** The guards that object to one price. A withheld side, whose price is infinite, meets none. */
export function priceGuards(leg: Leg, side: Side, price: number): number {
  const through = side === 'bid' ? price - leg.mid : leg.mid - price;
  const crosses = side === 'bid' ? price >= leg.bestAsk : price <= leg.bestBid;
  return (through > MAX_DEPTHS_THROUGH_MID / leg.arrivalDecay ? FAR_THROUGH_MID : 0) | (crosses ? CROSSES_BOOK : 0);
}

/** Whether the mid and the book cannot be of one market. With one side of the book, only a mid past that side counts. */
export function midOutsideBook({ mid, bestBid, bestAsk, arrivalDecay }: Leg): boolean {
  const belowBid = bestBid - mid;
  const aboveAsk = mid - bestAsk;
  if (!(belowBid > 0 || aboveAsk > 0)) return false;
  const centre = Number.isNaN(bestBid) ? bestAsk : Number.isNaN(bestAsk) ? bestBid : bestBid / 2 + bestAsk / 2;
  const allowed = allowedGap(centre, arrivalDecay);
  // A crossed book spans from its ask up to its bid.
  if (bestBid > bestAsk) return Math.max(-belowBid, -aboveAsk) > allowed;
  return belowBid > allowed || aboveAsk > allowed;
}
