import type { BacktestRequest, BacktestResult } from '../../contract/generated/volquote/v1/backtest.js';
import { chartSvg } from '../charts/chart.js';
import { pointsOf, type Series } from '../charts/chart-spec.js';
import type { Html } from '../html.js';
import { figure, figureGrid, notes, pageHtml, paragraph, section } from '../page.js';
import { tableHtml } from '../table.js';
import { backtestSummary } from './backtest-tables.js';
import { dataSection, describeData, roundedFacts, tradingTimeAxis } from './data-section.js';
import { strategyName } from './experiment-summary.js';

const TABLE_CAPTION =
  '± is one standard error. A mark-out is what a fill was worth against the later mid, per unit and before fees: ' +
  'a fall from its value at 0 s is adverse selection.';
const LIMITS =
  'This is a replay of the top of the book. The market does not react to the quotes, the queue behind the best price ' +
  'is unknown, and latency is constant. Only trades fill, so a quote that the book moves through with no trade ' +
  'escapes a fill that would usually lose money. Expect live results to be worse.';

function curveFigures({ strategies, times, midCurve, varianceCurve, data }: BacktestResult): Html {
  const { axis, place } = tradingTimeAxis(data);
  const xs = times.map(place);
  const overTime = (title: string, label: string, series: Series[], zero = true): Html =>
    figure(chartSvg({ title, x: axis, y: { label, zero }, series }));
  const ofStrategies = (curve: 'profitCurve' | 'inventoryCurve'): Series[] =>
    strategies.map((outcome) => ({ kind: 'line', label: strategyName(outcome), points: pointsOf(xs, outcome[curve]) }));
  const ofMarket = (curve: number[]): Series[] => [{ kind: 'line', points: pointsOf(xs, curve), color: 5 }];
  return figureGrid(
    overTime('Profit', 'Marked at the mid (money)', ofStrategies('profitCurve')),
    overTime('Inventory', 'Position (units)', ofStrategies('inventoryCurve')),
    overTime('Mid', 'Price', ofMarket(midCurve), false),
    overTime('Tracked variance', 'Variance (price² / s)', ofMarket(varianceCurve)),
  );
}

export function backtestReport(result: BacktestResult, spec: BacktestRequest): string {
  return pageHtml({
    title: 'Backtest',
    subtitle: describeData(result.data),
    body: [
      notes(result.warnings),
      section('Outcome', tableHtml(backtestSummary(result), TABLE_CAPTION), paragraph(LIMITS)),
      section('Over time', curveFigures(result)),
      section('Request', roundedFacts({ ...spec, data: { options: spec.data?.options } })),
      dataSection(result.data),
    ],
  });
}
