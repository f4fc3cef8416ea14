import { type Moments, sampleVariance, varianceStandardError } from '../../numerics/moments.js';
import { lowerTailMean, type QuantileSketch, sketchHistogram, sketchQuantile } from '../../numerics/quantile-sketch.js';
import { TimeGrid } from './market/time-grid.js';
import type {
  Distribution,
  FrontierPoint,
  Histogram,
  InventoryCurve,
  OptionLegResult,
  SamplePath,
  StrategyResult,
} from './result.js';
import type { ExperimentSpec } from './spec.js';
import { type LegTally, overflowError, type Tally } from './tally.js';
import { quotedLegs, type StrategySetting } from './task.js';

const QUANTILES = [0.01, 0.05, 0.25, 0.5, 0.75, 0.95, 0.99];
const SHORTFALLS = [0.01, 0.025, 0.05];
/** The share of paths at each end that a histogram may leave out, so that outliers do not flatten it. */
const HISTOGRAM_TAIL = 1e-4;
const MAX_HISTOGRAM_BINS = 100;

function distribution(moments: Moments, unit = 1, origin = 0): Distribution {
  const std = unit * Math.sqrt(sampleVariance(moments));
  if (!Number.isFinite(moments.m4)) throw overflowError('result');
  return { mean: unit * moments.mean + origin, std, standardError: std / Math.sqrt(moments.count) };
}

/** The mean spread of the steps with both sides quoted, if there were any. A `constant` one needs no rounded sum. */
export function averageSpread({ spreadSum, spreadCount }: LegTally, constant?: number): number | undefined {
  if (!Number.isFinite(spreadSum)) throw overflowError('spread');
  return spreadCount > 0 ? (constant ?? spreadSum / spreadCount) : undefined;
}

function inventoryCurve({ model, state, steps, paths }: ExperimentSpec, leg: LegTally, start: number): InventoryCurve {
  const grid = new TimeGrid(state.time, model.horizon, steps);
  const deviation = (sum: number, point: number): number =>
    Math.sqrt(Math.max(0, leg.curveSquares[point] - (sum * sum) / paths) / Math.max(1, paths - 1));
  return {
    times: grid.curveSteps.map((step) => grid.timeAt(step)),
    mean: Array.from(leg.curveSum, (sum) => start + (model.orderSize * sum) / paths),
    std: Array.from(leg.curveSum, (sum, point) => model.orderSize * deviation(sum, point)),
  };
}

function profitHistogram(profits: QuantileSketch, paths: number): Histogram {
  const tail = paths * HISTOGRAM_TAIL < 1 ? 0 : HISTOGRAM_TAIL;
  const bins = Math.min(MAX_HISTOGRAM_BINS, Math.ceil(4 * Math.cbrt(paths)));
  return sketchHistogram(profits, sketchQuantile(profits, tail), sketchQuantile(profits, 1 - tail), bins);
}

function optionLeg(spec: ExperimentSpec, setting: StrategySetting, option: LegTally, stock: LegTally): OptionLegResult {
  const z = spec.model.orderSize;
  return {
    averageSpread: averageSpread(option, spec.venue ? undefined : setting.optionSpread),
    finalInventory: distribution(option.moments.finalInventory, z),
    bidFills: distribution(option.moments.bidFills),
    askFills: distribution(option.moments.askFills),
    inventoryCurve: inventoryCurve(spec, option, spec.state.optionInventory),
    positionGain: distribution(option.moments.gain, z),
    hedgeGain: distribution(stock.moments.gain, z),
  };
}

/** The share of the option's fills that were at a price of 0 or less. */
function nonPositiveFillFraction({ option, nonPositiveFills }: Tally, paths: number): number | undefined {
  if (option === undefined) return undefined;
  const fills = Math.round(paths * (option.moments.bidFills.mean + option.moments.askFills.mean));
  return fills > 0 ? nonPositiveFills / fills : 0;
}

/** What a strategy's result and a frontier's point share. */
function commonOutcome(spec: ExperimentSpec, tally: Tally): Omit<FrontierPoint, 'riskAversion' | 'inventoryVariance'> {
  const { model, state, venue, paths, steps } = spec;
  const quotes = 2 * quotedLegs(model) * paths * steps;
  return {
    profit: distribution(tally.moments.profit),
    revenue: distribution(tally.moments.revenue),
    objective: distribution(tally.moments.objective),
    finalInventory: distribution(tally.stock.moments.finalInventory, model.orderSize, model.targetInventory),
    inventoryCurve: inventoryCurve(spec, tally.stock, state.inventory),
    cappedFraction: tally.cappedQuotes / quotes,
    fees: venue && distribution(tally.moments.fees),
    withheldFraction: venue && tally.withheldQuotes / quotes,
    outOfRangeFraction: tally.pathsOutOfRange / paths,
    nonPositiveFillFraction: nonPositiveFillFraction(tally, paths),
  };
}

export function strategyResult(
  spec: ExperimentSpec,
  setting: StrategySetting,
  tally: Tally,
  samplePaths: SamplePath[],
  isFirst: boolean,
): StrategyResult {
  const { moments, stock, option, profits } = tally;
  return {
    strategy: setting.strategy,
    averageSpread: averageSpread(stock, spec.venue ? undefined : setting.spread),
    ...commonOutcome(spec, tally),
    profitBeforeImpact: distribution(moments.profitBeforeImpact),
    inventoryValue: distribution(moments.inventoryValue),
    bidFills: distribution(stock.moments.bidFills),
    askFills: distribution(stock.moments.askFills),
    profitQuantiles: QUANTILES.map((probability) => ({ probability, value: sketchQuantile(profits, probability) })),
    expectedShortfall: SHORTFALLS.map((probability) => ({ probability, value: lowerTailMean(profits, probability) })),
    profitHistogram: profitHistogram(profits, spec.paths),
    samplePaths,
    differenceFromFirst: isFirst
      ? undefined
      : { profit: distribution(moments.profitDifference), objective: distribution(moments.objectiveDifference) },
    option: option && optionLeg(spec, setting, option, stock),
  };
}

export function frontierPoint(spec: ExperimentSpec, tally: Tally): FrontierPoint {
  const { inventoryValue } = tally.moments;
  if (!Number.isFinite(inventoryValue.m4)) throw overflowError('inventory value');
  return {
    riskAversion: spec.model.riskAversion,
    inventoryVariance: { value: sampleVariance(inventoryValue), standardError: varianceStandardError(inventoryValue) },
    ...commonOutcome(spec, tally),
    optionInventoryCurve: tally.option && inventoryCurve(spec, tally.option, spec.state.optionInventory),
  };
}
