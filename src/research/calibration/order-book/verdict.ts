import { normalCdf } from '../../../numerics/normal.js';
import type { LevelCheck } from './level-check.js';
import type { Trial, Trials } from './self-check.js';
import { LATER_HORIZONS } from './trial-dealer.js';

/** A verdict needs an edge of so many standard errors, from so many fills and seconds. */
const STANDARD_ERRORS = 2;
const MIN_FILLS = 100;
export const CONFIDENT_SECONDS = 3600;
/** Under so many fills, the dealer is said to stand aside. */
const FEW_FILLS = 30;

export type Verdict = 'profitable' | 'unclear' | 'unprofitable' | 'no_edge';

export interface Conclusion {
  readonly verdict: Verdict;
  readonly summary: string;
  /** The chance that the edge is above 0, from its standard error. Absent when the dealer stood aside. */
  readonly confidence: number | undefined;
  /** The fee on a unit at which the fills would have earned nothing; negative for a rebate. */
  readonly breakEvenFee: number;
}

/** Says in plain words what the trials show. */
export function conclude(
  { result, byFee }: Pick<Trials, 'result' | 'byFee'>,
  levels: readonly LevelCheck[],
  horizon: number,
  seconds: number,
): Conclusion {
  const cheaper = byFee.filter((trial) => trial.fee < result.fee).reverse();
  const traded = [result, ...cheaper].find((trial) => trial.fills >= FEW_FILLS);
  const breakEvenFee =
    traded === undefined ? surestLevel(levels).obtainedMarkOut : traded.fee + traded.edge / traded.volume;
  const terms = `at a latency of ${duration(result.latency)} and ${feeOf(result.fee)}`;
  const heldOut = `On ${duration(seconds)} of trading, each part quoted from a fit that had not seen it,`;
  if (traded !== result) {
    const subject =
      traded === undefined
        ? 'An order kept at the best level'
        : `With ${feeOf(traded.fee)} it had ${count(traded.fills)} fills, and they`;
    const summary = `There is no edge to quote for ${terms}. ${heldOut} the dealer stood aside nearly always, and had ${count(result.fills)} fills. ${subject} would break even at ${feeOf(breakEvenFee)}.`;
    return { verdict: 'no_edge', summary, confidence: undefined, breakEvenFee };
  }
  const score = result.edge / result.edgeStandardError || 0;
  const enough = result.fills >= MIN_FILLS && seconds >= CONFIDENT_SECONDS;
  const fades = score > 0 && result.laterEdge < -STANDARD_ERRORS * result.laterEdgeStandardError;
  const isClear = enough && !fades && Math.abs(score) >= STANDARD_ERRORS;
  const verdict = !isClear ? 'unclear' : score > 0 ? 'profitable' : 'unprofitable';
  const opening = {
    profitable: `This market could be quoted at a profit ${terms}.`,
    unprofitable: `This market could not be quoted at a profit ${terms}.`,
    unclear: `The data do not show whether this market can be quoted at a profit ${terms}.`,
  }[verdict];
  const confidence = normalCdf(score);
  const sure = enough
    ? `The chance that the true edge is above zero is ${chance(confidence)}${fades ? ', but it turns into a loss later' : ''}.`
    : 'That is too little to judge by.';
  const summary = `${opening} ${heldOut} ${earnings(result, horizon)} ${sure} These fills would break even at ${feeOf(breakEvenFee)}.`;
  return { verdict, summary, confidence, breakEvenFee };
}

/** The level with the best mark-out less its error, since the best of several noisy ones flatters. */
function surestLevel(levels: readonly LevelCheck[]): LevelCheck {
  const least = (level: LevelCheck): number => level.obtainedMarkOut - STANDARD_ERRORS * level.markOutStandardError;
  return levels.reduce((best, level) => (least(level) > least(best) ? level : best));
}

function earnings(trial: Trial, horizon: number): string {
  const early = `${figure(trial.edge)} ± ${figure(trial.edgeStandardError, 2)} after ${duration(horizon)}`;
  const later = `${figure(trial.laterEdge)} ± ${figure(trial.laterEdgeStandardError, 2)} after ${duration(LATER_HORIZONS * horizon)}`;
  return `the dealer's ${count(trial.fills)} fills were worth ${early}, and ${later}.`;
}

function feeOf(fee: number): string {
  if (fee === 0) return 'no fee';
  return `a ${fee < 0 ? 'rebate' : 'fee'} of ${figure(Math.abs(fee), 2)} a unit`;
}

function chance(probability: number): string {
  return probability > 0.99 ? 'over 99%' : probability < 0.01 ? 'under 1%' : `about ${Math.round(100 * probability)}%`;
}

export function duration(seconds: number): string {
  if (seconds >= 3600) return `${figure(seconds / 3600)} h`;
  if (seconds >= 180) return `${figure(seconds / 60, 2)} min`;
  return seconds >= 1 || seconds === 0 ? `${figure(seconds)} s` : `${figure(1000 * seconds)} ms`;
}

function figure(value: number, figures = 3): string {
  return value.toLocaleString('en-US', { maximumSignificantDigits: figures }).replace('-', '−');
}

function count(value: number): string {
  return value.toLocaleString('en-US');
}
