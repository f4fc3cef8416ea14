import type { ExactStockProblem } from './problem.js';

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

function padded(served: number, reach: number): number {
  return served + MIN_PADDING + Math.min(Math.max(reach - served, 0), MAX_PADDING);
}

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
    reach: (deviations) => padded(served, Math.log1p((Math.sqrt(maxVariance) + deviations * spread) ** 2 / scale)),
    drift: (v) => theta * (alpha - v),
    volatility: (v) => xi * Math.sqrt(v),
  };
}

/** η, or nothing when it is not a factor of its own. */
export function impactFactor(problem: ExactStockProblem): Factor | undefined {
  const { impact, maxImpact, limit } = problem;
  if (impact.kind !== 'stochastic' || maxImpact === 0) return undefined;
  const { drift: a, volatility: b } = impact;
  // The η at which the reward of a fill at the limit is of order 1, and how far below it a path may start.
  const noticeable = 1 / (limit * Math.max(Math.sqrt(problem.impactRisk), problem.impactCost));
  const remembered = memory(problem);
  const growth = Math.min(Math.max(a, 0) * remembered + b * Math.sqrt(remembered), 8);
  const scale = boundedScale(noticeable * Math.exp(-growth / 2), maxImpact);
  const served = Math.log1p(maxImpact / scale);
  const rise = (deviations: number): number => {
    // Against a falling drift, a path is furthest up at this time.
    const time = Math.min(pathTime(problem), a < 0 ? ((deviations * b) / (2 * a)) ** 2 : Infinity);
    return a * time + deviations * b * Math.sqrt(time);
  };
  return {
    scale,
    served,
    kink: 0,
    reach: (deviations) => padded(served, served + rise(deviations)),
    drift: (v) => (a + (b * b) / 2) * v,
    volatility: (v) => b * v,
  };
}
