import type { OrderBookCheck, OrderBookFit, OrderBookTrial } from '../../contract/generated/volquote/v1/order_book.js';
import { chartSvg } from '../charts/chart.js';
import type { Series } from '../charts/chart-spec.js';
import type { Html } from '../html.js';
import { showEstimate, showNumber } from '../numbers.js';
import { figure, figureGrid, paragraph, section } from '../page.js';
import { type Table, tableHtml } from '../table.js';
import { tableOf } from './result-columns.js';

const LEVEL_AXIS = { label: 'Behind the best price (price; negative is inside)' };
const ZERO: Series = { kind: 'rule', y: 0, color: 5 };

/** The other latencies and fees, after the user's own. */
function trialsOf({ result, byLatency, byFee }: OrderBookCheck): OrderBookTrial[] {
  const isOther = ({ latency, fee }: OrderBookTrial): boolean => latency !== result?.latency || fee !== result.fee;
  return [...(result === undefined ? [] : [result]), ...[...byLatency, ...byFee].filter(isOther)];
}

function feeLabel(fee: number): string {
  return fee === 0 ? 'no fee' : `${fee < 0 ? 'rebate' : 'fee'} ${showNumber(Math.abs(fee), 3)}`;
}

/** The check's replays, as a page and a terminal show them. */
export function trialTable(check: OrderBookCheck, horizon = 0): Table {
  const after = (seconds: number): string => `Edge at ${showNumber(seconds, 3)} s`;
  return {
    columns: ['Latency and fee', after(horizon), after(6 * horizon), 'Orders filled', 'Predicted', 'Messages'],
    rows: trialsOf(check).map((trial) => [
      `${showNumber(1000 * trial.latency)} ms, ${feeLabel(trial.fee)}`,
      showEstimate(trial.edge, trial.edgeStandardError),
      showEstimate(trial.laterEdge, trial.laterEdgeStandardError),
      Math.round(trial.obtainedFills),
      Math.round(trial.predictedFills),
      trial.messages,
    ]),
  };
}

/** The check's levels, likewise. */
export function levelTable({ levels }: OrderBookCheck): Table {
  return {
    columns: ['Level', 'Mark-out', 'Predicted mark-out', 'Fills an hour', 'Predicted fills'],
    rows: levels.map((level) => [
      level.offset === 0 ? 'At the best price' : `${Math.abs(level.offset)} ${level.offset < 0 ? 'inside' : 'behind'}`,
      showEstimate(level.obtainedMarkOut, level.markOutStandardError),
      showNumber(level.predictedMarkOut, 2),
      showNumber(3600 * level.obtainedRate, 3),
      showNumber(3600 * level.predictedRate, 3),
    ]),
  };
}

/** The same, for export. */
export function orderBookTables(check: OrderBookCheck): Record<string, Table> {
  return {
    trials: tableOf(trialsOf(check).map((trial) => ({ ...trial }))),
    levels: tableOf(check.levels.map((level) => ({ ...level }))),
  };
}

function levelFigures({ levels }: OrderBookCheck, horizon: string): Html[] {
  const markOut = chartSvg({
    title: 'Mark-out by level',
    x: LEVEL_AXIS,
    y: { label: `Worth of a fill after ${horizon} (price)`, zero: true },
    series: [
      {
        kind: 'dots',
        label: 'Obtained',
        points: levels.map((at) => ({ x: at.offset, y: at.obtainedMarkOut, yError: at.markOutStandardError })),
      },
      {
        kind: levels.length > 1 ? 'line' : 'dots',
        label: 'Predicted',
        points: levels.map((at) => ({ x: at.offset, y: at.predictedMarkOut })),
      },
      ZERO,
    ],
  });
  const rate = chartSvg({
    title: 'Fill rate by level',
    x: LEVEL_AXIS,
    y: { label: 'Orders filled an hour, on one side', log: true },
    series: [
      { kind: 'dots', label: 'Obtained', points: levels.map((at) => ({ x: at.offset, y: 3600 * at.obtainedRate })) },
      {
        kind: levels.length > 1 ? 'line' : 'dots',
        label: 'Predicted',
        points: levels.map((at) => ({ x: at.offset, y: 3600 * at.predictedRate })),
      },
    ],
  });
  return [
    figure(markOut, 'Before fees. Bars are one standard error.'),
    figure(rate, 'While the level could be quoted.'),
  ];
}

function edgeFigures({ byLatency, byFee }: OrderBookCheck, horizon: string): Html[] {
  const y = { label: `Edge after ${horizon} and fees (money)`, zero: true };
  const edges = (trials: readonly OrderBookTrial[], x: (trial: OrderBookTrial) => number): Series[] => {
    const points = trials.map((trial) => ({ x: x(trial), y: trial.edge, yError: trial.edgeStandardError }));
    return [{ kind: 'line', points }, { kind: 'dots', points }, ZERO];
  };
  const latency = chartSvg({
    title: 'Edge against latency',
    x: { label: 'Latency (ms)', log: byLatency.every((trial) => trial.latency > 0) },
    y,
    series: edges(byLatency, (trial) => 1000 * trial.latency),
  });
  const fee = chartSvg({
    title: 'Edge against the fee',
    x: { label: 'Fee on a unit (price; negative is a rebate)' },
    y,
    series: edges(byFee, (trial) => trial.fee),
  });
  return [
    figure(latency, 'This fit, replayed at other latencies. Bars are one standard error.'),
    figure(fee, 'The dealer knows the fee, and trades less as it rises.'),
  ];
}

/** What a calibration of the order-book variant found. */
export function orderBookSections(check: OrderBookCheck, { markOutHorizon = 0, terms }: OrderBookFit): Html[] {
  const horizon = `${showNumber(markOutHorizon, 3)} s`;
  const weights = tableHtml({
    columns: ['Feature', 'Least', 'Greatest', 'Mark-out', 'Rate inside', 'Rate at the touch', 'Rate behind'],
    rows: terms.map((term) => [term.feature, term.min, term.max, term.markOut, term.inside, term.touch, term.behind]),
  });
  return [
    section(
      'The dealer, on time that its fit had not seen',
      paragraph(
        'The edge is what its fills were worth some seconds later, after fees. A replay cannot show how others would answer these orders.',
      ),
      tableHtml(
        trialTable(check, markOutHorizon),
        'The first row is the given latency and fee. ± is one standard error.',
      ),
      figureGrid(edgeFigures(check, horizon)),
    ),
    section(
      'An order kept at each level',
      paragraph('These orders never stand aside. Where they lose, the dealer can earn only by choosing its moments.'),
      figureGrid(levelFigures(check, horizon)),
      tableHtml(levelTable(check)),
    ),
    section(
      'The fit',
      paragraph('A mark-out, and the logarithm of a fill rate, are sums of these weights times their features.'),
      weights,
    ),
  ];
}
