import { type MomentPeriod, type Moments, momentAt } from '../../replay/moments.js';
import { midOf } from '../../replay/trading-clock.js';

/** The trading time is cut into blocks, which are dealt in turn to the folds of the cross-validation. */
export const BLOCKS = 40;
export const FOLDS = 5;

export function blockOf(moments: Moments, period: MomentPeriod, moment: number): number {
  const share = (moments.time[moment] + period.shift) / moments.seconds;
  return Math.max(0, Math.min(BLOCKS - 1, Math.floor(share * BLOCKS)));
}

/** Every fold but one, or all of them. */
export function foldsWithout(left: number | undefined): number[] {
  return Array.from({ length: FOLDS }, (_, fold) => fold).filter((fold) => fold !== left);
}

/** The mid some seconds after a moment, or at the end of its period. */
export function midAfter(moments: Moments, period: MomentPeriod, moment: number, seconds: number): number {
  return midOf(moments.data.quotes, moments.book[momentAt(moments, period, moments.time[moment] + seconds)]);
}

/** The total of some sums by block, and its standard error from how they differ. */
export function totalOf(byBlock: Float64Array): { value: number; standardError: number } {
  const value = byBlock.reduce((sum, part) => sum + part, 0);
  const squares = byBlock.reduce((sum, part) => sum + (part - value / BLOCKS) ** 2, 0);
  return { value, standardError: Math.sqrt((squares * BLOCKS) / (BLOCKS - 1)) };
}
