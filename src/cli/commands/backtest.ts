import { writeFileSync } from 'node:fs';
import type { Command } from 'commander';
import type { BacktestRequest, BacktestResult } from '../../contract/generated/volquote/v1/backtest.js';
import { backtestSummary } from '../../report/results/backtest-tables.js';
import { backtestResult, FILL_RULES, resolveBacktest } from '../../requests/backtest-request.js';
import { checkNumbers, DataCommand, printDataSummary, printWarnings } from '../data-command.js';
import { printSummary } from '../experiment-command.js';
import { printJson } from '../output.js';
import { presetsOf } from '../request-flags.js';
import { addSettingOptions, settingsOf } from '../setting-options.js';

/** Fields of the model and the venue that a replay has no use for. */
const UNUSED_FIELDS = ['model.option', 'venue.option', 'venue.levels'];

export function backtestCommand(): Command {
  const description = 'replay trades and quotes against quoting strategies';
  const backtest = new DataCommand<BacktestRequest>('backtest', description, 'BacktestRequest', UNUSED_FIELDS);
  return addSettingOptions(backtest.command, ['presets']).action(async (values) => {
    const resolved = resolveBacktest(backtest.request(values), presetsOf(settingsOf(values)));
    const result = backtestResult(await backtest.readData(values), resolved);
    checkNumbers(result);
    if (values.report !== undefined) {
      const { backtestReport } = await import('../../report/results/backtest-report.js');
      writeFileSync(values.report, backtestReport(result, resolved));
    }
    if (values.json) printJson(result);
    else printBacktest(resolved, result);
  });
}

function printBacktest({ latency, fillRule, venue }: BacktestRequest, result: BacktestResult): void {
  const heading = `latency ${latency} s, fill rule ${FILL_RULES.short(fillRule)}, maker fee rate ${venue?.makerFeeRate ?? 0}`;
  printDataSummary(result.data);
  printSummary(heading, backtestSummary(result));
  console.log('± is one standard error.');
  printWarnings(result.warnings);
}
