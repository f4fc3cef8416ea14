import type { OptionModel, OptionVariant, PricingModel } from '../../core/model.js';

/** One instrument's inventory lattice: the integers from −limit to limit. A leg that is not quoted has limit 0. */
export interface Leg {
  readonly limit: number;
  /** A */
  readonly arrivalRate: number;
  /** k */
  readonly arrivalDecay: number;
  /** β */
  readonly clearingFee: number;
}

/** All that the table depends on. The strike is 0, so the mid is the moneyness and strikes share a table. */
export interface ExactOptionProblem {
  readonly variant: OptionVariant;
  readonly pricing: PricingModel;
  /** The table's clock starts this long before the model's horizon. */
  readonly horizon: number;
  readonly riskAversion: number;
  readonly absoluteClearing: boolean;
  readonly stock: Leg;
  readonly option: Leg;
  /** The table answers for variances from 0 to this. */
  readonly maxVariance: number;
}

/** The first tier of variance ends at this multiple of α, and each later one is `TIER_RATIO` times wider. */
const FIRST_TIER = 3;
export const TIER_RATIO = 4;

/** The top of the lowest tier that holds `variance`. */
export function varianceTier(model: OptionModel, variance: number, span = model.horizon): number {
  // With α = 0 the unit is the variance that moves the mid by about one spread over the horizon.
  const unit = model.longRunVariance || 1 / (model.option.arrivalDecay ** 2 * span);
  let top = Math.max(FIRST_TIER * unit, Number.MIN_VALUE);
  while (top < variance) top *= TIER_RATIO;
  return top;
}

/** A horizon with more orders than this is a date, such as epoch seconds, rather than the length of a session. */
const ORDERS_IN_A_DATE = 1e7;
/** A table for such a clock spans at least this many orders, so that a session does not run through many tables. */
const ORDERS_IN_A_SESSION = 1e5;

/** How long before the horizon the table that holds `time` starts. */
export function spanTier(model: OptionModel, time: number): number {
  const rate = model.option.arrivalRate;
  let span = model.horizon;
  if (rate * span <= ORDERS_IN_A_DATE) return span;
  const needed = Math.max(model.horizon - time, ORDERS_IN_A_SESSION / rate);
  while (span / TIER_RATIO >= needed) span /= TIER_RATIO;
  return span;
}

function legOf(inventoryLimit: number, arrivalRate: number, arrivalDecay: number, clearingFee: number): Leg {
  // The same allowance for rounding as `fillAllowed`.
  return { limit: Math.floor(inventoryLimit * (1 + 1e-12)), arrivalRate, arrivalDecay, clearingFee };
}

export function exactOptionProblem(model: OptionModel, maxVariance: number, span = model.horizon): ExactOptionProblem {
  const { variant, riskAversion, meanReversion, longRunVariance, volOfVariance, correlation, option } = model;
  const { type, variancePremium, volatilityRiskPrice } = option;
  const maturity = span + (option.maturity - model.horizon);
  const hedged = variant === 'option_hedged';
  return {
    variant,
    pricing: {
      meanReversion,
      longRunVariance,
      volOfVariance,
      correlation,
      // A put and a call have the same C_ν, which is all of the hedged risk.
      option: { type: hedged ? 'call' : type, strike: 0, maturity, variancePremium, volatilityRiskPrice },
    },
    horizon: span,
    riskAversion,
    absoluteClearing: !hedged && model.absoluteClearing,
    stock: hedged
      ? legOf(0, option.arrivalRate, option.arrivalDecay, 0)
      : legOf(model.inventoryLimit, model.arrivalRate, model.arrivalDecay, model.clearingFee),
    option: legOf(option.inventoryLimit, option.arrivalRate, option.arrivalDecay, 0),
    maxVariance,
  };
}

/** V at the horizon: β (q − |q|) with absolute clearing, and 0 without. */
export function terminalValue({ absoluteClearing, stock }: ExactOptionProblem, inventory: number): number {
  return absoluteClearing ? stock.clearingFee * (inventory - Math.abs(inventory)) : 0;
}

/**
 * The pairs of inventories that a solve covers. The pair (q, q°) has the place q · row + q°. When V − βq is the same at
 * (−q, −q°), the lattice is mirrored, and only the places from 0 up are kept.
 */
export interface Lattice {
  readonly mirrored: boolean;
  readonly row: number;
  /** The number of points, and the one that holds the flat position. */
  readonly size: number;
  readonly origin: number;
}

export function latticeOf({ stock, option, absoluteClearing }: ExactOptionProblem): Lattice {
  const mirrored = stock.clearingFee === 0 || absoluteClearing;
  const row = 2 * option.limit + 1;
  const highest = stock.limit * row + option.limit;
  const origin = mirrored ? 0 : highest;
  return { mirrored, row, size: origin + highest + 1, origin };
}

export function pointOf({ mirrored, origin }: Lattice, place: number): number {
  return mirrored ? Math.abs(place) : origin + place;
}
