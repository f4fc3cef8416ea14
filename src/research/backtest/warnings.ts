import type { Model } from '../../models/core/model.js';
import type { Moments } from '../replay/moments.js';
import type { StrategyOutcome } from './outcome.js';
import type { BacktestSettings } from './spec.js';

/** The data's variance may differ from α by this factor before the units are in doubt. */
const MAX_VARIANCE_RATIO = 10;
/** A horizon that passes this many times in a trading period was hardly meant in seconds. */
const MAX_RESTARTS = 100;
const FEW_FILLS = 30;
const MIN_GAPS = 100;
/** Files are seldom timed more finely than this, and no venue is nearer. */
const SHORTEST_LATENCY = 0.001;

/** What a user should know of the data and the model before trusting a replay, in sentences. */
export function replayWarnings(
  model: Model,
  { latency }: BacktestSettings,
  moments: Moments,
  varianceCurve: readonly number[],
): string[] {
  const warnings: string[] = [];
  const step = bookStep(moments);
  if (step > 1.01 * Math.max(latency, SHORTEST_LATENCY)) {
    warnings.push(
      `The book is sampled about every ${Number(step.toPrecision(1))} s, more coarsely than the latency of ${latency} s. ` +
        'The replay cannot see the moves in between, so it misses fills that would lose money. Use a finer feed.',
    );
  }
  if (moments.data.looksLikeUsStock && !moments.data.marksOffExchange) {
    warnings.push(
      'This looks like a US stock, but its trade file does not tell off-exchange prints apart. If it holds any, they ' +
        'fill quotes that they never met, which flatters the result. Use a file with an exchange column.',
    );
  }
  const laterHalf = varianceCurve.slice(varianceCurve.length >> 1);
  const tracked = laterHalf.reduce((sum, variance) => sum + variance, 0) / laterHalf.length;
  const alpha = model.longRunVariance;
  if (alpha > 0 && (tracked > MAX_VARIANCE_RATIO * alpha || alpha > MAX_VARIANCE_RATIO * tracked)) {
    warnings.push(
      `The variance of these data is about ${tracked.toPrecision(2)} a second, but model.longRunVariance is ` +
        `${alpha.toPrecision(2)}. Check that the model is for this instrument, and in seconds.`,
    );
  }
  if (moments.seconds > MAX_RESTARTS * model.horizon * moments.periods.length) {
    warnings.push(
      `model.horizon is ${model.horizon} s, and starts again each time it passes. Check that it is in seconds.`,
    );
  }
  if (model.clearingFee > 0) {
    warnings.push('model.clearingFee shapes the quotes but is not charged: the final position is valued at the mid.');
  }
  return warnings;
}

/** Of a whole backtest, however many days it has. */
export function outcomeWarnings(outcomes: readonly StrategyOutcome[]): string[] {
  return outcomes
    .filter(({ strategy, fills }) => strategy !== 'inactive' && fills < FEW_FILLS)
    .map(({ strategy, fills }) => `${strategy} has too few fills (${fills}) for its profit to mean much.`);
}

/**
 * The step at which the book is sampled or timed; 0 if it shows none. A slow market has few short gaps too, but only a
 * sampled one has a floor that its gaps crowd against, or a step that they are all multiples of.
 */
function bookStep({ data: { quotes } }: Moments): number {
  const { time } = quotes;
  const stride = Math.ceil(time.length / 20_000);
  const found: number[] = [];
  for (let book = 1; book < time.length; book += stride) {
    if (time[book] > time[book - 1]) found.push(time[book] - time[book - 1]);
  }
  if (found.length < MIN_GAPS) return 0;
  const gaps = Float64Array.from(found).sort();
  const [shortest, short, usual] = [0, 0.02, 0.3].map((share) => gaps[Math.floor(share * gaps.length)]);
  if (short > usual / 2) return short;
  return gaps.every((gap) => Math.abs(gap / shortest - Math.round(gap / shortest)) < 0.05) ? shortest : 0;
}
