import type {
  BacktestOutcome,
  BacktestRequest,
  BacktestResult,
  PriceSpan,
  Stretch,
} from '../../contract/generated/volquote/v1/backtest.js';
import { chartSvg } from '../charts/chart.js';
import { type Point, pointsOf, type Series } from '../charts/chart-spec.js';
import { MARKET_COLOR, strategyColor } from '../charts/palette.js';
import { type Html, html } from '../html.js';
import { showNumber } from '../numbers.js';
import { figure, figureGrid, notes, pageHtml, paragraph, section } from '../page.js';
import { tableHtml } from '../table.js';
import { backtestConclusion } from './backtest-conclusion.js';
import { backtestSummary, dayTables } from './backtest-tables.js';
import { dataSection, describeData, roundedFacts, tradingTimeAxis } from './data-section.js';
import { ERROR_BAR_WIDTH } from './experiment-charts.js';
import { strategyName } from './experiment-summary.js';

const TABLE_CAPTION =
  '± is one standard error. A mark-out is what a fill was worth against the later mid, per unit and before fees. ' +
  'An edge is the sum of that over all fills, after fees, and is far less noisy than profit.';
const LIMITS =
  'This is a replay of the top of the book. The market does not react to the quotes, the queue behind the best price ' +
  'is unknown, and latency is constant. Expect live results to be worse.';
const DAYS = 'Each day starts afresh, and its last position is valued at the closing mid.';

function curveFigures({ strategies, times, midCurve, varianceCurve, data }: BacktestResult): Html {
  const { axis, place } = tradingTimeAxis(data);
  const xs = times.map(place);
  const overTime = (title: string, label: string, series: Series[], zero = true): Html =>
    figure(chartSvg({ title, x: axis, y: { label, zero }, series }));
  const ofStrategies = (curve: 'profitCurve' | 'inventoryCurve'): Series[] =>
    strategies.map((outcome) => ({ kind: 'line', label: strategyName(outcome), points: pointsOf(xs, outcome[curve]) }));
  const ofMarket = (curve: number[]): Series[] => [{ kind: 'line', points: pointsOf(xs, curve), color: MARKET_COLOR }];
  return figureGrid(
    overTime('Profit', 'Marked at the mid (money)', ofStrategies('profitCurve')),
    overTime('Inventory', 'Position (units)', ofStrategies('inventoryCurve')),
    overTime('Mid', 'Price', ofMarket(midCurve), false),
    overTime('Tracked variance', 'Variance (price² / s)', ofMarket(varianceCurve)),
  );
}

/** The horizons grow by equal ratios from 0, which no scale can show, so each has a place of its own. */
function markOutFigure(traded: readonly BacktestOutcome[]): Html {
  const curveOf = ({ markOutCurve = [], markOuts }: BacktestOutcome): BacktestOutcome['markOuts'] =>
    markOutCurve.length > 0 ? markOutCurve : markOuts.toSorted((a, b) => a.horizon - b.horizon);
  const horizons = curveOf(traded[0]).map(({ horizon }) => showNumber(horizon));
  const series = traded.flatMap((outcome): Series[] => {
    const label = strategyName(outcome);
    const points = curveOf(outcome).map(({ mean, standardError = 0 }, x) => ({
      x,
      y: mean,
      yError: ERROR_BAR_WIDTH * standardError,
    }));
    return [
      { kind: 'line', label, points },
      { kind: 'dots', label, points },
    ];
  });
  const chart = chartSvg({
    title: 'Mark-out',
    x: { label: 'Time after the fill (s)', places: horizons },
    y: { label: 'Worth of a fill, before fees (price)' },
    series: [{ kind: 'rule', y: 0, color: MARKET_COLOR }, ...series],
  });
  const caption = `At 0 it is against the mid just before the fill. The fall from there is what the other side knew. Bars are ${ERROR_BAR_WIDTH} standard errors on each side.`;
  return figure(chart, caption);
}

/** A line along the spans, which breaks where there was no price. */
function spanLine(spans: readonly PriceSpan[]): Point[] {
  return spans.flatMap(({ from, until, price }, i) => [
    { x: from, y: price },
    { x: until, y: price },
    ...(spans[i + 1]?.from === until ? [] : [{ x: until, y: undefined }]),
  ]);
}

function stretchFigure(name: string, stretch: Stretch, { data }: BacktestResult): Html {
  const { bestBids, bestAsks, bids, asks, fills } = stretch;
  const color = strategyColor(name);
  const priceAt = (spans: readonly PriceSpan[], time: number, isEnd: boolean): number =>
    spans.findLast(({ from }) => (isEnd ? from < time : from <= time))?.price ?? Number.NaN;
  const changes = [...new Set([...bestBids, ...bestAsks].flatMap(({ from, until }) => [from, until]))];
  const spread = changes
    .sort((a, b) => a - b)
    .flatMap((x) =>
      [true, false].map((end) => ({ x, low: priceAt(bestBids, x, end), high: priceAt(bestAsks, x, end) })),
    );
  const fillsOf = (label: string, sign: number): Series => ({
    kind: 'dots',
    label,
    pointing: sign > 0 ? 'up' : 'down',
    points: fills.filter(({ quantity }) => sign * quantity > 0).map(({ time, price }) => ({ x: time, y: price })),
  });
  const chart = chartSvg({
    title: `A stretch of the book: ${name}`,
    x: { label: 'Time (s)', zero: true },
    y: { label: 'Price' },
    series: [
      { kind: 'band', label: "market's spread", points: spread, color: MARKET_COLOR, opacity: 0.4 },
      { kind: 'line', label: 'our orders', points: spanLine(bids), color },
      { kind: 'line', label: 'our orders', points: spanLine(asks), color },
      fillsOf('bought', 1),
      fillsOf('sold', -1),
    ],
  });
  const { place, unit } = tradingTimeAxis(data);
  return figure(chart, `Around the middle fill, from ${showNumber(place(stretch.start), 3)} ${unit} into the replay.`);
}

function fillsSection(result: BacktestResult): Html | false {
  const traded = result.strategies.filter(({ fills }) => fills > 0);
  const stretches = result.strategies.flatMap(({ stretch, ...outcome }) =>
    stretch === undefined || outcome.strategy === 'STRATEGY_INACTIVE'
      ? []
      : stretchFigure(strategyName(outcome), stretch, result),
  );
  const figures = [...(traded.length > 0 ? [markOutFigure(traded)] : []), ...stretches];
  return figures.length > 0 && section('The fills', figureGrid(figures));
}

export function backtestReport(result: BacktestResult, spec: BacktestRequest): string {
  const days = dayTables(result).map(({ name, table }) => html`<h3>${name}</h3>${tableHtml(table)}`);
  return pageHtml({
    title: 'Backtest',
    subtitle: describeData(result.data),
    conclusion: backtestConclusion(result),
    body: [
      notes(result.warnings),
      section('Outcome', tableHtml(backtestSummary(result), TABLE_CAPTION), paragraph(LIMITS)),
      days.length > 0 && section('Day by day', paragraph(DAYS), days),
      fillsSection(result),
      section('Over time', curveFigures(result)),
      section('Request', roundedFacts({ ...spec, data: { options: spec.data?.options } })),
      dataSection(result.data),
    ],
  });
}
