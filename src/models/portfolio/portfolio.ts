import type { Correlations } from './correlations.js';

/** A price with Heston's variance, yearly and lognormal. */
export interface Underlying {
  readonly midPrice: number;
  readonly volatility: number;
  readonly meanReversion: number;
  readonly volOfVariance: number;
  /** ρ, between the price and its variance. */
  readonly correlation: number;
  /** Its options' delta is hedged outside the portfolio. */
  readonly deltaHedged: boolean;
}

/** What one unit of an instrument gains, before its multiplier, when a factor moves by a year's standard deviation. */
export interface Loading {
  /** On the underlying's price. */
  readonly price: number;
  /** On the underlying's variance, which moves with the price by ρ. */
  readonly variance: number;
}

/** Greeks per unit, before the multiplier. A stock or a future has a delta of 1 and no others. */
export interface Greeks {
  readonly delta: number;
  readonly vega: number;
  readonly loading: Loading;
  readonly isOption: boolean;
}

/** A position, and the orders that arrive for it. */
export interface Instrument {
  /** Its place among the underlyings. */
  readonly underlying: number;
  readonly greeks: Greeks;
  readonly inventory: number;
  readonly orderSize: number;
  readonly multiplier: number;
  /** Infinity for none. */
  readonly inventoryLimit: number;
  /** A, per second; 0 for a position that is held and not quoted. */
  readonly arrivalRate: number;
  readonly arrivalDecay: number;
}

export interface Portfolio {
  readonly riskAversion: number;
  /** Infinity when open-ended. */
  readonly horizonSeconds: number;
  readonly secondsPerYear: number;
  readonly underlyings: readonly Underlying[];
  readonly correlations: Correlations;
  readonly instruments: readonly Instrument[];
}

export function linearGreeks({ midPrice, volatility }: Underlying): Greeks {
  return { delta: 1, vega: 0, loading: { price: midPrice * volatility, variance: 0 }, isOption: false };
}

/** From an option's delta to the spot, and its vega at its implied volatility. */
export function optionGreeks(
  underlying: Underlying,
  years: number,
  impliedVolatility: number,
  delta: number,
  vega: number,
): Greeks {
  const { midPrice, volatility, meanReversion, volOfVariance, deltaHedged } = underlying;
  // w: the share of a move in today's variance that reaches the mean variance over the option's life.
  const decay = meanReversion * years;
  const reach = decay === 0 ? 1 : -Math.expm1(-decay) / decay;
  const perVariance = (vega * reach) / (2 * impliedVolatility);
  const loading = {
    price: deltaHedged ? 0 : delta * midPrice * volatility,
    variance: perVariance * volOfVariance * volatility,
  };
  return { delta, vega, loading, isOption: true };
}

/** The part of a loading that moves with the underlying's price. */
export function withPrice({ price, variance }: Loading, { correlation }: Underlying): number {
  return price + correlation * variance;
}

/** The part of a loading that is independent of every price, and of every other variance. */
export function apartFromPrice({ variance }: Loading, { correlation }: Underlying): number {
  return Math.sqrt((1 - correlation) * (1 + correlation)) * variance;
}
