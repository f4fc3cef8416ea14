import type { TradingClock } from '../replay/trading-clock.js';
import type { BacktestSpec } from './spec.js';
import type { StrategyOutcome } from './strategy-run.js';

/** The data's variance may differ from α by this factor before the units are in doubt. */
const MAX_VARIANCE_RATIO = 10;
/** A horizon that passes this many times in a trading period was hardly meant in seconds. */
const MAX_RESTARTS = 100;
const FEW_FILLS = 30;

/** What a user should know before trusting a replay, in sentences. */
export function backtestWarnings(
  { model }: BacktestSpec,
  clock: TradingClock,
  outcomes: readonly StrategyOutcome[],
  varianceCurve: readonly number[],
): string[] {
  const warnings: string[] = [];
  const laterHalf = varianceCurve.slice(varianceCurve.length >> 1);
  const tracked = laterHalf.reduce((sum, variance) => sum + variance, 0) / laterHalf.length;
  const alpha = model.longRunVariance;
  if (alpha > 0 && (tracked > MAX_VARIANCE_RATIO * alpha || alpha > MAX_VARIANCE_RATIO * tracked)) {
    warnings.push(
      `The variance of these data is about ${tracked.toPrecision(2)} a second, but model.longRunVariance is ` +
        `${alpha.toPrecision(2)}. Check that the model is for this instrument, and in seconds.`,
    );
  }
  if (clock.seconds > MAX_RESTARTS * model.horizon * clock.periods.length) {
    warnings.push(
      `model.horizon is ${model.horizon} s, and starts again each time it passes. Check that it is in seconds.`,
    );
  }
  if (model.clearingFee > 0) {
    warnings.push('model.clearingFee shapes the quotes but is not charged: the final position is valued at the mid.');
  }
  for (const { strategy, fills } of outcomes) {
    if (strategy !== 'inactive' && fills < FEW_FILLS) {
      warnings.push(`${strategy} has too few fills (${fills}) for its profit to mean much.`);
    }
  }
  return warnings;
}
