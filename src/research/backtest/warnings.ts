import type { Model } from '../../models/core/model.js';
import { dataWarnings } from '../replay/data-warnings.js';
import type { Moments } from '../replay/moments.js';
import type { StrategyOutcome } from './outcome.js';
import type { BacktestSettings } from './spec.js';

/** The data's variance may differ from α by this factor before the units are in doubt. */
const MAX_VARIANCE_RATIO = 10;
/** A horizon that passes this many times in a trading period was hardly meant in seconds. */
const MAX_RESTARTS = 100;
const FEW_FILLS = 30;

/** What a user should know of the data and the model before trusting a replay, in sentences. */
export function replayWarnings(
  model: Model,
  { latency }: BacktestSettings,
  moments: Moments,
  varianceCurve: readonly number[],
): string[] {
  const warnings = dataWarnings(moments, latency);
  if (model.orderBook !== undefined && latency > model.orderBook.latency) {
    warnings.push(
      `The order-book fit is for a latency of ${model.orderBook.latency} s, so at ${latency} s it expects too much of ` +
        'its fills. Calibrate at the latency that you have.',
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
