import { VolquoteError } from '../../errors.js';
import type { Model } from '../../models/core/model.js';
import { inOrders } from '../../models/core/model.js';
import type { MarketState } from '../../models/core/state.js';
import { type Moments, mergeMoments, momentsOf, NO_MOMENTS } from '../../numerics/moments.js';
import { EMPTY_SKETCH, mergeSketches, type QuantileSketch, sketchOf } from '../../numerics/quantile-sketch.js';
import { BLOCK_PATHS, type LegOutcomes, type PathBlock } from './path-simulator.js';

const MEASURES = [
  'profit',
  'profitBeforeImpact',
  'revenue',
  'fees',
  'objective',
  'inventoryValue',
  'profitDifference',
  'objectiveDifference',
] as const;
const LEG_MEASURES = ['finalInventory', 'bidFills', 'askFills', 'gain'] as const;
/** Profits wait in a buffer of this size, since merging a sketch costs as much for few values as for many. */
const PROFIT_BUFFER = 8 * BLOCK_PATHS;

type Measure = (typeof MEASURES)[number];

/** One leg's statistics, in orders. Positions count from the target. */
export interface LegTally {
  readonly moments: Record<(typeof LEG_MEASURES)[number], Moments>;
  readonly curveSum: Float64Array;
  readonly curveSquares: Float64Array;
  spreadSum: number;
  spreadCount: number;
}

/** One strategy's statistics over any number of paths, in bounded memory. Money is at the real order size. */
export interface Tally {
  readonly moments: Record<Measure, Moments>;
  readonly stock: LegTally;
  readonly option: LegTally | undefined;
  profits: QuantileSketch;
  cappedQuotes: number;
  withheldQuotes: number;
  pathsOutOfRange: number;
  nonPositiveFills: number;
}

function recordOf<Key extends string, Value>(keys: readonly Key[], make: () => Value): Record<Key, Value> {
  return Object.fromEntries(keys.map((key) => [key, make()])) as Record<Key, Value>;
}

function emptyTally(curvePoints: number, withOption: boolean): Tally {
  const leg = (): LegTally => ({
    moments: recordOf(LEG_MEASURES, () => NO_MOMENTS),
    curveSum: new Float64Array(curvePoints),
    curveSquares: new Float64Array(curvePoints),
    spreadSum: 0,
    spreadCount: 0,
  });
  return {
    moments: recordOf(MEASURES, () => NO_MOMENTS),
    stock: leg(),
    option: withOption ? leg() : undefined,
    profits: EMPTY_SKETCH,
    cappedQuotes: 0,
    withheldQuotes: 0,
    pathsOutOfRange: 0,
    nonPositiveFills: 0,
  };
}

function addLegSums(total: LegTally, part: LegTally | LegOutcomes): void {
  for (let point = 0; point < total.curveSum.length; point++) {
    total.curveSum[point] += part.curveSum[point];
    total.curveSquares[point] += part.curveSquares[point];
  }
  total.spreadSum += part.spreadSum;
  total.spreadCount += part.spreadCount;
}

function mergeLeg(total: LegTally, part: LegTally): void {
  for (const key of LEG_MEASURES) total.moments[key] = mergeMoments(total.moments[key], part.moments[key]);
  addLegSums(total, part);
}

function addLegOutcomes(total: LegTally, outcomes: LegOutcomes, count: number): void {
  for (const key of LEG_MEASURES)
    total.moments[key] = mergeMoments(total.moments[key], momentsOf(outcomes[key], count));
  addLegSums(total, outcomes);
}

/** The tally of all the shards, of which there is at least one. Its last bits depend on their order. */
export function mergeTallies(parts: readonly Tally[]): Tally {
  const total = emptyTally(parts[0].stock.curveSum.length, parts[0].option !== undefined);
  for (const part of parts) {
    for (const key of MEASURES) total.moments[key] = mergeMoments(total.moments[key], part.moments[key]);
    mergeLeg(total.stock, part.stock);
    if (total.option && part.option) mergeLeg(total.option, part.option);
    total.profits = mergeSketches(total.profits, part.profits);
    total.cappedQuotes += part.cappedQuotes;
    total.withheldQuotes += part.withheldQuotes;
    total.pathsOutOfRange += part.pathsOutOfRange;
    total.nonPositiveFills += part.nonPositiveFills;
  }
  return total;
}

