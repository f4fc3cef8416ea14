import type { Impact } from './model.js';

/** Where the market and the dealer stand. A field that the variant does not use is 0. */
export interface MarketState {
  /** s */
  midPrice: number;
  /** ν */
  variance: number;
  /** q, in units of the asset; it may be fractional. */
  inventory: number;
  /** q° */
  optionInventory: number;
  /** t, from 0 to the horizon */
  time: number;
  /** η. Read for stochastic impact only: `currentImpact` gives η for every variant. */
  impact: number;
}

/** The states that a policy will be asked about. Every mid and inventory is always included. */
export interface StateRange {
  readonly minVariance: number;
  readonly maxVariance: number;
  readonly minImpact: number;
  readonly maxImpact: number;
  readonly earliestTime: number;
}

/** The range that holds one state. */
export function rangeOf({ variance, impact, time }: MarketState): StateRange {
  return { minVariance: variance, maxVariance: variance, minImpact: impact, maxImpact: impact, earliestTime: time };
}

/** η now. */
export function currentImpact(impact: Impact, variance: number, stochasticImpact: number): number {
  switch (impact.kind) {
    case 'none':
      return 0;
    case 'constant':
      return impact.size;
    case 'coordinated':
      return impact.product / Math.max(variance, impact.varianceFloor);
    case 'stochastic':
      return stochasticImpact;
  }
}
