import type { BacktestOutcome, BacktestResult } from '../../contract/generated/volquote/v1/backtest.js';
import { showEstimate, showNumber, showPercent } from '../numbers.js';
import type { Cell, Table } from '../table.js';
import { strategyName } from './experiment-summary.js';

/** A column for each strategy, for people to read on a page or in a terminal. */
export function backtestSummary({ strategies }: BacktestResult): Table {
  const row = (name: string, read: (outcome: BacktestOutcome) => Cell): Cell[] => [name, ...strategies.map(read)];
  return {
    columns: ['', ...strategies.map(strategyName)],
    rows: [
      row('Profit', ({ profit, profitStandardError }) => showEstimate(profit, profitStandardError)),
      row('Spread earned', ({ spreadEarned }) => spreadEarned),
      row('Position profit', ({ positionProfit }) => positionProfit),
      row('Fees paid', ({ fees }) => fees),
      row('Largest drawdown', ({ maxDrawdown }) => maxDrawdown),
      row('Fills', ({ fills }) => fills),
      row('Predicted fills', ({ predictedFills }) => Math.round(predictedFills)),
      row('Volume', ({ volume }) => volume),
      row('Average spread', ({ averageSpread }) => showNumber(averageSpread, 3)),
      row('Time on both sides', ({ twoSidedShare }) => showPercent(twoSidedShare)),
      row('Orders refused', ({ rejectedOrders }) => rejectedOrders),
      row('Inventory, rms', ({ inventory }) => showNumber(inventory?.rms, 3)),
      row('Inventory, lowest', ({ inventory }) => inventory?.min),
      row('Inventory, highest', ({ inventory }) => inventory?.max),
      row('Inventory, final', ({ inventory }) => inventory?.final),
      ...strategies[0].markOuts.map(({ horizon }, i) =>
        row(`Mark-out at ${horizon} s`, ({ markOuts }) => showEstimate(markOuts[i].mean, markOuts[i].standardError)),
      ),
    ],
  };
}

const OUTCOME_COLUMNS = [
  'profit',
  'profitStandardError',
  'spreadEarned',
  'positionProfit',
  'fees',
  'maxDrawdown',
  'fills',
  'predictedFills',
  'volume',
  'averageSpread',
] as const;
const INVENTORY_COLUMNS = ['final', 'mean', 'rms', 'min', 'max'] as const;

/** A backtest's tables, for export. */
export function backtestTables({ strategies, times, midCurve, varianceCurve }: BacktestResult): Record<string, Table> {
  const byStrategy = (columns: readonly string[], rowsOf: (outcome: BacktestOutcome) => Cell[][]): Table => ({
    columns: ['strategy', ...columns],
    rows: strategies.flatMap((outcome) => rowsOf(outcome).map((cells) => [strategyName(outcome), ...cells])),
  });
  return {
    summary: byStrategy([...OUTCOME_COLUMNS, ...INVENTORY_COLUMNS.map((name) => `inventory.${name}`)], (outcome) => [
      [...OUTCOME_COLUMNS.map((name) => outcome[name]), ...INVENTORY_COLUMNS.map((name) => outcome.inventory?.[name])],
    ]),
    curves: byStrategy(['time', 'mid', 'variance', 'profit', 'inventory'], ({ profitCurve, inventoryCurve }) =>
      times.map((time, i) => [time, midCurve[i], varianceCurve[i], profitCurve[i], inventoryCurve[i]]),
    ),
    markouts: byStrategy(['horizon', 'mean', 'standardError', 'volume'], ({ markOuts }) =>
      markOuts.map(({ horizon, mean, standardError, volume }) => [horizon, mean, standardError, volume]),
    ),
  };
}
