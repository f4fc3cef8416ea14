import type { SolvedTable } from '../../model/plan.js';
import { MoveScale } from '../pde/move-scale.js';
import type { OptionProblem } from '../pde/problem.js';
import { ScaledGrid } from '../pde/scaled-grid.js';
import { Exposures } from './exposures.js';

/**
 * A call's `Exposure`, by time, row and column, with `CHANNELS` numbers at each node in that interface's order.
 * The two vega risks are stored over `vegaRiskUnit`, which takes out their dependence on scale.
 */
export interface RiskTable extends SolvedTable {
  readonly problem: OptionProblem;
  readonly exposures: Float32Array;
}

export const CHANNELS = 5;

/** The size of C_ν² at the money, up to a constant. */
export function vegaRiskUnit(scale: MoveScale, variance: number): number {
  return (scale.weight / scale.at(variance)) * scale.weight;
}

/** Steps at the first time's coefficients, which bring the means to their self-similar shape. */
const SETTLING_STEPS = 16;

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
  /** The means of Δ + ρξC_ν, of its square, and of C_ν² over the `vegaRiskUnit` of the typical variance. */
  private readonly hedge: RunningMean;
  private readonly square: RunningMean;
  private readonly vega: RunningMean;
  private readonly vegaBefore: Float64Array;
  private readonly source: Float64Array;
  /** ν/I by row */
  private readonly renewal: Float64Array;
  private unit = 0;

  constructor(private readonly problem: OptionProblem) {
    this.grid = new ScaledGrid(problem);
    const { size, shape } = this.grid;
    this.exposures = new Exposures(this.grid);
    this.integrated = new MoveScale(problem, 0, 0);
    this.hedge = new RunningMean(size);
    this.square = new RunningMean(size);
    this.vega = new RunningMean(size);
    this.vegaBefore = new Float64Array(size);
    this.source = new Float64Array(size);
    this.renewal = new Float64Array(shape.rows);
  }

  solve(): Float32Array {
    const { times } = this.grid.shape;
    const table = new Float32Array(times.count * this.grid.size * CHANNELS);
    this.sample(times.time(0));
    for (const { mean, earlier, now } of [this.hedge, this.square, this.vega]) {
      mean.set(now);
      earlier.set(now);
    }
    this.vegaBefore.set(this.vega.mean);
    const firstGrowth = this.prepare(0);
    for (let step = 0; step < SETTLING_STEPS; step++) this.advance(firstGrowth);
    this.store(table, 0);
    for (let slice = 1; slice < times.count; slice++) {
      this.sample(times.time(slice));
      this.advance(this.prepare(slice - 0.5));
      this.store(table, slice);
    }
    return table;
  }

  /** Evaluates the three quantities at τ before the horizon. */
  private sample(tau: number): void {
    const { exposures, hedge, square, vega, problem } = this;
    for (const { earlier, now } of [hedge, square, vega]) earlier.set(now);
    exposures.evaluate(tau + problem.gap);
    this.unit = vegaRiskUnit(this.grid.scale, problem.typicalVariance);
    const perUnit = 1 / this.unit;
    for (let node = 0; node < this.grid.size; node++) {
      hedge.now[node] = exposures.hedge[node];
      square.now[node] = exposures.hedge[node] * exposures.hedge[node];
      vega.now[node] = exposures.vega[node] * exposures.vega[node] * perUnit;
    }
  }

  /** Sets up the step centred on a position of the time axis. Returns the rate at which the vega's unit grows there. */
  private prepare(position: number): number {
    const { grid, problem, renewal } = this;
    const tau = grid.shape.times.time(position);
    const scale = grid.scale.over(tau + problem.gap);
    const integrated = this.integrated.over(tau);
    for (let row = 0; row < renewal.length; row++) {
      const nu = grid.variance[row];
      const total = integrated.at(nu);
      renewal[row] = nu / total;
      grid.writeRow(
        row,
        problem.meanReversion * (problem.longRunVariance - nu),
        integrated.weight / total,
        -nu / total,
      );
    }
    grid.stepper.prepare(grid.shape.times.spacing(tau));
    const typical = problem.typicalVariance;
    return (2 * scale.weightRate) / scale.weight - scale.rateAt(typical) / scale.at(typical);
  }

  private advance(unitGrowth: number): void {
    const { source, vegaBefore } = this;
    const { stepper } = this.grid;
    stepper.step(this.hedge.mean, this.sourceOf(this.hedge));
    stepper.step(this.square.mean, this.sourceOf(this.square));
    // The unit's growth is a source, extrapolated to mid-step, so that all three means share one factorisation.
    const { mean } = this.vega;
    this.sourceOf(this.vega);
    for (let node = 0; node < source.length; node++) {
      source[node] -= unitGrowth * (1.5 * mean[node] - 0.5 * vegaBefore[node]);
    }
    vegaBefore.set(mean);
    stepper.step(mean, source);
  }

  private sourceOf({ earlier, now }: RunningMean): Float64Array {
    const { source, renewal } = this;
    const { columns } = this.grid.shape;
    for (let row = 0, node = 0; row < renewal.length; row++) {
      const weight = 0.5 * renewal[row];
      for (const end = node + columns; node < end; node++) source[node] = weight * (earlier[node] + now[node]);
    }
    return source;
  }

  private store(table: Float32Array, slice: number): void {
    const { grid, hedge, square, vega } = this;
    const { rows, columns, times } = grid.shape;
    const scale = grid.scale.over(times.time(slice) + this.problem.gap);
    for (let row = 0, node = 0, at = slice * grid.size * CHANNELS; row < rows; row++) {
      const toRowUnit = this.unit / vegaRiskUnit(scale, grid.variance[row]);
      for (const end = node + columns; node < end; node++, at += CHANNELS) {
        table[at] = hedge.mean[node];
        table[at + 1] = square.mean[node] - hedge.mean[node] * hedge.mean[node];
        table[at + 2] = vega.mean[node] * toRowUnit;
        table[at + 3] = hedge.now[node];
        table[at + 4] = vega.now[node] * toRowUnit;
      }
    }
  }
}

/** The `option_risk` solver. */
export function solveOptionRisk(problem: OptionProblem): RiskTable {
  const exposures = new RiskSolver(problem).solve();
  return { problem, exposures, bytes: exposures.byteLength };
}
