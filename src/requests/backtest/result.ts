import { STRATEGIES } from '../../contract/enums.js';
import type { BacktestRequest, BacktestResult } from '../../contract/generated/volquote/v1/backtest.js';
import { backtest } from '../../research/backtest/backtest.js';
import type { Backtest } from '../../research/backtest/outcome.js';
import { outcomeWarnings } from '../../research/backtest/warnings.js';
import type { ProgressListener } from '../../research/executor.js';
import { type DataSummary, type MarketData, summarise } from '../../research/market-data/index.js';
import { checkedSpecOf } from './resolve.js';

/** Replays a resolved request over data that were read as one, for a job and for the command alike. */
export function backtestResult(
  data: MarketData,
  resolved: BacktestRequest,
  onProgress?: ProgressListener,
): BacktestResult {
  return resultMessage(backtest(data, checkedSpecOf(resolved), { onProgress }), summarise(data));
}

export function resultMessage(result: Backtest, data: DataSummary): BacktestResult {
  return {
    ...result,
    strategies: result.strategies.map(({ profitRange, ...outcome }) => ({
      ...outcome,
      strategy: STRATEGIES.full(outcome.strategy),
      messagesPerFill: outcome.fills > 0 ? outcome.messages / outcome.fills : undefined,
    })),
    warnings: [...result.warnings, ...outcomeWarnings(result.strategies)],
    days: [],
    data,
  };
}
