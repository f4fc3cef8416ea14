import { BLOCKS, BlockSums, blockAt, type Measured } from '../../numerics/block-jackknife.js';
import { explainedShare } from '../../numerics/sample-statistics.js';
import { type Estimate, identified, unidentified } from './estimate.js';
import type { MidSeries } from './mid-series.js';

/** The sample cut into short, equal cells. */
export interface VarianceCells {
  readonly seconds: number;
  /** Each cell's sum of squared moves, per second. Noise adds the same to all, so it drops out of covariances. */
  readonly variance: Float64Array;
  /** Each cell's move of the mid. */
  readonly move: Float64Array;
}

export interface AutocovariancePoint {
  readonly lag: number;
  readonly observed: number;
  readonly fitted: number;
}

export interface VarianceDynamics {
  readonly meanReversion: Estimate;
  readonly volOfVariance: Estimate;
  readonly correlation: Estimate;
  /** Empty when θ is not identified. */
  readonly autocovariance: AutocovariancePoint[];
  readonly rSquared: number | undefined;
}

const MAX_CELLS = 2 ** 17;
/** A book outlives this many steps of the series too rarely to tie one cell to the next but one. */
const MIN_STEPS_PER_CELL = 4;
/** Neighbouring cells share the noise of one price, so covariances start at the next but one. */
const FIRST_LAG = 2;
/** θ is measured best over lags in which the autocovariance falls to a half or less. */
const MAX_DECAY_RATIO = 0.55;
/** θ and ξ count as identified when they are this many standard errors above 0. */
const MIN_SIGNIFICANCE = 2;
const MAX_CORRELATION_ERROR = 0.35;
/** Below this standard deviation of ν, as a fraction of α, the variance is constant for any purpose. */
const MIN_VARIATION = 0.05;
const CURVE_POINTS = 12;

export function varianceCells({ values, step }: MidSeries, stepsPerMove: number): VarianceCells {
  const moves = Math.ceil(Math.max(MIN_STEPS_PER_CELL, values.length / MAX_CELLS) / stepsPerMove);
  const steps = moves * stepsPerMove;
  const count = Math.floor((values.length - 1) / steps);
  const cells = { seconds: steps * step, variance: new Float64Array(count), move: new Float64Array(count) };
  for (let cell = 0; cell < count; cell++) {
    for (let i = cell * steps; i < (cell + 1) * steps; i += stepsPerMove) {
      const move = values[i + stepsPerMove] - values[i];
      cells.variance[cell] += (move * move) / cells.seconds;
      cells.move[cell] += move;
    }
  }
  return cells;
}

/**
 * θ, ξ and ρ by moments. Cov(ν now, ν after u) = (αξ²/2θ) e^(−θu) and Cov(dS now, ν after u) = ρξα e^(−θu) dt, and
 * the error in measuring a cell's variance enters neither. Summed over two neighbouring windows of lags, the first
 * gives θ by its ratio and ξ by its level; the second gives ρ.
 */
export function estimateVarianceDynamics(cells: VarianceCells, alpha: number): VarianceDynamics {
  const running = runningDeviations(cells.variance);
  // Each block of the jackknife must outlast both windows.
  for (let width = 1; 2 * width * BLOCKS <= cells.variance.length; width *= 2) {
    const sums = lagSums(cells, running, width, FIRST_LAG);
    const near = sums.measure((totals) => totals[NEAR] / totals[CELLS]);
    if (!isSignificant(near) || near.value < width * (MIN_VARIATION * alpha) ** 2) continue;
    const totals = sums.totals();
    if (totals[FAR] / totals[NEAR] > MAX_DECAY_RATIO) continue;

    const solve = (part: Float64Array): Moments => solveMoments(part, width, cells.seconds, alpha);
    const theta = sums.measure((part) => solve(part).theta);
    const xi = sums.measure((part) => solve(part).xi);
    if (!isSignificant(theta) || !isSignificant(xi)) continue;
    return {
      meanReversion: identified(theta),
      volOfVariance: identified(xi),
      correlation: correlationEstimate(sums.measure((part) => solve(part).rho)),
      ...autocovarianceFit(cells, running, width, solve(totals)),
    };
  }
  return constantVariance();
}

