import type { FactorGrid } from '../grid/factor-grid.js';
import {
  type ExactStockProblem,
  isMoving,
  type Lattice,
  latticeOf,
  levelledReward,
  terminalSlope,
} from '../problem.js';

/** The entries of `rewards` for a pair of nodes, and where the ask's and the product begin among them. */
const PER_PAIR = 6;
const ASK = 2;
const PRODUCT = 4;

/**
 * The inventory part of the equation, for the slopes D(q) = U(q + 1) − U(q): one line of edges at each factor node.
 * The slopes obey a closed system that settles while U grows without end, and unlike e^U they cannot underflow.
 */
export class InventoryLines {
  readonly lattice: Lattice;
  private readonly problem: ExactStockProblem;
  private readonly grid: FactorGrid;
  /** The number of slopes. They are laid out as [edge][node]. */
  readonly size: number;
  /** The largest change of a slope at each node, as `advance` left it. */
  readonly moves: Float64Array;
  /**
   * Across an edge the bid fills at the rate exp(bidReward + D), and the ask at exp(askReward − D). For each edge and
   * pair of nodes, this holds both rewards and the product of the rates. One pair serves all if η does not move.
   */
  private readonly rewards: Float64Array;
  private readonly pairs: number;

  /** See `levelledReward` for `farImpact`. */
  constructor(problem: ExactStockProblem, grid: FactorGrid, farImpact: number) {
    const { space } = grid;
    this.problem = problem;
    this.grid = grid;
    this.lattice = latticeOf(problem);
    const { edges, lowest, mirrored } = this.lattice;
    this.size = grid.size * edges;
    this.moves = space.doubles(grid.size);
    this.pairs = isMoving(problem.impact) ? grid.size / 2 : 1;
    this.rewards = space.doubles(edges * this.pairs * PER_PAIR);
    for (let edge = 0; edge < edges; edge++) {
      // On a mirrored lattice the bid at q = 0 stands for the ask as well.
      const twice = mirrored && edge === 0 ? Math.LN2 : 0;
      for (let node = 0; node < 2 * this.pairs; node++) {
        const bid = levelledReward(problem, farImpact, grid.impact[node], lowest + edge + 1, -1) + twice;
        const ask = levelledReward(problem, farImpact, grid.impact[node], lowest + edge, 1);
        const at = this.rewardsAt(edge, node);
        this.rewards[at] = bid;
        this.rewards[at + ASK] = ask;
        this.rewards[at + PRODUCT] = Math.exp(bid + ask);
      }
    }
    space.call.setLines(
      edges,
      lowest,
      problem.drift,
      space.doublesOf(grid.variance.map((variance) => problem.holdingRisk * variance)).byteOffset,
      this.rewards.byteOffset,
      Number(this.pairs > 1),
      space.doubles(3 * this.size + grid.size).byteOffset,
      space.doubles(4 * grid.size).byteOffset,
    );
  }

  /** Writes the slopes at the horizon. */
  terminalSlopes(out: Float64Array): void {
    const { edges, lowest } = this.lattice;
    const { size } = this.grid;
    for (let edge = 0; edge < edges; edge++) {
      out.fill(terminalSlope(this.problem, lowest + edge), edge * size, (edge + 1) * size);
    }
  }

  /** The logarithm of the fastest rate at which a slope at a served node starts to change. */
  logInitialRate(): number {
    const { grid, rewards } = this;
    const { edges, lowest } = this.lattice;
    const { drift, holdingRisk, limit } = this.problem;
    let fastest = 0;
    for (let node = 0; node < grid.size; node++) {
      if (grid.importance[node] < 1) continue;
      fastest = Math.max(fastest, Math.log(2 * limit * holdingRisk * grid.variance[node] + Math.abs(drift)));
      if (node >= 2 * this.pairs) continue;
      for (let edge = 0; edge < edges; edge++) {
        const slope = terminalSlope(this.problem, lowest + edge);
        const at = this.rewardsAt(edge, node);
        fastest = Math.max(fastest, rewards[at] + slope, rewards[at + ASK] - slope);
      }
    }
    return fastest;
  }

  /**
   * Factorises the tridiagonal matrix 1 − step · J, with J the Jacobian of the inventory part, and solves it for the
   * residual of D = known + step · ∂D/∂τ. Returns the largest weighted entry of that solution.
   */
  linearise(known: Float64Array, slopes: Float64Array, step: number, weights: Float64Array, out: Float64Array): number {
    const { linearise } = this.grid.space.call;
    return linearise(
      known.byteOffset,
      slopes.byteOffset,
      step,
      1,
      weights.byteOffset,
      out.byteOffset,
      0,
      weights.byteLength,
    );
  }

  /** image = (1 − step (1 − step · J)⁻¹ L) direction, with J as `linearise` left it. */
  applyMatrix(direction: Float64Array, step: number, image: Float64Array): void {
    this.grid.space.call.applyMatrix(direction.byteOffset, step, image.byteOffset);
  }

  /**
   * out = slopes + change, except that a fill rate which matters over this step grows only as its tangent predicted.
   * Newton's method would otherwise overshoot up an exponential, and come back one e-fold an iteration.
   */
  advance(slopes: Float64Array, change: Float64Array, step: number, out: Float64Array): void {
    const { byteOffset, byteLength } = this.moves;
    this.grid.space.call.advance(slopes.byteOffset, change.byteOffset, step, out.byteOffset, byteOffset, 0, byteLength);
  }

  /** As `advance`, given the end of the move. */
  approach(from: Float64Array, to: Float64Array, step: number, out: Float64Array): void {
    this.grid.space.call.approach(from.byteOffset, to.byteOffset, step, out.byteOffset);
  }

  /** One Newton iteration for D = held + step · the inventory terms, on the lines of an even node and the next. */
  improvePair(node: number, held: Float64Array, step: number, slopes: Float64Array, change: Float64Array): void {
    const { linearise, advance } = this.grid.space.call;
    const [at, moves, first] = [slopes.byteOffset, this.moves.byteOffset, 8 * node];
    linearise(held.byteOffset, at, step, 0, moves, change.byteOffset, first, first + 16);
    advance(at, change.byteOffset, step, at, moves, first, first + 16);
  }

  /** Moves the slopes to where no side fills more than once a step: a safe start for the first step's iteration. */
  calm(from: Float64Array, step: number, out: Float64Array): void {
    this.grid.space.call.calm(from.byteOffset, step, out.byteOffset);
  }

  /** The total fill rate at q = 0 at each node, which is the source term of U(0). */
  flatFillRates(slopes: Float64Array, out: Float64Array): void {
    const { rewards } = this;
    const { lowest, mirrored } = this.lattice;
    for (let node = 0, at = -lowest * out.length; node < out.length; node++, at++) {
      const ask = mirrored ? 0 : Math.exp(rewards[this.rewardsAt(-lowest - 1, node) + ASK] - slopes[at - out.length]);
      out[node] = ask + Math.exp(rewards[this.rewardsAt(-lowest, node)] + slopes[at]);
    }
  }

  private rewardsAt(edge: number, node: number): number {
    return (edge * this.pairs + (this.pairs > 1 ? node >> 1 : 0)) * PER_PAIR + (node & 1);
  }
}