/** Turns one strategy's blocks of paths into profit and objective, and tallies them. */
export class Accountant {
  /** The last block's measures, for each path. */
  private readonly values = recordOf(MEASURES, () => new Float64Array(BLOCK_PATHS));
  private readonly tally: Tally;
  private readonly waitingProfits = new Float64Array(PROFIT_BUFFER);
  private waiting = 0;

  constructor(
    private readonly model: Model,
    private readonly start: Readonly<MarketState>,
    curvePoints: number,
  ) {
    this.tally = emptyTally(curvePoints, model.option !== undefined);
  }

  /** `first` is the first strategy's accountant, which has just been given the same paths. It may be this one. */
  add(block: PathBlock, count: number, first: Accountant): void {
    const { tally, values } = this;
    this.measure(block, count, first);
    for (const key of MEASURES) {
      const moments = momentsOf(values[key], count);
      if (!Number.isFinite(moments.m4)) throw overflowError(key);
      tally.moments[key] = mergeMoments(tally.moments[key], moments);
    }
    addLegOutcomes(tally.stock, block.stock, count);
    if (tally.option) addLegOutcomes(tally.option, block.option, count);
    tally.cappedQuotes += block.cappedQuotes;
    tally.withheldQuotes += block.withheldQuotes;
    tally.pathsOutOfRange += block.pathsOutOfRange;
    tally.nonPositiveFills += block.nonPositiveFills;
    if (this.waiting + count > PROFIT_BUFFER) this.sketchProfits();
    this.waitingProfits.set(values.profit.subarray(0, count), this.waiting);
    this.waiting += count;
  }

  finish(): Tally {
    this.sketchProfits();
    return this.tally;
  }

  private measure(block: PathBlock, count: number, first: Accountant): void {
    const { model, values } = this;
    const z = model.orderSize;
    // A delta hedge is not a quoted stock leg, so it pays no clearing fee.
    const beta = model.variant === 'option_hedged' ? 0 : model.clearingFee;
    const startingFee = beta * inOrders(this.start.inventory - model.targetInventory, z);
    const target = inOrders(model.targetInventory, z);
    const targetDrift = target * model.priceDrift * (model.horizon - this.start.time);
    for (let i = 0; i < count; i++) {
      const q = block.stock.finalInventory[i];
      const earned = block.revenue[i] - beta * (model.absoluteClearing ? Math.abs(q) : q);
      const gain = block.stock.gain[i] + block.option.gain[i] + block.driftGain[i] + targetDrift;
      const impact = block.impactGain[i] + target * block.impactMove[i];
      const expected = block.driftGain[i] + (model.chargeImpactCost ? block.impactGain[i] : 0);
      const penalty = ((model.riskAversion * z) / 2) * block.quadraticVariation[i];
      values.revenue[i] = z * block.revenue[i];
      values.fees[i] = z * block.fees[i];
      values.inventoryValue[i] = z * (gain + impact);
      values.profitBeforeImpact[i] = z * (earned + gain);
      values.profit[i] = z * (earned + gain + impact);
      values.objective[i] = z * (earned + startingFee - penalty + expected);
      values.profitDifference[i] = values.profit[i] - first.values.profit[i];
      values.objectiveDifference[i] = values.objective[i] - first.values.objective[i];
    }
  }

  private sketchProfits(): void {
    this.tally.profits = mergeSketches(this.tally.profits, sketchOf(this.waitingProfits.subarray(0, this.waiting)));
    this.waiting = 0;
  }
}

export function overflowError(quantity: string): VolquoteError {
  return new VolquoteError({
    status: 'OUT_OF_RANGE',
    reason: 'SIMULATION_OVERFLOW',
    message: `the simulated ${quantity} is too large for a 64-bit float; check the scale of model and state`,
  });
}
