import type { Command } from 'commander';
import { STRATEGIES } from '../contract/enums.js';
import type { BacktestOutcome, BacktestRequest, BacktestResult } from '../contract/generated/volquote/v1/backtest.js';
import { backtestResult, FILL_RULES, resolveBacktest } from '../service/backtest-request.js';
import { checkNumbers, DataCommand, printDataSummary, printWarnings } from './data-command.js';
import { formatNumber, printJson, printTable } from './output.js';
import { presetsOf } from './request-flags.js';
import { addSettingOptions, settingsOf } from './setting-options.js';

/** Fields of the model and the venue that a replay has no use for. */
const UNUSED_FIELDS = ['model.option', 'venue.option', 'venue.levels'];

export function backtestCommand(): Command {
  const description = 'replay trades and quotes against quoting strategies';
  const backtest = new DataCommand<BacktestRequest>('backtest', description, 'BacktestRequest', UNUSED_FIELDS);
  return addSettingOptions(backtest.command, ['presets']).action(async (values) => {
    const resolved = resolveBacktest(backtest.request(values), presetsOf(settingsOf(values)));
    const result = backtestResult(await backtest.readData(values), resolved);
    checkNumbers(result);
    if (values.json) printJson(result);
    else printBacktest(resolved, result);
  });
}

function printBacktest(request: BacktestRequest, { strategies, warnings, data }: BacktestResult): void {
  const row = (label: string, read: (outcome: BacktestOutcome) => number | undefined, digits = 5): string[] => [
    label,
    ...strategies.map((outcome) => formatNumber(read(outcome), digits)),
  ];
  const fee = request.venue?.makerFeeRate ?? 0;
  printDataSummary(data);
  console.log(`latency ${request.latency} s, fill rule ${FILL_RULES.short(request.fillRule)}, maker fee rate ${fee}`);
  printTable([
    ['', ...strategies.map(({ strategy }) => STRATEGIES.short(strategy) ?? strategy)],
    row('profit', ({ profit }) => profit),
    row('  standard error', ({ profitStandardError }) => profitStandardError, 2),
    row('  spread earned', ({ spreadEarned }) => spreadEarned),
    row('  position profit', ({ positionProfit }) => positionProfit),
    row('  fees paid', ({ fees }) => fees),
    row('max drawdown', ({ maxDrawdown }) => maxDrawdown),
    row('fills', ({ fills }) => fills, 10),
    row('predicted fills', ({ predictedFills }) => Math.round(predictedFills), 10),
    row('average spread', ({ averageSpread }) => averageSpread, 3),
    row('inventory, rms', ({ inventory }) => inventory?.rms, 3),
    row('inventory, lowest', ({ inventory }) => inventory?.min),
    row('inventory, highest', ({ inventory }) => inventory?.max),
    row('inventory, final', ({ inventory }) => inventory?.final),
    ...request.markOutHorizons.map((horizon, i) =>
      row(`mark-out at ${horizon} s`, ({ markOuts }) => markOuts[i].mean, 3),
    ),
  ]);
  printWarnings(warnings);
}
