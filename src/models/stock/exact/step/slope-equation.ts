import { ConjugateResidual } from '../../../../numerics/conjugate-residual.js';
import type { FactorGrid } from '../grid/factor-grid.js';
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
/** A measured `shortfall` is trusted for this many solves, with this much room to spare. */
const TRUSTED_SOLVES = 10;
const SHORTFALL_MARGIN = 1.5;
/**
 * Where the preconditioner leaves more than this share, iterations end just under their tolerance, and what is left
 * would pass for the error of the next steps and shorten them. So they aim lower.
 */
const STIFF_SHORTFALL = 0.3;
const STIFF_SHARE = 0.25;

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
  /** The share of a residual that the preconditioner alone left when last measured, over the length of that step. */
  private shortfall = Infinity;
  private measuredStep = 0;
  private trust = 0;
  private size = 0;

  constructor(grid: FactorGrid, lines: InventoryLines) {
    this.grid = grid;
    this.lines = lines;
    const { space } = grid;
    this.weights = space.doublesOf(grid.importance.map((weight) => Math.max(weight, LEAST_WEIGHT)));
    this.relaxation = new LineRelaxation(grid, lines);
    this.residual = space.doubles(lines.size);
    this.change = space.doubles(lines.size);
    this.linear = new ConjugateResidual(space, this.weights, RESTART_AFTER, (residual, iteration, direction, image) =>
      this.search(residual, iteration, direction, image),
    );
  }

  /** Sweeps over one unknown so far: a measure of time that is the same on every machine. */
  get work(): number {
    return (this.linearisations + this.linear.sweeps) * this.lines.size + this.relaxation.work;
  }

  /** Improves `guess` to within `tolerance`, and writes that to `out`. Returns false if it could not. */
  solve(known: Float64Array, step: number, guess: Float64Array, out: Float64Array, tolerance: number): boolean {
    const { lines, relaxation, residual, change, weights } = this;
    this.step = step;
    for (let iteration = 0, slopes = guess; iteration < MAX_NEWTON_ITERATIONS; iteration++, slopes = out) {
      if (!relaxation.idle) {
        if (slopes !== out) out.set(slopes);
        slopes = out;
        relaxation.relax(known, step, slopes, residual, change);
      }
      this.linearisations++;
      // With the inventory part solved, the residual is in the units of an error in the slopes.
      const size = lines.linearise(known, slopes, step, weights, residual);
      if (!Number.isFinite(size)) return false;
      const left = this.solveLinear(size, tolerance);
      lines.advance(slopes, change, step, out);
      if (left <= tolerance && newtonRemainder(lines.moves, weights) <= tolerance) return true;
      relaxation.mark();
    }
    return false;
  }

  /**
   * Turns the `residual`, of this size, into `change`, and returns the size of what is left. In most steps the
   * preconditioner alone is enough, and applying the matrix to see so would cost as much as the rest of the step.
   */
  private solveLinear(size: number, tolerance: number): number {
    const expected = SHORTFALL_MARGIN * this.shortfall * Math.max(this.step, this.measuredStep) * size;
    if (this.trust-- > 0 && expected <= tolerance) {
      this.grid.precondition(this.residual, this.step, this.change);
      return expected;
    }
    this.size = size;
    const isStiff = this.shortfall * this.step > STIFF_SHORTFALL;
    const wanted = Math.max(isStiff ? STIFF_SHARE * tolerance : tolerance, Math.min(size * size, size / 100));
    return this.linear.solve(this.residual, this.change, wanted, MAX_LINEAR_ITERATIONS);
  }

  /**
   * The matrix is 1 − step (1 − step J)⁻¹ L, with J the inventory part. An inventory mode that decays at the rate r
   * sees L slowed by 1 + step r, so the preconditioner cycles through such slowdowns for as long as L stays stiff.
   */
  private search(residual: Float64Array, iteration: number, direction: Float64Array, image: Float64Array): void {
    const { grid, step } = this;
    const shifts = 1 + Math.max(0, Math.floor(Math.log(step * grid.stiffness) / Math.log(SHIFT_RATIO)));
    grid.precondition(residual, step / SHIFT_RATIO ** (iteration % shifts), direction);
    this.lines.applyMatrix(direction, step, image);
    if (iteration > 0) return;
    this.shortfall = grid.space.largestGap(residual, image, this.weights) / (this.size * step);
    this.measuredStep = step;
    this.trust = TRUSTED_SOLVES;
  }
}

/** The error that a Newton step of these sizes leaves: the second-order term of an exponential, over its first. */
function newtonRemainder(moves: Float64Array, weights: Float64Array): number {
  let largest = 0;
  for (let at = 0; at < moves.length; at++) {
    const size = moves[at];
    if (!(size < SMALL_CHANGE)) return Infinity;
    const remainder = size * size * weights[at];
    if (remainder > largest) largest = remainder;
  }
  return largest / 2;
}