function isSignificant({ value, standardError }: Measured): boolean {
  return value > MIN_SIGNIFICANCE * standardError;
}

/** Entry i is the sum of the first i values' deviations from the mean. */
function runningDeviations(values: Float64Array): Float64Array {
  const mean = values.reduce((sum, value) => sum + value, 0) / values.length;
  const running = new Float64Array(values.length + 1);
  for (let i = 0; i < values.length; i++) running[i + 1] = running[i] + values[i] - mean;
  return running;
}

const CELLS = 0;
const NEAR = 1;
const FAR = 2;
const LEVERAGE = 3;

/** Each cell's variance and move, times the variance in the window of cells that starts `lag` later and in the next. */
function lagSums({ move }: VarianceCells, running: Float64Array, width: number, lag: number): BlockSums {
  const sums = new BlockSums(4);
  const count = move.length - lag - 2 * width + 1;
  for (let cell = 0; cell < count; cell++) {
    const block = blockAt(cell / count);
    const deviation = running[cell + 1] - running[cell];
    const near = running[cell + lag + width] - running[cell + lag];
    sums.add(block, CELLS, 1);
    sums.add(block, NEAR, deviation * near);
    sums.add(block, FAR, deviation * (running[cell + lag + 2 * width] - running[cell + lag + width]));
    sums.add(block, LEVERAGE, move[cell] * near);
  }
  return sums;
}

interface Moments {
  readonly theta: number;
  readonly xi: number;
  readonly rho: number;
  /** Var(ν) */
  readonly spread: number;
}

function solveMoments(totals: Float64Array, width: number, cellSeconds: number, alpha: number): Moments {
  const theta = Math.log(totals[NEAR] / totals[FAR]) / (width * cellSeconds);
  const weight = totals[CELLS] * windowWeight(theta * cellSeconds, width, FIRST_LAG);
  const spread = totals[NEAR] / weight;
  const xi = Math.sqrt((2 * theta * spread) / alpha);
  return { theta, xi, rho: totals[LEVERAGE] / (weight * xi * alpha * cellSeconds), spread };
}

/** e^(−θu) averaged over both cells and summed over a window of lags, where `decay` is θ times a cell's length. */
function windowWeight(decay: number, width: number, lag: number): number {
  return (Math.expm1(-decay) * Math.expm1(-decay * width) * Math.exp(-decay * (lag - 1))) / (decay * decay);
}

function correlationEstimate(rho: Measured): Estimate {
  if (rho.standardError > MAX_CORRELATION_ERROR) {
    return unidentified(0, 'The sample does not show how the variance moves with the price, so ρ is 0.');
  }
  // The estimate is the nearest value that a correlation can take.
  return identified({ value: Math.max(-1, Math.min(1, rho.value)), standardError: rho.standardError });
}

function autocovarianceFit(
  cells: VarianceCells,
  running: Float64Array,
  fittedWidth: number,
  { theta, spread }: Moments,
): Pick<VarianceDynamics, 'autocovariance' | 'rSquared'> {
  const width = Math.ceil(fittedWidth / 4);
  const autocovariance = Array.from({ length: CURVE_POINTS }, (_, point) => {
    const lag = FIRST_LAG + point * width;
    const totals = lagSums(cells, running, width, lag).totals();
    return {
      lag: (lag + (width - 1) / 2) * cells.seconds,
      observed: totals[NEAR] / (totals[CELLS] * width),
      fitted: (spread * windowWeight(theta * cells.seconds, width, lag)) / width,
    };
  });
  return { autocovariance, rSquared: explainedShare(autocovariance) };
}

function constantVariance(): VarianceDynamics {
  const estimate = unidentified(
    0,
    'The sample does not show the variance reverting at any one rate, so θ, ξ and ρ are 0: quotes take the current variance to last.',
  );
  return {
    meanReversion: estimate,
    volOfVariance: estimate,
    correlation: estimate,
    autocovariance: [],
    rSquared: undefined,
  };
}
