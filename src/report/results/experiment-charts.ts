import type {
  FrontierPoint,
  Histogram,
  InventoryCurve,
  SamplePoint,
  StrategyResult,
} from '../../contract/generated/volquote/v1/simulation_result.js';
import { type Axis, type Bin, type Chart, pointsOf, type Series } from '../charts/chart-spec.js';
import { MARKET_COLOR, strategyColor } from '../charts/palette.js';
import { riskAversionName } from './experiment-summary.js';

const TIME: Axis = { label: 'Time' };
const MAX_BINS = 60;
/** Error bars and their captions use this many standard errors. */
export const ERROR_BAR_WIDTH = 2;

export interface Labelled<Value> {
  readonly label: string;
  readonly value: Value | undefined;
}

/** The bins from the first that holds a path to the last, merged until they are few enough to be smooth. */
function densityBins({ start, binWidth, counts }: Histogram, paths: number): Bin[] {
  const [first, end] = [counts.findIndex(Boolean), counts.findLastIndex(Boolean) + 1];
  const group = Math.ceil((end - first) / MAX_BINS);
  const bins: Bin[] = [];
  for (let from = first; from < end; from += group) {
    const to = Math.min(from + group, end);
    const count = counts.slice(from, to).reduce((sum, inBin) => sum + inBin);
    bins.push({
      from: start + from * binWidth,
      to: start + to * binWidth,
      height: count / paths / (binWidth * (to - from)),
    });
  }
  return bins;
}

/** Densities, since each histogram has its own bins. */
export function profitChart(title: string, outcomes: readonly Labelled<StrategyResult>[]): Chart {
  const series = outcomes.flatMap(({ label, value }, color): Series[] => {
    if (value?.profitHistogram === undefined) return [];
    const { counts, below, above } = value.profitHistogram;
    const paths = counts.reduce((sum, count) => sum + count, below + above);
    // A profit that never varies has no density, and its spike would flatten the others.
    if (counts.includes(paths)) return [{ kind: 'rule', label, color, x: value.profit?.mean }];
    return [{ kind: 'histogram', label, color, bins: densityBins(value.profitHistogram, paths) }];
  });
  return { title, x: { label: 'Profit (money)' }, y: { label: 'Density (per unit of money)' }, series };
}

/** Mean positions over time; `withBands` adds one standard deviation on each side. */
export function inventoryChart(
  title: string,
  unit: string,
  curves: readonly Labelled<InventoryCurve>[],
  withBands: boolean,
): Chart {
  const known = curves.flatMap(({ label, value }) => (value === undefined ? [] : [{ label, ...value }]));
  const bands = known.map(({ label, times, mean, std }): Series => {
    const points = times.map((x, index) => ({ x, low: mean[index] - std[index], high: mean[index] + std[index] }));
    return { kind: 'band', label, points };
  });
  const lines = known.map(({ label, times, mean }): Series => ({ kind: 'line', label, points: pointsOf(times, mean) }));
  const y = { label: `Mean position (${unit})`, zero: true };
  return { title, x: TIME, y, series: [...(withBands ? bands : []), ...lines] };
}

/** One field of a sample path over time. */
export function pathLine(points: readonly SamplePoint[], field: keyof SamplePoint, label?: string): Series {
  const step = ['inventory', 'optionInventory', 'revenue'].includes(field);
  const color = field === 'mid' || field === 'variance' ? MARKET_COLOR : undefined;
  return { kind: 'line', label, step, color, points: points.map((point) => ({ x: point.time, y: point[field] })) };
}

export function pathChart(title: string, label: string, series: readonly Series[]): Chart {
  return { title, x: TIME, y: { label }, series };
}

export function quotesChart(
  title: string,
  points: readonly SamplePoint[],
  leg: 'stock' | 'option',
  strategy?: string,
): Chart {
  const [ask, mid, bid] =
    leg === 'stock' ? (['ask', 'mid', 'bid'] as const) : (['optionAsk', 'optionMid', 'optionBid'] as const);
  const color = strategyColor(strategy) ?? 0;
  const lines = [
    { ...pathLine(points, ask, 'ask and bid'), color },
    { ...pathLine(points, bid, 'ask and bid'), color },
    { ...pathLine(points, mid, 'mid'), color: MARKET_COLOR },
  ];
  return pathChart(title, 'Price', lines);
}

export function frontierChart(title: string, points: readonly FrontierPoint[]): Chart {
  const dots = points
    .toSorted((a, b) => a.riskAversion - b.riskAversion)
    .map((point) => ({
      x: point.inventoryVariance?.value ?? 0,
      y: point.revenue?.mean,
      xError: ERROR_BAR_WIDTH * (point.inventoryVariance?.standardError ?? 0),
      yError: ERROR_BAR_WIDTH * (point.revenue?.standardError ?? 0),
      text: riskAversionName(point),
    }));
  return {
    title,
    x: { label: 'Variance of the inventory value (money²)', zero: true },
    y: { label: 'Expected revenue (money)' },
    series: [
      { kind: 'line', points: dots },
      { kind: 'dots', points: dots },
    ],
  };
}
