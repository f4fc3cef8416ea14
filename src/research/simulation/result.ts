// These types mirror proto/volquote/v1/simulation_result.proto, which describes every field and its unit.
import type { Strategy } from '../../models/benchmarks.js';

export interface Distribution {
  mean: number;
  std: number;
  standardError: number;
}

export interface Estimate {
  value: number;
  standardError: number;
}

export interface TailValue {
  probability: number;
  value: number;
}

export interface Histogram {
  start: number;
  binWidth: number;
  counts: number[];
  below: number;
  above: number;
}

export interface InventoryCurve {
  times: number[];
  mean: number[];
  std: number[];
}

/** A side that is not quoted is absent, and so is its leg's spread. */
export interface SamplePoint {
  time: number;
  mid: number;
  bid?: number;
  ask?: number;
  spread?: number;
  variance: number;
  inventory: number;
  revenue: number;
  optionMid?: number;
  optionBid?: number;
  optionAsk?: number;
  optionSpread?: number;
  optionInventory?: number;
}

export interface SamplePath {
  points: SamplePoint[];
}

export interface PairedDifference {
  profit: Distribution;
  objective: Distribution;
}

export interface OptionLegResult {
  averageSpread?: number;
  finalInventory: Distribution;
  bidFills: Distribution;
  askFills: Distribution;
  inventoryCurve: InventoryCurve;
  positionGain: Distribution;
  hedgeGain: Distribution;
}

export interface StrategyResult {
  strategy: Strategy;
  averageSpread?: number;
  profit: Distribution;
  profitBeforeImpact: Distribution;
  revenue: Distribution;
  objective: Distribution;
  finalInventory: Distribution;
  inventoryValue: Distribution;
  bidFills: Distribution;
  askFills: Distribution;
  profitQuantiles: TailValue[];
  expectedShortfall: TailValue[];
  profitHistogram: Histogram;
  inventoryCurve: InventoryCurve;
  samplePaths: SamplePath[];
  differenceFromFirst?: PairedDifference;
  cappedFraction: number;
  outOfRangeFraction: number;
  fees?: Distribution;
  withheldFraction?: number;
  nonPositiveFillFraction?: number;
  option?: OptionLegResult;
}

export interface SimulationResult {
  strategies: StrategyResult[];
}

export interface FrontierPoint {
  riskAversion: number;
  revenue: Distribution;
  inventoryVariance: Estimate;
  profit: Distribution;
  objective: Distribution;
  finalInventory: Distribution;
  inventoryCurve: InventoryCurve;
  optionInventoryCurve?: InventoryCurve;
  cappedFraction: number;
  outOfRangeFraction: number;
  fees?: Distribution;
  withheldFraction?: number;
  nonPositiveFillFraction?: number;
}

export interface FrontierResult {
  points: FrontierPoint[];
}
