import { fieldError } from '../../../errors.js';
import { clamp } from '../../../numerics/clamp.js';
import type { OptionModel } from '../../core/model.js';
import type { Distances, Policy } from '../../core/policy.js';
import { readerCache } from '../../core/reader-cache.js';
import type { MarketState } from '../../core/state.js';
import { varianceOutOfRange } from './limits.js';
import { type ExactOptionProblem, type Lattice, latticeOf, pointOf, terminalValue } from './problem.js';
import type { ExactOptionTable } from './solve.js';
import { TableReader } from './table-reader.js';

/** What the grids' differences can miss, in k × distance: 32-bit storage, and errors that both grids share. */
const ERROR_FLOOR = 5e-4;

const readerOf = readerCache((table: ExactOptionTable) => new TableReader(table));

/** Quotes from a solved table: δ = 1/k − r + V(now) − V(after the fill), with r = ±β for the stock. */
export class ExactOptionPolicy implements Policy {
  readonly quadraticInInventory = false;
  private readonly problem: ExactOptionProblem;
  private readonly model: OptionModel;
  private readonly lattice: Lattice;
  private readonly reader: TableReader;

  constructor(model: OptionModel, problem: ExactOptionProblem, table: ExactOptionTable) {
    this.problem = problem;
    this.model = model;
    this.lattice = latticeOf(problem);
    this.reader = readerOf(table);
  }

  distances(state: MarketState, out: Distances): void {
    this.moveTo(state);
    const { stock, option } = this.problem;
    const q = clamp(state.inventory, -stock.limit, stock.limit);
    const p = clamp(state.optionInventory, -option.limit, option.limit);
    // Beyond the last inventory at which a side is open, that side keeps its last quote.
    const optionBidAt = Math.min(p, option.limit - 1);
    const optionAskAt = Math.max(p, 1 - option.limit);
    out.optionBid = 1 / option.arrivalDecay + this.relative(q, optionBidAt) - this.relative(q, optionBidAt + 1);
    out.optionAsk = 1 / option.arrivalDecay + this.relative(q, optionAskAt) - this.relative(q, optionAskAt - 1);
    if (stock.limit === 0) return;
    const bidAt = Math.min(q, stock.limit - 1);
    const askAt = Math.max(q, 1 - stock.limit);
    out.bid = 1 / stock.arrivalDecay + stock.clearingFee + this.relative(bidAt, p) - this.relative(bidAt + 1, p);
    out.ask = 1 / stock.arrivalDecay - stock.clearingFee + this.relative(askAt, p) - this.relative(askAt - 1, p);
  }

  value(state: MarketState): number {
    this.moveTo(state);
    const q = this.problem.stock.limit === 0 ? 0 : state.inventory;
    return this.reader.flat() + this.relative(q, state.optionInventory);
  }

  /** It holds for every inventory, so it is generous far from the limits. */
  errorEstimate(state: MarketState): number {
    this.moveTo(state);
    const { stock, option } = this.problem;
    return (this.reader.error() + ERROR_FLOOR) / Math.min(stock.arrivalDecay, option.arrivalDecay);
  }

  private moveTo({ midPrice, variance, time }: MarketState): void {
    const { horizon: span, maxVariance } = this.problem;
    const { horizon, option } = this.model;
    if (!(variance >= 0 && variance <= maxVariance)) throw varianceOutOfRange(maxVariance, variance);
    if (!(time <= horizon && horizon - time <= span)) {
      const description = `must be from ${horizon - span} to ${horizon}, got ${time}`;
      throw fieldError([{ field: 'state.time', description }], 'STATE_OUT_OF_RANGE', 'OUT_OF_RANGE');
    }
    this.reader.moveTo(midPrice - option.strike, variance, horizon - time);
  }

  /** V less its flat value: linear in each inventory between whole orders, and beyond the limits. */
  private relative(q: number, p: number): number {
    const { limit } = this.problem.stock;
    if (Number.isInteger(q) && Math.abs(q) <= limit) return this.alongOption(q, p);
    const below = clamp(Math.floor(q), -limit, limit - 1);
    const lower = this.alongOption(below, p);
    return lower + (q - below) * (this.alongOption(below + 1, p) - lower);
  }

  private alongOption(q: number, p: number): number {
    const { limit } = this.problem.option;
    if (Number.isInteger(p) && Math.abs(p) <= limit) return this.atPoint(q, p);
    const below = clamp(Math.floor(p), -limit, limit - 1);
    const lower = this.atPoint(q, below);
    return lower + (p - below) * (this.atPoint(q, below + 1) - lower);
  }

  private atPoint(q: number, p: number): number {
    const point = pointOf(this.lattice, (q * this.lattice.row + p) | 0);
    return this.reader.relative(point) + terminalValue(this.problem, q);
  }
}
