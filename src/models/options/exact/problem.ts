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

/** The number of pairs of inventories. They are stored with the option's inventory changing fastest. */
export function latticeSize({ stock, option }: ExactOptionProblem): number {
  return (2 * stock.limit + 1) * (2 * option.limit + 1);
}
