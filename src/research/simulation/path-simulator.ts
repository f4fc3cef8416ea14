import type { Model } from '../../models/core/model.js';
import type { Policy } from '../../models/core/policy.js';
import type { MarketState, StateRange } from '../../models/core/state.js';
import type { ProgressListener } from '../executor.js';
import type { LegVenue } from './leg-orders.js';
import type { TimeGrid } from './market/time-grid.js';
import type { SamplePath } from './result.js';
import type { Scheme } from './spec.js';

/** The most paths in one block. With fewer, the last short rounds of a step's fills weigh more; more outgrow the cache. */
export const BLOCK_PATHS = 512;

/**
 * One policy in one market. Simulators work in whole orders: `model` is the unit model and inventories count orders
 * from the target position. Their caller scales money and positions by the order size, and adds the target.
 */
export interface PathSetup<M extends Model = Model> {
  readonly model: M;
  readonly start: Readonly<MarketState>;
  /** The target position, which gains and loses with the rest but counts as no risk. `model` has none. */
  readonly target: number;
  readonly venues: { readonly stock: LegVenue; readonly option: LegVenue } | undefined;
  readonly policy: Policy;
  /** The states that paths all but certainly stay in. `policy` was planned for this range. */
  readonly range: StateRange;
  /** The policy reads solved tables: ask it only about states clamped to `range`, and count the paths that leave. */
  readonly solved: boolean;
  readonly scheme: Scheme;
  readonly grid: TimeGrid;
  readonly seed: bigint;
}

/** What happened on the stock leg or the option leg of a block of paths. */
export class LegOutcomes {
  /** For each path: the position at the horizon. */
  readonly finalInventory = new Float64Array(BLOCK_PATHS);
  /** For each path: orders bought. */
  readonly bidFills = new Float64Array(BLOCK_PATHS);
  /** For each path: orders sold. */
  readonly askFills = new Float64Array(BLOCK_PATHS);
  /** For each path: ∫ (q + target) dS without impact or drift, or ∫ q° dC. */
  readonly gain = new Float64Array(BLOCK_PATHS);
  /** For each of `TimeGrid.curveSteps`: the sum over paths of the position less `start`'s. */
  readonly curveSum: Float64Array;
  /** The sum of the squares of the same. */
  readonly curveSquares: Float64Array;
  /** The sum of the opening spreads of the path-steps that opened with both sides quoted. */
  spreadSum = 0;
  /** How many such path-steps there were. */
  spreadCount = 0;

  constructor(curvePoints: number) {
    this.curveSum = new Float64Array(curvePoints);
    this.curveSquares = new Float64Array(curvePoints);
  }

  /** Adds a step's opening spread, which is infinite when a side is closed. */
  addSpread(spread: number): void {
    if (spread === Infinity) return;
    this.spreadSum += spread;
    this.spreadCount++;
  }

  /** Adds one path's position, less the starting one, to a point of the curve. */
  addToCurve(point: number, change: number): void {
    this.curveSum[point] += change;
    this.curveSquares[point] += change * change;
  }

  clear(): void {
    const { finalInventory, bidFills, askFills, gain, curveSum, curveSquares } = this;
    for (const values of [finalInventory, bidFills, askFills, gain, curveSum, curveSquares]) values.fill(0);
    this.spreadSum = this.spreadCount = 0;
  }
}

/** The raw outcomes of a block of paths, from which profit and objective follow. Index 0 is the block's first path. */
export class PathBlock {
  readonly stock: LegOutcomes;
  readonly option: LegOutcomes;
  /** For each path: Z, the distances of all fills on both legs less their fees, and those fees. */
  readonly revenue = new Float64Array(BLOCK_PATHS);
  readonly fees = new Float64Array(BLOCK_PATHS);
  /** For each path: what impact did to the value of q, and to the mid. */
  readonly impactGain = new Float64Array(BLOCK_PATHS);
  readonly impactMove = new Float64Array(BLOCK_PATHS);
  /** For each path: μ ∫ q dt. */
  readonly driftGain = new Float64Array(BLOCK_PATHS);
  /** For each path: ∫ (dI)², for the whole position and with impact. */
  readonly quadraticVariation = new Float64Array(BLOCK_PATHS);
  /** Quotes (one side of one leg in one step) whose λ dt was above 1 in the paper's scheme. */
  cappedQuotes = 0;
  /** Quotes that a venue rule withheld at the start of a step. */
  withheldQuotes = 0;
  /** Paths that left `PathSetup.range` while a table was in use. */
  pathsOutOfRange = 0;
  /** Option fills at a price of 0 or less, which a quote call would have withheld. */
  nonPositiveFills = 0;

  constructor(curvePoints: number) {
    this.stock = new LegOutcomes(curvePoints);
    this.option = new LegOutcomes(curvePoints);
  }

  clear(): void {
    const { revenue, fees, impactGain, impactMove, driftGain, quadraticVariation } = this;
    for (const values of [revenue, fees, impactGain, impactMove, driftGain, quadraticVariation]) values.fill(0);
    this.stock.clear();
    this.option.clear();
    this.cappedQuotes = this.withheldQuotes = this.pathsOutOfRange = this.nonPositiveFills = 0;
  }
}

/** Simulates paths. A path depends on the setup and its index alone, never on what was simulated before. */
export interface PathSimulator {
  /** The memory that the simulator may come to hold, for the cache that keeps it between shards. */
  readonly bytes: number;
  /**
   * Fills a cleared block with `count` paths from `firstPath` on. `onProgress` takes the fraction of the block that is
   * done; it is cheap enough to call after every path, and should be called at least every tenth of a second.
   */
  simulate(firstPath: number, count: number, block: PathBlock, onProgress: ProgressListener): void;
  /** One path at each of `TimeGrid.curveSteps`. */
  samplePath(path: number): SamplePath;
}
