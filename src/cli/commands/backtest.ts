import { writeFileSync } from 'node:fs';
import type { Command } from 'commander';
import type { BacktestRequest, BacktestResult } from '../../contract/generated/volquote/v1/backtest.js';
import { backtestConclusion } from '../../report/results/backtest-conclusion.js';
import { backtestSummary, dayTables } from '../../report/results/backtest-tables.js';
import { DayTotal } from '../../requests/backtest/day-total.js';
import { isSplitIntoDays, planDays, replayDay } from '../../requests/backtest/days.js';
import { FILL_RULES, resolveBacktest } from '../../requests/backtest/resolve.js';
import { backtestResult } from '../../requests/backtest/result.js';
import { groupByDay } from '../../research/market-data/index.js';
import { checkNumbers, DataCommand, printDataSummary, printWarnings } from '../data-command.js';
import { printSummary } from '../experiment-command.js';
import { type MarketDataFlags, marketDataInput } from '../market-data-options.js';
import { printJson, withProgressBar } from '../output.js';
import { presetsOf } from '../request-flags.js';
import { addSettingOptions, settingsOf } from '../setting-options.js';

/** Fields of the model and the venue that a replay has no use for. */
const UNUSED_FIELDS = ['model.option', 'venue.option', 'venue.levels'];

export function backtestCommand(): Command {
  const description = 'replay trades and quotes against quoting strategies';
  const backtest = new DataCommand<BacktestRequest>('backtest', description, 'BacktestRequest', UNUSED_FIELDS);
  return addSettingOptions(backtest.command, ['presets']).action(async (values) => {
    const resolved = resolveBacktest(backtest.request(values), presetsOf(settingsOf(values)));
    const result = isSplitIntoDays(resolved, values.trades, values.quotes)
      ? await replayDays(values, resolved)
      : backtestResult(await backtest.readData(values), resolved);
    checkNumbers(result);
    if (values.report !== undefined) {
      const { backtestReport } = await import('../../report/results/backtest-report.js');
      writeFileSync(values.report, backtestReport(result, resolved));
    }
    if (values.json) printJson(result);
    else printBacktest(resolved, result);
  });
}

/** One day at a time, so that memory does not grow with their number. */
function replayDays(flags: MarketDataFlags, resolved: BacktestRequest): Promise<BacktestResult> {
  const { trades, quotes, options } = marketDataInput(flags);
  let progress = 0;
  const replayAll = async (): Promise<BacktestResult> => {
    const plans = planDays(await groupByDay(trades, quotes, options), resolved);
    const total = new DayTotal();
    for (const [done, plan] of plans.entries()) {
      const onProgress = (fraction: number): void => {
        progress = (done + fraction) / plans.length;
      };
      total.add(await replayDay(plan, resolved, onProgress));
    }
    return total.result();
  };
  return withProgressBar(replayAll(), () => progress);
}

function printBacktest({ latency, fillRule, venue }: BacktestRequest, result: BacktestResult): void {
  const fees = `maker fee rate ${venue?.makerFeeRate ?? 0}${venue?.makerFee ? `, maker fee ${venue.makerFee}` : ''}`;
  printDataSummary(result.data);
  for (const { name, table } of dayTables(result)) printSummary(`${name}, day by day`, table);
  const rule = FILL_RULES.short(fillRule) ?? 'as fitted';
  printSummary(`latency ${latency} s, fill rule ${rule}, ${fees}`, backtestSummary(result));
  console.log(`${backtestConclusion(result)}\n± is one standard error.`);
  printWarnings(result.warnings);
}
