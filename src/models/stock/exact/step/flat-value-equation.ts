import { ConjugateResidual } from '../../../../numerics/conjugate-residual.js';
import type { FactorGrid } from '../grid/factor-grid.js';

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
    this.residual = grid.space.doubles(grid.size);
    this.change = grid.space.doubles(grid.size);
    const { space, valueImportance } = grid;
    this.linear = new ConjugateResidual(space, valueImportance, RESTART_AFTER, (residual, _, direction, image) => {
      grid.precondition(residual, this.step, direction);
      grid.addGenerator(image, direction, -this.step, direction);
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
    grid.space.addMultiple(residual, known, -1, values);
    // L ignores a constant. Over a long horizon the constant is nearly all of U(0), and would leave rounding errors.
    for (let node = 0; node < values.length; node++) change[node] = values[node] - values[0];
    grid.addGenerator(residual, residual, this.step, change);
    const left = this.linear.solve(residual, change, tolerance, MAX_ITERATIONS);
    grid.space.addMultiple(values, values, 1, change);
    return left <= tolerance;
  }
}
