import { AdiStepper } from '../../../numerics/adi-stepper.js';
import { normalCdf, normalPdf } from '../../../numerics/normal.js';
import { type GridShape, shapeOf } from './grid-shape.js';
import { MoveScale, TAIL_SHARE } from './move-scale.js';
import type { OptionProblem } from './problem.js';

/** The nodes of a `GridShape`, and the generator of (S, ν) written in its coordinates. */
export class ScaledGrid {
  readonly shape: GridShape;
  readonly size: number;
  readonly scale: MoveScale;
  readonly stepper: AdiStepper;
  /** By column: y, the normal law there, d(column)/dy and d²(column)/dy². */
  readonly y: Float64Array;
  readonly density: Float64Array;
  readonly probability: Float64Array;
  readonly perY: Float64Array;
  private readonly perY2: Float64Array;
  /** By row: ν and d(row)/dν. */
  readonly variance: Float64Array;
  readonly perVariance: Float64Array;

  constructor(readonly problem: OptionProblem) {
    this.shape = shapeOf(problem);
    const { columns, rows, core, columnStep, knee, rowStep, leastVariance } = this.shape;
    this.size = columns * rows;
    this.scale = new MoveScale(problem, problem.variancePremium, TAIL_SHARE);
    this.stepper = new AdiStepper(columns, rows);
    this.y = Float64Array.from({ length: columns }, (_, i) => this.shape.moneynessAt(i));
    this.density = this.y.map(normalPdf);
    this.probability = this.y.map(normalCdf);
    this.perY = this.y.map((y) => 1 / (columnStep * Math.hypot(core, y)));
    this.perY2 = this.y.map((y, i) => (-y * this.perY[i]) / (core * core + y * y));
    this.variance = Float64Array.from({ length: rows }, (_, j) => this.shape.varianceAt(j) || leastVariance);
    this.perVariance = this.variance.map((variance) => 1 / (rowStep * (knee + variance)));
  }

  /**
   * Writes one row of the equation for u, where N(ν, τ)·u(y, ν, τ) solves the backward equation with variance drift μ.
   * `n` is N_ν/N, and `reaction` is what the backward operator makes of N, over N. `scale` must be set to the life.
   */
  writeRow(row: number, mu: number, n: number, reaction: number): void {
    const { volOfVariance: xi, correlation: rho } = this.problem;
    const { along, across, mixed, columns } = this.stepper;
    const { y, perY, perY2, scale } = this;
    const nu = this.variance[row];
    const perNu = this.perVariance[row];
    const w = scale.at(nu);
    // With σ = √W, p = σ_ν/σ and q = σ_τ/σ: ∂/∂s is ∂_y/σ, ∂/∂ν gains −p y ∂_y, and ∂/∂τ gains −q y ∂_y.
    const p = scale.weight / (2 * w);
    const q = scale.rateAt(nu) / (2 * w);
    const priceNoise = nu / w;
    const covariance = (rho * xi * nu) / Math.sqrt(w);
    const varianceNoise = xi * xi * nu;
    const varianceDrift = mu + varianceNoise * n;
    const stretch = q - p * varianceDrift + 1.5 * varianceNoise * p * p;
    const rowDiffusion = 0.5 * varianceNoise * perNu * perNu;
    // On the first row the equation itself has no diffusion, and with it goes its part of the change of variable.
    const rowDrift = varianceDrift * perNu - (row === 0 ? 0 : rowDiffusion * this.shape.rowStep);
    for (let column = 0, node = row * columns; column < columns; column++, node++) {
      const py = p * y[column];
      const diffusion = 0.5 * (priceNoise + varianceNoise * py * py) - covariance * py;
      along.diffusion[node] = diffusion * perY[column] * perY[column];
      along.drift[node] = (stretch * y[column] + covariance * (n - p)) * perY[column] + diffusion * perY2[column];
      along.reaction[node] = reaction;
      across.diffusion[node] = rowDiffusion;
      across.drift[node] = rowDrift;
      mixed[node] = (covariance - varianceNoise * py) * perY[column] * perNu;
    }
  }
}
