import { addMultiple, ConjugateResidual } from '../../../numerics/conjugate-residual.js';
import type { FactorGrid } from './grid/factor-grid.js';

const MAX_ITERATIONS = 400;
const RESTART_AFTER = 40;
/** A step this many times the fastest factor's time has levelled U(0) already; a longer one only adds rounding. */
const MAX_STIFFNESS = 1e13;

/** One implicit step of the value of a flat position: solves the linear equation U = known + step · L U. */
export class FlatValueEquation {
  private readonly grid: FactorGrid;
  private readonly linear: ConjugateResidual;
  private readonly residual: Float64Array;
  private readonly change: Float64Array;
  private step = 0;

  constructor(grid: FactorGrid) {
    this.grid = grid;
    this.residual = new Float64Array(grid.size);
    this.change = new Float64Array(grid.size);
    this.linear = new ConjugateResidual(grid.valueImportance, RESTART_AFTER, (residual, _, direction, image) => {
      direction.set(residual);
      grid.precondition(direction, this.step);
      image.set(direction);
      grid.addGenerator(direction, -this.step, image);
    });
  }

  /** As `SlopeEquation.work`. */
  get work(): number {
    return this.linear.sweeps * this.grid.size;
  }

  /** Improves the guess in `values` to within `tolerance`. Returns false if it could not. */
  solve(known: Float64Array, step: number, values: Float64Array, tolerance: number): boolean {
    const { grid, residual, change } = this;
    this.step = Math.min(step, MAX_STIFFNESS / grid.stiffness);
    residual.set(known);
    addMultiple(residual, -1, values);
    // L ignores a constant. Over a long horizon the constant is nearly all of U(0), and would leave rounding errors.
    for (let node = 0; node < values.length; node++) change[node] = values[node] - values[0];
    grid.addGenerator(change, this.step, residual);
    const left = this.linear.solve(residual, change, tolerance, MAX_ITERATIONS);
    addMultiple(values, 1, change);
    return left <= tolerance;
  }
}
