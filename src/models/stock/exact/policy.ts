import { clamp } from '../../../numerics/clamp.js';
import type { Model } from '../../core/model.js';
import type { Distances, Policy } from '../../core/policy.js';
import { readerCache } from '../../core/reader-cache.js';
import { currentImpact, type MarketState } from '../../core/state.js';
import { type ExactStockProblem, fillReward, neutralFillRate, terminalSlope } from './problem.js';
import type { ExactStockTable } from './solve.js';
import { TableReader } from './table-reader.js';

const ASK = 1;
const BID = -1;

const readersOf = readerCache(({ spans }: ExactStockTable) => spans.map((span) => new TableReader(span)));

/** Quotes from a solved table: δ = 1/k − r + V(now) − V(after the fill). */
export class ExactStockPolicy implements Policy {
  readonly quadraticInInventory = false;
  private readonly model: Model;
  private readonly problem: ExactStockProblem;
  private readonly readers: readonly TableReader[];
  /** The reader of the span that holds the last state. */
  private reader: TableReader;

  constructor(model: Model, problem: ExactStockProblem, table: ExactStockTable) {
    this.model = model;
    this.problem = problem;
    this.readers = readersOf(table);
    this.reader = this.readers[0];
  }

  distances(state: MarketState, out: Distances): void {
    this.moveTo(state);
    const { limit, impact } = this.problem;
    const eta = currentImpact(impact, state.variance, state.impact);
    // Beyond the last inventory at which a side is open, that side keeps its last quote.
    out.ask = this.distance(clamp(state.inventory, 1 - limit, limit), ASK, eta);
    out.bid = this.distance(clamp(state.inventory, -limit, limit - 1), BID, eta);
  }

  /** Linear between whole inventories, and beyond the limit. */
  value(state: MarketState): number {
    this.moveTo(state);
    const { reader, model } = this;
    const q = state.inventory;
    const below = clamp(Math.floor(q), -this.problem.limit, this.problem.limit - 1);
    const relative = reader.relative(below) + (q === below ? 0 : (q - below) * reader.slope(below));
    // The table leaves out V at the horizon. An open-ended problem has no fee, and V = U / k + βq there too.
    const { fee, absoluteClearing } = this.problem;
    const atHorizon = fee === 0 ? q : absoluteClearing ? q - Math.abs(q) : 0;
    return (reader.flat() + relative) / model.arrivalDecay + model.clearingFee * atHorizon + 0;
  }

  errorEstimate(state: MarketState): number {
    this.moveTo(state);
    const { reader } = this;
    const { limit } = this.problem;
    const size = Math.min(Math.abs(state.inventory), limit);
    // These are at most three apart, and no band is narrower than four.
    const inner = reader.error(Math.max(Math.floor(size) - 1, 0));
    const outer = reader.error(Math.min(Math.ceil(size) + 1, limit));
    return Math.max(inner, outer) / this.model.arrivalDecay;
  }

  private moveTo({ time, variance, impact }: MarketState): void {
    const { model, readers } = this;
    const left = (model.horizon - time) * neutralFillRate(model);
    let span = readers.length - 1;
    while (span > 0 && left <= readers[span - 1].table.until) span--;
    this.reader = readers[span];
    this.reader.moveTo(left, variance, impact);
  }

  /** Linear between whole inventories. */
  private distance(inventory: number, side: number, eta: number): number {
    const below = Math.floor(inventory);
    const lower = this.wholeDistance(below, side, eta);
    if (inventory === below) return lower;
    return lower + (inventory - below) * (this.wholeDistance(below + 1, side, eta) - lower);
  }

  private wholeDistance(inventory: number, side: number, eta: number): number {
    const { problem } = this;
    const after = inventory - side;
    const edge = Math.min(inventory, after);
    const slope = this.reader.slope(edge) + terminalSlope(problem, edge);
    const gain = fillReward(problem, eta, after, side) - side * slope;
    return (1 - gain) / this.model.arrivalDecay;
  }
}
