import type { Model } from '../../../models/core/model.js';
import type { MarketState, StateRange } from '../../../models/core/state.js';
import { growthIntegral } from '../../../models/core/variance.js';

/** −ln of the chance that a path leaves the range: about one in a million. */
const TAIL_EXPONENT = 13;
/** Keeps a path that runs along the edge of its range from leaving by rounding alone. */
const PADDING = 1e-6;

/** The variances and impacts that a path from `start` leaves before the horizon with a chance of about e^−exponent. */
export function likelyRange(model: Model, start: Readonly<MarketState>, exponent = TAIL_EXPONENT): StateRange {
  const { meanReversion: theta, longRunVariance: alpha, volOfVariance: xi, impact } = model;
  const tau = model.horizon - start.time;
  // √ν has the constant volatility ξ/2. Each mean-reversion time is another chance of an excursion.
  const deviations = Math.sqrt(2 * (exponent + 2 * Math.log1p(theta * tau)));
  const reach = deviations * (xi / 2) * Math.sqrt(growthIntegral(-theta, tau));
  const drifted = start.variance + (alpha - start.variance) * Math.min(1, theta * tau);
  const low = Math.sqrt(Math.min(start.variance, drifted));
  const high = Math.sqrt(Math.max(start.variance, drifted));

  const moving = impact.kind === 'stochastic';
  const drift = moving ? impact.drift * tau : 0;
  const logReach = moving ? Math.abs(impact.volatility) * Math.sqrt(2 * exponent * tau) + PADDING : 0;
  return {
    // √ν also drifts down, by ξ² / (8√ν), which takes over near 0.
    minVariance: low > 2 * reach ? (low - 1.2 * reach) ** 2 * (1 - PADDING) : 0,
    maxVariance: (high + reach) ** 2 * (1 + PADDING),
    minImpact: start.impact * Math.exp(Math.min(0, drift) - logReach),
    maxImpact: start.impact * Math.exp(Math.max(0, drift) + logReach),
    earliestTime: start.time,
  };
}

/** Moves a state's variance and impact into a range, and says whether either was outside. */
export function clampToRange(state: MarketState, range: StateRange): boolean {
  const { variance, impact } = state;
  state.variance = Math.min(range.maxVariance, Math.max(range.minVariance, variance));
  state.impact = Math.min(range.maxImpact, Math.max(range.minImpact, impact));
  return state.variance !== variance || state.impact !== impact;
}
