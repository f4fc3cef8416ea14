import { BlockSums, blockAt } from '../../numerics/block-jackknife.js';
import { type Estimate, identified, unidentified } from './estimate.js';
import type { MidSeries } from './mid-series.js';

/** The variance per second that moves over one interval show. */
export interface SignaturePoint {
  readonly interval: number;
  /** From squared moves, which noise inflates. */
  readonly plain: number;
  /** With the covariance of neighbouring moves added, which takes the noise out. */
  readonly corrected: number;
}

export interface LongRunVariance {
  readonly estimate: Estimate;
  /** The interval used, in steps of the series. */
  readonly steps: number;
  readonly signature: SignaturePoint[];
}

/** The longest interval tried fits into the sample this many times. */
const MIN_MOVES = 32;
/** Moves over a long interval overlap; starting them more often than this adds nothing. */
const STARTS_PER_INTERVAL = 4;
/** The standard errors by which an interval may differ from twice itself, four times itself, and so on. */
const AGREEMENT = [2.5, 3.5, 4];
const DISTANT_AGREEMENT = 5;
/** The estimator's relative variance is this over the number of intervals in the sample. */
const GAUSSIAN_VARIANCE = 16 / 3;

/** The next interval is taken instead if its standard error is smaller by this factor. */
const WORTHWHILE_GAIN = 0.85;

const MOVES = 0;
const PLAIN = 1;
const CORRECTED = 2;
const COLUMNS = 3;

/**
 * α, by Zhou's estimator E[r² + 2 r r′] over neighbouring moves r and r′. It is free of any noise that dies out within
 * one interval. The interval is the shortest that agrees with all the longer ones (Lepski's rule).
 */
export function estimateLongRunVariance({ values, step }: MidSeries): LongRunVariance {
  const scales = Math.max(1, Math.floor(Math.log2(values.length / MIN_MOVES)) + 1);
  const sums = new BlockSums(scales * COLUMNS);
  for (let scale = 0; scale < scales; scale++) {
    const steps = 2 ** scale;
    const stride = Math.ceil(steps / STARTS_PER_INTERVAL);
    for (let i = steps; i + steps < values.length; i += stride) {
      const before = values[i] - values[i - steps];
      const after = values[i + steps] - values[i];
      const squares = (before * before + after * after) / 2;
      const block = blockAt(i / values.length);
      sums.add(block, scale * COLUMNS + MOVES, 1);
      sums.add(block, scale * COLUMNS + PLAIN, squares);
      sums.add(block, scale * COLUMNS + CORRECTED, squares + 2 * before * after);
    }
  }
  const variance = (totals: Float64Array, scale: number, column = CORRECTED): number =>
    totals[scale * COLUMNS + column] / (totals[scale * COLUMNS + MOVES] * step * 2 ** scale);

  const totals = sums.totals();
  const signature = Array.from({ length: scales }, (_, scale) => ({
    interval: step * 2 ** scale,
    plain: variance(totals, scale, PLAIN),
    corrected: variance(totals, scale),
  }));
  const measured = signature.map((_, scale) => sums.measure((part) => variance(part, scale)));
  const agrees = (scale: number, longer: number): boolean => {
    const gap = sums.measure((part) => variance(part, longer) - variance(part, scale));
    // The jackknife can fall short by chance, so the error that Gaussian moves would leave is a floor.
    const gaussian =
      signature[scale].corrected * Math.sqrt((GAUSSIAN_VARIANCE * (2 ** longer - 2 ** scale)) / values.length);
    const error = Math.max(gap.standardError, gaussian);
    return Math.abs(gap.value) <= (AGREEMENT[longer - scale - 1] ?? DISTANT_AGREEMENT) * error;
  };

  for (let scale = 0; scale < scales; scale++) {
    if (!signature.every((_, longer) => longer <= scale || agrees(scale, longer))) continue;
    const { value, standardError } = measured[scale];
    if (!(value > 2 * standardError)) continue;
    // Heavy noise leaves a short interval unbiased but imprecise.
    if (scale + 1 < scales && measured[scale + 1].standardError < WORTHWHILE_GAIN * standardError) continue;
    // What noise is left shows as the gap to the next interval, so that gap is part of the error.
    const leftOver = scale + 1 < scales ? signature[scale + 1].corrected - value : 0;
    const estimate = identified({ value, standardError: Math.hypot(standardError, leftOver) });
    return { estimate, steps: 2 ** scale, signature };
  }
  const note =
    'The moves of the mid are too few, or too like noise, to measure their variance, so α is the plain variance ' +
    'at the longest interval, noise included.';
  return { estimate: unidentified(signature[scales - 1].plain, note), steps: 2 ** (scales - 1), signature };
}
