import type { FactorGrid } from './grid/factor-grid.js';
import { type ExactStockProblem, type Lattice, latticeOf, levelledReward, terminalSlope } from './problem.js';

/**
 * The inventory part of the equation, for the slopes D(q) = U(q + 1) − U(q): one line of edges at each factor node.
 * The slopes obey a closed system that settles while U grows without end, and unlike e^U they cannot underflow.
 */
export class InventoryLines {
  readonly lattice: Lattice;
  private readonly problem: ExactStockProblem;
  private readonly grid: FactorGrid;
  /** Across an edge the bid fills at the rate exp(bidReward + D), and the ask at exp(askReward − D). */
  private readonly bidReward: Float64Array;
  private readonly askReward: Float64Array;
  /** The product of those two rates, which saves an exponential. */
  private readonly rateProducts: Float64Array;
  /** The rates times the step, and the pivots of the tridiagonal Newton matrix, as `linearise` left them. */
  private readonly bids: Float64Array;
  private readonly asks: Float64Array;
  private readonly inversePivots: Float64Array;

  /** See `levelledReward` for `farImpact`. */
  constructor(problem: ExactStockProblem, grid: FactorGrid, farImpact: number) {
    this.problem = problem;
    this.grid = grid;
    this.lattice = latticeOf(problem);
    const { edges, lowest, mirrored } = this.lattice;
    const size = grid.size * edges;
    this.bidReward = new Float64Array(size);
    this.askReward = new Float64Array(size);
    this.bids = new Float64Array(size);
    this.asks = new Float64Array(size);
    this.inversePivots = new Float64Array(size);
    for (let node = 0; node < grid.size; node++) {
      for (let edge = 0; edge < edges; edge++) {
        this.bidReward[node * edges + edge] = levelledReward(
          problem,
          farImpact,
          grid.impact[node],
          lowest + edge + 1,
          -1,
        );
        this.askReward[node * edges + edge] = levelledReward(problem, farImpact, grid.impact[node], lowest + edge, 1);
      }
      // On a mirrored lattice the bid at q = 0 stands for the ask as well.
      if (mirrored) this.bidReward[node * edges] += Math.LN2;
    }
    this.rateProducts = this.bidReward.map((reward, at) => Math.exp(reward + this.askReward[at]));
  }

  /** The slopes at the horizon. */
  terminalSlopes(): Float64Array {
    const { edges, lowest } = this.lattice;
    return this.bids.map((_, at) => terminalSlope(this.problem, lowest + (at % edges)));
  }

  /** Repeats a number of each node for all of its slopes. */
  perSlope(perNode: Float64Array): Float64Array {
    const { edges } = this.lattice;
    const repeated = new Float64Array(this.bids.length);
    for (let node = 0; node < perNode.length; node++) repeated.fill(perNode[node], node * edges, (node + 1) * edges);
    return repeated;
  }

  /** The logarithm of the fastest rate at which a slope at a served node starts to change. */
  logInitialRate(): number {
    const { edges, lowest } = this.lattice;
    const { drift, holdingRisk, limit } = this.problem;
    let fastest = 0;
    for (let node = 0; node < this.grid.size; node++) {
      if (this.grid.importance[node] < 1) continue;
      fastest = Math.max(fastest, Math.log(2 * limit * holdingRisk * this.grid.variance[node] + Math.abs(drift)));
      for (let edge = 0, at = node * edges; edge < edges; edge++, at++) {
        const slope = terminalSlope(this.problem, lowest + edge);
        fastest = Math.max(fastest, this.bidReward[at] + slope, this.askReward[at] - slope);
      }
    }
    return fastest;
  }

