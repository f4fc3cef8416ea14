import type { ExactStockProblem } from '../problem.js';

/** A random factor v ≥ 0, the variance or the impact, on the coordinate x = ln(1 + v / scale). */
export interface Factor {
  readonly scale: number;
  /** The x up to which the table must be accurate. */
  readonly served: number;
  /** An x where the equation has a kink, or 0. */
  readonly kink: number;
  /** The x that paths from the served range pass only on a move of this many standard deviations. */
  reach(deviations: number): number;
  drift(v: number): number;
  volatility(v: number): number;
}

/** The least and the most room in x between the served range and the artificial boundary. */
const MIN_PADDING = 0.6;
const MAX_PADDING = 12;
/** The most e-folds of a factor that are resolved below its served maximum. */
const MAX_DEPTH = 24;
/** E-folds of η: the most that a path this many deviations up may rise, and the rise per deviation when open-ended. */
const MAX_RISE = 20;
const FAR_ABOVE = 3.5;
const OPEN_ENDED_RISE = 1.2;

function boundedScale(wanted: number, largest: number): number {
  return Math.max(Math.min(wanted, largest / 2), largest * Math.exp(-MAX_DEPTH));
}

/** How long the quotes remember the factors at most: an inventory with no drift crosses the lattice in limit². */
function memory({ duration, limit }: ExactStockProblem): number {
  return Math.min(duration, 4 * limit * limit);
}

/** The time over which paths matter: all of it for the value, but only the quotes' memory when open-ended. */
function pathTime(problem: ExactStockProblem): number {
  return problem.duration === Infinity ? memory(problem) : problem.duration;
}

/** ν, or nothing when the solution does not depend on it. */
export function varianceFactor(problem: ExactStockProblem): Factor | undefined {
  const { maxVariance, meanReversion: theta, longRunVariance: alpha, volOfVariance: xi, impact, limit } = problem;
  if (maxVariance === 0) return undefined;
  // Near ν = 0 the solution is smooth on the larger of two scales: the ν at which holding the limit starts to cost,
  // and the distance that ν moves before that cost has built up.
  const cost = problem.holdingRisk * limit;
  const costly = 1 / (cost * Math.min(problem.duration, limit ** 3 / 8));
  const smoothed = cost > 0 ? Math.sqrt((theta * alpha + (xi * xi) / 2) / cost) : Infinity;
  const floor = impact.kind === 'coordinated' ? impact.varianceFloor : Infinity;
  const scale = boundedScale(Math.min(Math.max(costly, smoothed), floor), maxVariance);
  const served = Math.log1p(maxVariance / scale);
  const time = pathTime(problem);
  // √ν has the volatility ξ/2, and mean reversion caps the time over which it spreads.
  const spread = (xi / 2) * Math.sqrt(theta > 0 ? -Math.expm1(-theta * time) / theta : time);
  return {
    scale,
    served,
    kink: floor < Infinity ? Math.log1p(floor / scale) : 0,
    reach: (deviations) =>
      MIN_PADDING +
      Math.min(Math.log1p((Math.sqrt(maxVariance) + deviations * spread) ** 2 / scale), served + MAX_PADDING),
    drift: (v) => theta * (alpha - v),
    volatility: (v) => xi * Math.sqrt(v),
  };
}

/** η, or nothing when it is not a factor of its own. */
export function impactFactor(problem: ExactStockProblem): Factor | undefined {
  const { impact, maxImpact, limit } = problem;
  if (impact.kind !== 'stochastic' || maxImpact === 0) return undefined;
  const { drift: a, volatility: b } = impact;
  const rise = (deviations: number): number => {
    // Against a falling drift, a path is furthest up at this time.
    const time = Math.min(pathTime(problem), a < 0 ? ((deviations * b) / (2 * a)) ** 2 : Infinity);
    const risen = a * time + deviations * b * Math.sqrt(time);
    // Open-ended, only the quotes matter, and they forget a large η well before the lattice is crossed.
    return problem.duration === Infinity ? Math.min(risen, OPEN_ENDED_RISE * deviations) : risen;
  };
  // The solution is smooth below the η from which a path can rise to where a fill at the limit is rewarded by 1.
  const noticeable = 1 / (limit * Math.max(Math.sqrt(problem.impactRisk), problem.impactCost));
  const scale = boundedScale(noticeable * Math.exp(-rise(1)), maxImpact);
  const served = Math.log1p(maxImpact / scale);
  return {
    scale,
    served,
    kink: 0,
    reach: (deviations) => served + MIN_PADDING + rise(deviations),
    drift: (v) => (a + (b * b) / 2) * v,
    volatility: (v) => b * v,
  };
}

/** The longest time over which a grid can follow ln η: until a path far above the mean has risen by MAX_RISE. */
export function longestImpactTime(drift: number, volatility: number): number {
  const spread = FAR_ABOVE * volatility;
  const discriminant = spread * spread + 4 * drift * MAX_RISE;
  return discriminant > 0 ? ((2 * MAX_RISE) / (spread + Math.sqrt(discriminant))) ** 2 : Infinity;
}
