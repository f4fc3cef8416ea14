import { addMultiple, ConjugateResidual, largestWeighted } from '../../../numerics/conjugate-residual.js';
import type { FactorGrid } from './grid/factor-grid.js';
import type { InventoryLines } from './inventory-lines.js';
import { LineRelaxation } from './line-relaxation.js';

const MAX_NEWTON_ITERATIONS = 25;
const MAX_LINEAR_ITERATIONS = 36;
const RESTART_AFTER = 12;
/** The factor between the successive shifts of the preconditioner. */
const SHIFT_RATIO = 8;
/** Below this change the equation is as good as quadratic at a node, whatever the node's importance. */
const SMALL_CHANGE = 0.3;
/** Even where errors hardly matter the equation is solved roughly, or the next prediction would be wild. */
const LEAST_WEIGHT = 1e-3;

/** One implicit step of the slopes: solves D = known + step · (L D + the inventory terms) by Newton's method. */
export class SlopeEquation {
  private readonly weights: Float64Array;
  private readonly grid: FactorGrid;
  private readonly lines: InventoryLines;
  private readonly linear: ConjugateResidual;
  private readonly relaxation: LineRelaxation;
  private readonly residual: Float64Array;
  private readonly change: Float64Array;
  private step = 0;
  private linearisations = 0;

  constructor(grid: FactorGrid, lines: InventoryLines) {
    this.grid = grid;
    this.lines = lines;
    this.weights = lines.perSlope(grid.importance.map((weight) => Math.max(weight, LEAST_WEIGHT)));
    this.relaxation = new LineRelaxation(grid, lines);
    this.residual = new Float64Array(this.weights.length);
    this.change = new Float64Array(this.weights.length);
    this.linear = new ConjugateResidual(this.weights, RESTART_AFTER, (residual, iteration, direction, image) =>
      this.search(residual, iteration, direction, image),
    );
  }

  /** Sweeps over one unknown so far: a measure of time that is the same on every machine. */
  get work(): number {
    return (this.linearisations + this.linear.sweeps) * this.weights.length + this.relaxation.work;
  }

  /** Improves the guess in `slopes` to within `tolerance`. Returns false if it could not. */
  solve(known: Float64Array, step: number, slopes: Float64Array, tolerance: number): boolean {
    const { grid, lines, residual, change, weights } = this;
    this.step = step;
    for (let iteration = 0; iteration < MAX_NEWTON_ITERATIONS; iteration++) {
      this.relaxation.relax(known, step, slopes, residual, change);
      this.linearisations++;
      for (let at = 0; at < residual.length; at++) residual[at] = known[at] - slopes[at];
      grid.addGenerator(slopes, step, residual);
      lines.linearise(slopes, step, residual);
      // With the inventory part solved, the residual is in the units of an error in the slopes.
      lines.solve(residual);
      const size = largestWeighted(residual, weights);
      if (!Number.isFinite(size)) return false;
      if (size === 0) return true;
      const wanted = Math.max(tolerance, Math.min(size * size, size / 100));
      const left = this.linear.solve(residual, change, wanted, MAX_LINEAR_ITERATIONS);
      lines.advance(slopes, change, step);
      if (left <= tolerance && newtonRemainder(change, weights) <= tolerance) return true;
      this.relaxation.mark(change);
    }
    return false;
  }

  /**
   * The matrix is 1 − step (1 − step J)⁻¹ L, with J the inventory part. An inventory mode that decays at the rate r
   * sees L slowed by 1 + step r, so the preconditioner cycles through such slowdowns for as long as L stays stiff.
   */
  private search(residual: Float64Array, iteration: number, direction: Float64Array, image: Float64Array): void {
    const { grid, step } = this;
    const shifts = 1 + Math.max(0, Math.floor(Math.log(step * grid.stiffness) / Math.log(SHIFT_RATIO)));
    direction.set(residual);
    grid.precondition(direction, step / SHIFT_RATIO ** (iteration % shifts));
    image.fill(0);
    grid.addGenerator(direction, -step, image);
    this.lines.solve(image);
    addMultiple(image, 1, direction);
  }
}

/** The error that a Newton step of `change` leaves: the second-order term of an exponential, over its first. */
function newtonRemainder(change: Float64Array, weights: Float64Array): number {
  let largest = 0;
  for (let at = 0; at < change.length; at++) {
    const size = Math.abs(change[at]);
    if (!(size < SMALL_CHANGE)) return Infinity;
    const remainder = size * size * weights[at];
    if (remainder > largest) largest = remainder;
  }
  return largest / 2;
}
