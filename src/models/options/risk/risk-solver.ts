import { MoveScale } from '../pde/move-scale.js';
import type { OptionProblem } from '../pde/problem.js';
import { ScaledGrid } from '../pde/scaled-grid.js';
import { Exposures } from './exposures.js';

/**
 * A call's `Exposure`, by time, row and column, with `CHANNELS` numbers at each node in that interface's order.
 * The two vega risks are stored over `vegaRiskUnit`, which takes out their dependence on scale.
 */
export interface RiskSurface {
  readonly problem: OptionProblem;
  readonly exposures: Float32Array;
}

export const CHANNELS = 5;

/** The size of C_ν² at the money, up to a constant. */
export function vegaRiskUnit(scale: MoveScale, variance: number): number {
  return (scale.weight / scale.at(variance)) * scale.weight;
}

/** Stepping for this many times the first time, at its coefficients, brings the means to their self-similar shape. */
const SETTLING = 7;

/** A mean over the rest of the horizon, weighted by variance, and the quantity averaged at both ends of a step. */
class RunningMean {
  readonly mean: Float64Array;
  readonly earlier: Float64Array;
  readonly now: Float64Array;

  constructor(size: number) {
    this.mean = new Float64Array(size);
    this.earlier = new Float64Array(size);
    this.now = new Float64Array(size);
  }
}

/**
 * Each of H1, H2 and M is E∫ν f du for some f, and solves the real-world backward equation with the source ν f. The
 * unknown is that over I = E∫ν du: a mean of f, which is bounded, and constant far from the strike.
 */
class RiskSolver {
  private readonly grid: ScaledGrid;
  private readonly exposures: Exposures;
  private readonly integrated: MoveScale;
  /** The means of Δ + ρξC_ν, of its square, and of C_ν², the last in units of `vegaRiskUnit`. */
  private readonly hedge: RunningMean;
  private readonly square: RunningMean;
  private readonly vega: RunningMean;
  private readonly source: Float64Array;

  constructor(private readonly problem: OptionProblem) {
    this.grid = new ScaledGrid(problem);
    const { size } = this.grid;
    this.exposures = new Exposures(this.grid);
    this.integrated = new MoveScale(problem, 0, 0);
    this.hedge = new RunningMean(size);
    this.square = new RunningMean(size);
    this.vega = new RunningMean(size);
    this.source = new Float64Array(size);
  }

  solve(): Float32Array {
    const { times } = this.grid.shape;
    const table = new Float32Array(times.count * this.grid.size * CHANNELS);
    const first = times.time(0);
    this.sample(first);
    for (const { mean, earlier, now } of [this.hedge, this.square, this.vega]) {
      mean.set(now);
      earlier.set(now);
    }
    this.advance(first, Math.ceil((SETTLING * first) / times.spacing(first)));
    this.store(table, 0);
    for (let slice = 1; slice < times.count; slice++) {
      this.sample(times.time(slice));
      this.advance(times.time(slice - 0.5), 1);
      this.store(table, slice);
    }
    return table;
  }

  /** Evaluates the three quantities at τ before the horizon. */
  private sample(tau: number): void {
    const { exposures, hedge, square, vega, grid } = this;
    for (const { earlier, now } of [hedge, square, vega]) earlier.set(now);
    exposures.evaluate(tau + this.problem.gap);
    for (let row = 0, node = 0; row < grid.shape.rows; row++) {
      const perUnit = 1 / vegaRiskUnit(grid.scale, grid.variance[row]);
      for (const end = node + grid.shape.columns; node < end; node++) {
        hedge.now[node] = exposures.hedge[node];
        square.now[node] = exposures.hedge[node] * exposures.hedge[node];
        vega.now[node] = exposures.vega[node] * exposures.vega[node] * perUnit;
      }
    }
  }

  /** Takes steps with the coefficients at τ. */
  private advance(tau: number, steps: number): void {
    this.grid.scale.over(tau + this.problem.gap);
    this.integrated.over(tau);
    this.prepare(tau, false);
    this.step(this.hedge, steps);
    this.step(this.square, steps);
    this.prepare(tau, true);
    this.step(this.vega, steps);
  }

  /** Writes the equation for a moment over I, or over I times `vegaRiskUnit`. */
  private prepare(tau: number, inVegaUnits: boolean): void {
    const { grid, integrated } = this;
    const { scale } = grid;
    const { meanReversion: theta, longRunVariance: alpha, volOfVariance: xi } = this.problem;
    for (let row = 0; row < grid.shape.rows; row++) {
      const nu = grid.variance[row];
      const mu = theta * (alpha - nu);
      const n = integrated.weight / integrated.at(nu);
      const reaction = -nu / integrated.at(nu);
      if (inVegaUnits) {
        // The derivatives of the unit's logarithm, in variance and in time.
        const slope = -scale.weight / scale.at(nu);
        const growth = (2 * scale.weightRate) / scale.weight - scale.rateAt(nu) / scale.at(nu);
        grid.writeRow(row, mu, n + slope, reaction + slope * (mu + xi * xi * nu * (n + slope)) - growth);
      } else grid.writeRow(row, mu, n, reaction);
    }
    grid.stepper.prepare(grid.shape.times.spacing(tau));
  }

  private step({ mean, earlier, now }: RunningMean, steps: number): void {
    const { source, grid } = this;
    for (let row = 0, node = 0; row < grid.shape.rows; row++) {
      const weight = (0.5 * grid.variance[row]) / this.integrated.at(grid.variance[row]);
      for (const end = node + grid.shape.columns; node < end; node++)
        source[node] = weight * (earlier[node] + now[node]);
    }
    for (let step = 0; step < steps; step++) grid.stepper.step(mean, source);
  }

  private store(table: Float32Array, slice: number): void {
    const { hedge, square, vega } = this;
    const { size } = this.grid;
    for (let node = 0, at = slice * size * CHANNELS; node < size; node++, at += CHANNELS) {
      table[at] = hedge.mean[node];
      table[at + 1] = square.mean[node] - hedge.mean[node] * hedge.mean[node];
      table[at + 2] = vega.mean[node];
      table[at + 3] = hedge.now[node];
      table[at + 4] = vega.now[node];
    }
  }
}

export function solveRiskSurface(problem: OptionProblem): RiskSurface {
  return { problem, exposures: new RiskSolver(problem).solve() };
}
