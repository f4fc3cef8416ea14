import { PolynomialStencil } from '../../../../numerics/polynomial-stencil.js';
import { currentImpact } from '../../../core/state.js';
import type { StockWorkspace } from '../kernel.js';
import type { ExactStockProblem } from '../problem.js';
import { type Axis, beyondServed, FACTOR_STENCIL, valuesOn } from './axis.js';
import { FactorOperator } from './factor-operator.js';
import { impactFactor, varianceFactor } from './factors.js';

/** The quotes soon forget the factors, so an error in a slope fades this fast in x beyond the served range. */
const SLOPE_FADING = 6;
const LEAST_SLOPE_IMPORTANCE = 1e-6;
/** The value never forgets, so its errors fade only as paths grow rare: to this at the boundary. */
const LEAST_VALUE_IMPORTANCE = 1e-2;

/** The number of nodes in (ν, η). The kernel takes them in pairs, so a single one is there twice. */
export function gridSize(varianceAxis: Axis, impactAxis: Axis): number {
  return Math.max(varianceAxis.nodes.length * impactAxis.nodes.length, 2);
}

/** The nodes in (ν, η), with η varying fastest, and the generator L on them. L acts on each row of nodes in a vector. */
export class FactorGrid {
  readonly space: StockWorkspace;
  readonly size: number;
  readonly varianceAxis: Axis;
  readonly impactAxis: Axis;
  /** ν, η and the weights of an error in a slope and in the value, at each node. */
  readonly variance: Float64Array;
  readonly impact: Float64Array;
  readonly importance: Float64Array;
  readonly valueImportance: Float64Array;
  /** The rate of leaving each node, and the largest. */
  readonly exitRates: Float64Array;
  readonly stiffness: number;
  private readonly alongVariance: FactorOperator | undefined;
  private readonly alongImpact: FactorOperator | undefined;
  private readonly scratch: Float64Array;

  constructor(space: StockWorkspace, problem: ExactStockProblem, varianceAxis: Axis, impactAxis: Axis) {
    this.space = space;
    this.varianceAxis = varianceAxis;
    this.impactAxis = impactAxis;
    const columns = impactAxis.nodes.length;
    const size = gridSize(varianceAxis, impactAxis);
    this.size = size;
    const combine = (rows: Float64Array, cells: Float64Array, join: (a: number, b: number) => number): Float64Array => {
      const joined = space.doubles(size);
      for (let node = 0; node < size; node++) {
        joined[node] = join(rows[Math.floor(node / columns) % rows.length], cells[node % columns]);
      }
      return joined;
    };
    const variances = valuesOn(varianceAxis);
    const impacts = valuesOn(impactAxis);
    this.variance = combine(variances, impacts, (variance) => variance);
    this.impact = combine(variances, impacts, (variance, eta) => currentImpact(problem.impact, variance, eta));
    this.importance = combine(beyondServed(varianceAxis), beyondServed(impactAxis), (a, b) =>
      Math.max(Math.exp(-SLOPE_FADING * (a + b)), LEAST_SLOPE_IMPORTANCE),
    );
    const paddingShare = (axis: Axis): Float64Array =>
      beyondServed(axis).map((x, _, all) => x && x / all[all.length - 1]);
    this.valueImportance = combine(
      paddingShare(varianceAxis),
      paddingShare(impactAxis),
      (a, b) => LEAST_VALUE_IMPORTANCE ** Math.max(a, b),
    );
    const variance = varianceFactor(problem);
    const impact = impactFactor(problem);
    this.alongVariance = variance && new FactorOperator(space, variance, varianceAxis, columns);
    this.alongImpact = impact && new FactorOperator(space, impact, impactAxis, 1);
    const correlation = variance && impact && problem.impact.kind === 'stochastic' ? problem.impact.correlation : 0;
    this.scratch = space.doubles(size);
    space.call.setFactors(
      8 * size,
      this.alongVariance?.packGenerator(size) ?? 0,
      this.alongImpact?.packGenerator(size) ?? 0,
      correlation && (this.alongVariance?.packShock(correlation, size) ?? 0),
      correlation && (this.alongImpact?.packShock(1, size) ?? 0),
      space.doubles(size).byteOffset,
      space.doubles(size).byteOffset,
    );
    const still = Float64Array.of(0);
    this.exitRates = combine(
      this.alongVariance?.exitRates ?? still,
      this.alongImpact?.exitRates ?? still,
      (a, b) => a + b,
    );
    this.stiffness = this.exitRates.reduce((largest, rate) => Math.max(largest, rate));
  }

  /** out = base + factor · L values */
  addGenerator(out: Float64Array, base: Float64Array, factor: number, values: Float64Array): void {
    const { addGenerator } = this.space.call;
    addGenerator(out.byteOffset, base.byteOffset, factor, values.byteOffset, out.byteLength, this.scratch.byteOffset);
  }

  /** Gives what interpolates a vector to this grid from another. ν must be the only factor of both. */
  interpolator({ nodes, kink }: Axis): (values: Float64Array, out: Float64Array) => void {
    const stencil = new PolynomialStencil(nodes, FACTOR_STENCIL, kink);
    const stencils = Array.from(this.varianceAxis.nodes, (x) => stencil.at(x));
    return (values, out) => {
      for (let node = 0; node < stencils.length; node++) {
        const { start, weights } = stencils[node];
        for (let from = start, at = node; at < out.length; from += nodes.length, at += stencils.length) {
          let sum = 0;
          for (let i = 0; i < weights.length; i++) sum += weights[i] * values[from + i];
          out[at] = sum;
        }
      }
    };
  }

  /** Writes an approximation of (1 − step · L)⁻¹ values, one factor at a time. */
  precondition(values: Float64Array, step: number, out: Float64Array): void {
    const { alongVariance, alongImpact } = this;
    alongImpact?.resolve(values, step, out);
    alongVariance?.resolve(alongImpact ? out : values, step, out);
    if (!alongImpact && !alongVariance) out.set(values);
  }
}
