import { fieldError, VolquoteError } from '../../errors.js';
import type { MarketData } from '../market-data/market-data.js';
import { momentsOf } from '../replay/moments.js';
import type { TradingClock } from '../replay/trading-clock.js';
import type { Backtest } from './outcome.js';
import { type BacktestSettings, type BacktestSpec, backtestSettings, checkBacktest } from './spec.js';
import { type BacktestObserver, CURVE_STEPS, StrategyRun } from './strategy-run.js';
import { replayWarnings } from './warnings.js';

const MAX_VARIANCE_INTERVALS = 1e9;

/** Replays trades and quotes against each strategy. A quote depends on nothing later than the moment that prompts it. */
export function backtest(data: MarketData, spec: BacktestSpec, observer: BacktestObserver = {}): Backtest {
  checkBacktest(spec);
  const settings = backtestSettings(spec);
  const moments = momentsOf(data);
  checkData(data, moments, settings);
  const runs = spec.strategies.map((strategy, i, { length }) => {
    const onProgress = (fraction: number): void => observer.onProgress?.((i + fraction) / length);
    return new StrategyRun(strategy, moments, spec, settings, { onDecision: observer.onDecision, onProgress });
  });
  const strategies = runs.map((run) => run.run());
  const [{ midCurve, varianceCurve }] = runs;
  return {
    strategies,
    times: midCurve.map((_, point) => moments.seconds * (point / CURVE_STEPS)),
    midCurve,
    varianceCurve,
    warnings: replayWarnings(spec.model, settings, moments, varianceCurve),
  };
}

function checkData(data: MarketData, { seconds, periods }: TradingClock, settings: BacktestSettings): void {
  if (!(seconds > 0)) {
    const message = 'A backtest needs trades and quotes that span some time, got one instant';
    throw new VolquoteError({ status: 'INVALID_ARGUMENT', reason: 'TOO_FEW_TRADES', message });
  }
  const hasSizes = (sizes: Float32Array | Float64Array): boolean => sizes.some((size) => size > 0);
  if (settings.fillRule === 'queue' && ![data.quotes.bidSize, data.quotes.askSize, data.trades.size].every(hasSizes)) {
    throw fieldError([{ field: 'fillRule', description: 'cannot be queue for trades or quotes that have no sizes' }]);
  }
  // The bound also keeps an interval from vanishing when it is added to a time.
  const shortest = Math.max(seconds, periods[periods.length - 1].end) / MAX_VARIANCE_INTERVALS;
  if (settings.varianceInterval < shortest) {
    const description =
      `must be at least ${shortest.toPrecision(2)} s for data this long, got ${settings.varianceInterval}; ` +
      'its default comes from the model, whose time unit must be the second';
    throw fieldError([{ field: 'varianceInterval', description }]);
  }
}