  /**
   * Adds step · ∂D/∂τ (without L) to `residual`, and factorises 1 − step · its Jacobian for `solve`. Like `solve` and
   * `advance`, it acts on the lines from the node `first` up to `end`.
   */
  linearise(slopes: Float64Array, step: number, residual: Float64Array, first = 0, end = this.grid.size): void {
    const { bids, asks, inversePivots } = this;
    const { edges, lowest } = this.lattice;
    const drift = step * this.problem.drift;
    this.setRates(slopes, step, first * edges, end * edges);
    for (let node = first, at = first * edges; node < end; node++) {
      const holding = step * this.problem.holdingRisk * this.grid.variance[node];
      let fills = bids[at];
      let share = 1;
      for (let edge = 0; edge < edges; edge++, at++) {
        const fillsAbove = asks[at] + (edge + 1 < edges ? bids[at + 1] : 0);
        residual[at] += fillsAbove - fills - holding * (2 * (lowest + edge) + 1) + drift;
        fills = fillsAbove;
        // Written as a sum, the pivot loses no digits however long the step is.
        const excess = 1 + bids[at] * share;
        inversePivots[at] = 1 / (excess + asks[at]);
        share = excess * inversePivots[at];
      }
    }
  }

  private setRates(slopes: Float64Array, step: number, from: number, to: number): void {
    const { bidReward, askReward, rateProducts, bids, asks } = this;
    for (let at = from; at < to; at++) {
      const bid = bidReward[at] + slopes[at];
      const ask = askReward[at] - slopes[at];
      const bidIsLarger = bid > ask;
      const larger = Math.exp(bidIsLarger ? bid : ask);
      const smaller = larger > 0 ? rateProducts[at] / larger : 0;
      bids[at] = step * (bidIsLarger ? larger : smaller);
      asks[at] = step * (bidIsLarger ? smaller : larger);
    }
  }

  /** Overwrites `values` with the solution of the tridiagonal system that `linearise` factorised. */
  solve(values: Float64Array, first = 0, end = this.grid.size): void {
    const { bids, asks, inversePivots } = this;
    const { edges } = this.lattice;
    for (let start = first * edges; start < end * edges; start += edges) {
      const last = start + edges - 1;
      let carried = 0;
      for (let at = start; at <= last; at++) {
        const sum = values[at] + carried;
        values[at] = sum * inversePivots[at];
        carried = sum * (asks[at] * inversePivots[at]);
      }
      let above = values[last];
      for (let at = last - 1; at >= start; at--) {
        above = values[at] + bids[at + 1] * inversePivots[at] * above;
        values[at] = above;
      }
    }
  }

  /**
   * slopes += change, except that a fill rate which matters over this step grows only as its tangent predicted.
   * Newton's method would otherwise overshoot up an exponential, and come back one e-fold an iteration.
   */
  advance(slopes: Float64Array, change: Float64Array, step: number, first = 0, end = this.grid.size): void {
    const { edges } = this.lattice;
    for (let at = first * edges; at < end * edges; at++) {
      slopes[at] += Math.abs(change[at]) > 1 ? this.damp(at, slopes[at], change[at], step) : change[at];
    }
  }

  /** As `advance`, given the end of the move. */
  approach(from: Float64Array, to: Float64Array, step: number, out: Float64Array): void {
    for (let at = 0; at < from.length; at++) {
      const change = to[at] - from[at];
      out[at] = Math.abs(change) > 1 ? from[at] + this.damp(at, from[at], change, step) : to[at];
    }
  }

  private damp(at: number, slope: number, change: number, step: number): number {
    const rising = change > 0 ? this.bidReward[at] + slope : this.askReward[at] - slope;
    const free = Math.max(-Math.log(step) - rising, 0);
    const beyond = Math.abs(change) - free;
    return beyond > 1 ? Math.sign(change) * (free + 1 + Math.log(beyond)) : change;
  }

  /** Moves the slopes to where no side fills more than once a step: a safe start for the first step's iteration. */
  calm(from: Float64Array, step: number, out: Float64Array): void {
    const oncePerStep = -Math.log(step);
    for (let at = 0; at < from.length; at++) {
      out[at] = Math.min(Math.max(from[at], this.askReward[at] - oncePerStep), oncePerStep - this.bidReward[at]);
    }
  }

  /** The total fill rate at q = 0 at each node, which is the source term of U(0). */
  flatFillRates(slopes: Float64Array, out: Float64Array): void {
    const { edges, lowest, mirrored } = this.lattice;
    for (let node = 0; node < out.length; node++) {
      const at = node * edges - lowest;
      const ask = mirrored ? 0 : Math.exp(this.askReward[at - 1] - slopes[at - 1]);
      out[node] = ask + Math.exp(this.bidReward[at] + slopes[at]);
    }
  }
}
