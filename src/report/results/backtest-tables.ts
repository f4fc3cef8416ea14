import type {
  BacktestOutcome,
  BacktestResult,
  DayOutcome,
  Edge,
} from '../../contract/generated/volquote/v1/backtest.js';
import { showEstimate, showNumber, showPercent } from '../numbers.js';
import type { Cell, Table } from '../table.js';
import { strategyName } from './experiment-summary.js';

const CAUSE_NAMES: Record<string, string> = {
  at_price: 'Filled at our price',
  through: 'Filled through it',
  crossed: 'Crossed by the book',
};

const showEdge = ({ total, standardError }: Edge): string => showEstimate(total, standardError);

/** A column for each strategy, for people to read on a page or in a terminal. */
export function backtestSummary({ strategies }: BacktestResult): Table {
  const row = (name: string, read: (outcome: BacktestOutcome) => Cell): Cell[] => [name, ...strategies.map(read)];
  const [{ edges: firstEdges = [], fillsByCause: causes = [] }] = strategies;
  return {
    columns: ['', ...strategies.map(strategyName)],
    rows: [
      row('Profit', ({ profit, profitStandardError }) => showEstimate(profit, profitStandardError)),
      ...firstEdges.map(({ horizon }, i) => row(`Edge at ${horizon} s`, ({ edges = [] }) => showEdge(edges[i]))),
      row('Spread earned', ({ spreadEarned }) => spreadEarned),
      row('Position profit', ({ positionProfit }) => positionProfit),
      row('Fees paid', ({ fees }) => fees),
      row('Largest drawdown', ({ maxDrawdown }) => maxDrawdown),
      row('Fills', ({ fills }) => fills),
      ...causes.map(({ cause }, i) => row(CAUSE_NAMES[cause], ({ fillsByCause = [] }) => fillsByCause[i].fills)),
      row('Predicted fills', ({ predictedFills }) => Math.round(predictedFills)),
      row('Volume', ({ volume }) => volume),
      row('Messages', ({ messages }) => messages),
      row('Messages a fill', ({ messagesPerFill }) => showNumber(messagesPerFill, 3)),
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

/** For each strategy, a row a day and their total. There are none for a backtest that was not split into days. */
export function dayTables({ strategies, days = [] }: BacktestResult): { name: string; table: Table }[] {
  const cellsOf = (outcome: DayOutcome | BacktestOutcome): Cell[] => [
    showEstimate(outcome.profit, outcome.profitStandardError),
    ...(outcome.edges ?? []).map(showEdge),
    outcome.fills,
    Math.round(outcome.predictedFills),
    outcome.volume,
    outcome.messages,
  ];
  return (days.length === 0 ? [] : strategies).map((total, i) => {
    const edges = (total.edges ?? []).map(({ horizon }) => `Edge at ${horizon} s`);
    const columns = ['Day', 'Profit', ...edges, 'Fills', 'Predicted', 'Volume', 'Messages'];
    const skipped = ['skipped', ...columns.slice(2).map(() => '')];
    const rows = days.map((day) => [
      day.date || 'undated',
      ...(day.skipped === undefined ? cellsOf(day.strategies[i]) : skipped),
    ]);
    return { name: strategyName(total), table: { columns, rows: [...rows, ['Total', ...cellsOf(total)]] } };
  });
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
const DAY_COLUMNS = [
  'profit',
  'profitStandardError',
  'fills',
  'predictedFills',
  'volume',
  'messages',
  'finalInventory',
] as const;
const EDGE_COLUMNS = ['edge10', 'edge10StandardError', 'edge60', 'edge60StandardError'];

const edgeCells = (edges: readonly Edge[] = []): Cell[] =>
  [0, 1].flatMap((i) => [edges[i]?.total, edges[i]?.standardError]);

/** A backtest's tables, for export. */
export function backtestTables({
  strategies,
  times,
  midCurve,
  varianceCurve,
  days = [],
}: BacktestResult): Record<string, Table> {
  const byStrategy = (columns: readonly string[], rowsOf: (outcome: BacktestOutcome) => Cell[][]): Table => ({
    columns: ['strategy', ...columns],
    rows: strategies.flatMap((outcome) => rowsOf(outcome).map((cells) => [strategyName(outcome), ...cells])),
  });
  return {
    summary: byStrategy(
      [
        ...OUTCOME_COLUMNS,
        ...INVENTORY_COLUMNS.map((name) => `inventory.${name}`),
        'messages',
        'messagesPerFill',
        ...EDGE_COLUMNS,
      ],
      (outcome) => [
        [
          ...OUTCOME_COLUMNS.map((name) => outcome[name]),
          ...INVENTORY_COLUMNS.map((name) => outcome.inventory?.[name]),
          outcome.messages,
          outcome.messagesPerFill,
          ...edgeCells(outcome.edges),
        ],
      ],
    ),
    curves: byStrategy(['time', 'mid', 'variance', 'profit', 'inventory'], ({ profitCurve, inventoryCurve }) =>
      times.map((time, i) => [time, midCurve[i], varianceCurve[i], profitCurve[i], inventoryCurve[i]]),
    ),
    markouts: byStrategy(['horizon', 'mean', 'standardError', 'volume'], ({ markOuts }) =>
      markOuts.map(({ horizon, mean, standardError, volume }) => [horizon, mean, standardError, volume]),
    ),
    causes: byStrategy(['cause', 'fills', 'volume', 'edge10'], ({ fillsByCause = [] }) =>
      fillsByCause.map(({ cause, fills, volume, edge }) => [cause, fills, volume, edge]),
    ),
    days: byStrategy(['date', ...DAY_COLUMNS, ...EDGE_COLUMNS], (total) =>
      days.map(({ date, strategies: outcomes }) => {
        const outcome: DayOutcome | undefined = outcomes[strategies.indexOf(total)];
        return [date, ...DAY_COLUMNS.map((name) => outcome?.[name]), ...edgeCells(outcome?.edges)];
      }),
    ),
  };
}
