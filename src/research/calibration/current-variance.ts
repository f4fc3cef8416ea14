import { VarianceTracker } from '../../quoting/live/variance-tracker.js';
import { type Estimate, identified, unidentified } from './estimate.js';
import type { LongRunVariance } from './long-run-variance.js';
import type { MidSeries } from './mid-series.js';
import type { VarianceCells } from './variance-dynamics.js';

export interface VariancePoint {
  /** Seconds of trading since the data began. */
  readonly time: number;
  readonly variance: number;
}

export interface CurrentVariance {
  readonly estimate: Estimate;
  /** In seconds. */
  readonly halfLife: number;
  readonly path: VariancePoint[];
}

/** A shorter memory, in intervals, would leave ν with an error above a third of itself. */
const MIN_HALF_LIFE = 32;
const PATH_POINTS = 500;

/** ν at the end of the data, tracked with the half-life that would have forecast the sample best. */
export function estimateCurrentVariance(
  { values, step }: MidSeries,
  { estimate: alpha, steps }: LongRunVariance,
  cells: VarianceCells,
): CurrentVariance {
  const interval = steps * step;
  const halfLife = bestHalfLife(cells, MIN_HALF_LIFE * interval);
  const tracker = new VarianceTracker(alpha.value, interval, halfLife);
  const moves = Math.floor((values.length - 1) / steps);
  const stride = Math.ceil(moves / PATH_POINTS);
  const path: VariancePoint[] = [];
  // Counted from the end, so that the last move is the latest.
  for (let left = moves - 1; left >= 0; left--) {
    const i = values.length - 1 - left * steps;
    tracker.observe(values[i] - values[i - steps]);
    if (left % stride === 0) path.push({ time: i * step, variance: tracker.variance });
  }
  const estimate =
    alpha.standardError !== undefined
      ? identified({ value: tracker.variance, standardError: Math.max(tracker.standardError, alpha.standardError) })
      : unidentified(alpha.value, 'The variance cannot be followed through this sample, so ν is α.');
  return { estimate, halfLife, path };
}

/** Scores each half-life by the Gaussian likelihood of its forecasts, which a few large moves do not dominate. */
function bestHalfLife({ variance, seconds }: VarianceCells, shortest: number): number {
  const mean = variance.reduce((sum, value) => sum + value, 0) / variance.length;
  let best = shortest;
  let leastLoss = Infinity;
  for (let halfLife = shortest; halfLife <= seconds * variance.length; halfLife *= 2) {
    const gain = -Math.expm1((-Math.LN2 * seconds) / halfLife);
    let forecast = mean;
    let loss = 0;
    for (const observed of variance) {
      loss += observed / forecast + Math.log(forecast);
      forecast += gain * (observed - forecast);
    }
    if (loss < leastLoss) [best, leastLoss] = [halfLife, loss];
  }
  return best;
}
