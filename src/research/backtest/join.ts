import type { Edge, MarkOut } from '../replay/mark-outs.js';
import type { Backtest, StrategyOutcome } from './outcome.js';
import { CURVE_STEPS } from './strategy-run.js';

/**
 * Two replays of the same strategies, one after the other, as one. Each began with its own position, so their profits
 * add and their errors are independent. The result is no larger than twice a single replay's, and has no warnings.
 */
export function joinBacktests(first: Backtest, second: Backtest): Backtest {
  const [before, after] = [first.times[first.times.length - 1], second.times[second.times.length - 1]];
  const times = [...first.times, ...second.times.map((time) => before + time)];
  const kept = pointsToKeep(times);
  const joinCurves = (a: readonly number[], b: readonly number[], offset = 0): number[] =>
    kept.map((point) => (point < a.length ? a[point] : b[point - a.length] + offset));
  return {
    strategies: first.strategies.map((a, i) => {
      const b = second.strategies[i];
      const stretch = a.fills > 0 || b.fills === 0 ? a.stretch : { ...b.stretch, start: before + b.stretch.start };
      return {
        ...joinFigures(a, b, before / (before + after)),
        profitCurve: joinCurves(a.profitCurve, b.profitCurve, a.profit),
        inventoryCurve: joinCurves(a.inventoryCurve, b.inventoryCurve),
        stretch,
      };
    }),
    times: kept.map((point) => times[point]),
    midCurve: joinCurves(first.midCurve, second.midCurve),
    varianceCurve: joinCurves(first.varianceCurve, second.varianceCurve),
    warnings: [],
  };
}

/** All the points of two replays; of more, the first in each of `CURVE_STEPS` equal steps, and the last. */
function pointsToKeep(times: readonly number[]): number[] {
  const all = [...times.keys()];
  if (times.length <= 2 * (CURVE_STEPS + 1)) return all;
  const stepOf = (point: number): number => Math.floor((CURVE_STEPS * times[point]) / times[times.length - 1]);
  return all.filter((point) => point === 0 || point === times.length - 1 || stepOf(point) > stepOf(point - 1));
}

type Figures = Omit<StrategyOutcome, 'profitCurve' | 'inventoryCurve' | 'stretch'>;

/** `share` is the first replay's part of the trading time. */
function joinFigures(a: Figures, b: Figures, share: number): Figures {
  const overTime = (x: number, y: number): number => share * x + (1 - share) * y;
  const twoSidedShare = overTime(a.twoSidedShare, b.twoSidedShare);
  const spreadTime = overTime(a.twoSidedShare * (a.averageSpread ?? 0), b.twoSidedShare * (b.averageSpread ?? 0));
  const [lowest, highest] = b.profitRange.map((profit) => a.profit + profit);
  return {
    strategy: a.strategy,
    profit: a.profit + b.profit,
    profitStandardError: Math.hypot(a.profitStandardError, b.profitStandardError),
    profitRange: [Math.min(a.profitRange[0], lowest), Math.max(a.profitRange[1], highest)],
    spreadEarned: a.spreadEarned + b.spreadEarned,
    positionProfit: a.positionProfit + b.positionProfit,
    fees: a.fees + b.fees,
    maxDrawdown: Math.max(a.maxDrawdown, b.maxDrawdown, a.profitRange[1] - lowest),
    volume: a.volume + b.volume,
    inventory: {
      final: b.inventory.final,
      mean: overTime(a.inventory.mean, b.inventory.mean),
      rms: Math.sqrt(overTime(a.inventory.rms ** 2, b.inventory.rms ** 2)),
      min: Math.min(a.inventory.min, b.inventory.min),
      max: Math.max(a.inventory.max, b.inventory.max),
    },
    bidFills: a.bidFills + b.bidFills,
    askFills: a.askFills + b.askFills,
    fills: a.fills + b.fills,
    fillsByCause: a.fillsByCause.map(({ cause, fills, volume, edge }, i) => {
      const other = b.fillsByCause[i];
      return { cause, fills: fills + other.fills, volume: volume + other.volume, edge: edge + other.edge };
    }),
    predictedFills: a.predictedFills + b.predictedFills,
    averageSpread: twoSidedShare > 0 ? spreadTime / twoSidedShare : undefined,
    twoSidedShare,
    messages: a.messages + b.messages,
    rejectedOrders: a.rejectedOrders + b.rejectedOrders,
    markOuts: a.markOuts.map((markOut, i) => joinMarkOuts(markOut, b.markOuts[i])),
    markOutCurve: a.markOutCurve.map((markOut, i) => joinMarkOuts(markOut, b.markOutCurve[i])),
    edges: a.edges.map((edge, i) => joinEdges(edge, b.edges[i])),
  };
}

function joinEdges(a: Edge, b: Edge): Edge {
  return { horizon: a.horizon, total: a.total + b.total, standardError: Math.hypot(a.standardError, b.standardError) };
}

function joinMarkOuts(a: MarkOut, b: MarkOut): MarkOut {
  if (a.mean === undefined || b.mean === undefined) return a.mean === undefined ? b : a;
  const volume = a.volume + b.volume;
  // A replay with too few fills for an error of its own is taken to be as uncertain as its mean is far from the other's.
  const errorOf = ({ standardError }: MarkOut): number => standardError ?? Math.abs((a.mean ?? 0) - (b.mean ?? 0));
  return {
    horizon: a.horizon,
    mean: (a.volume * a.mean + b.volume * b.mean) / volume,
    standardError: Math.hypot(a.volume * errorOf(a), b.volume * errorOf(b)) / volume,
    volume,
  };
}
