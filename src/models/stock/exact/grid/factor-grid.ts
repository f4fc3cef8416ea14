import { currentImpact } from '../../../core/state.js';
import type { ExactStockProblem } from '../problem.js';
import { type Axis, beyondServed, valuesOn } from './axis.js';
import { AxisOperator } from './axis-operator.js';
import { impactFactor, varianceFactor } from './factors.js';

/** The quotes soon forget the factors, so an error in a slope fades this fast in x beyond the served range. */
const SLOPE_FADING = 6;
const LEAST_SLOPE_IMPORTANCE = 1e-6;
/** The value never forgets, so its errors fade only as paths grow rare: to this at the boundary. */
const LEAST_VALUE_IMPORTANCE = 1e-2;

/**
 * The nodes in (ν, η), with η varying fastest, and the generator L on them. L acts on arrays that hold the same
 * number of adjacent entries for each node.
 */
export class FactorGrid {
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
  private readonly alongVariance: AxisOperator | undefined;
  private readonly alongImpact: AxisOperator | undefined;
  private readonly correlation: number;
  private scratch = new Float64Array(0);

  constructor(problem: ExactStockProblem, varianceAxis: Axis, impactAxis: Axis) {
    this.varianceAxis = varianceAxis;
    this.impactAxis = impactAxis;
    const columns = impactAxis.nodes.length;
    this.size = varianceAxis.nodes.length * columns;
    const combine = (rows: Float64Array, cells: Float64Array, join: (a: number, b: number) => number): Float64Array =>
      new Float64Array(this.size).map((_, node) => join(rows[Math.floor(node / columns)], cells[node % columns]));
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
    this.alongVariance = variance && new AxisOperator(variance, varianceAxis);
    this.alongImpact = impact && new AxisOperator(impact, impactAxis);
    this.correlation = problem.impact.kind === 'stochastic' ? problem.impact.correlation : 0;
    const still = Float64Array.of(0);
    this.exitRates = combine(
      this.alongVariance?.exitRates ?? still,
      this.alongImpact?.exitRates ?? still,
      (a, b) => a + b,
    );
    this.stiffness = this.exitRates.reduce((largest, rate) => Math.max(largest, rate));
  }

  /** out += factor · L values */
  addGenerator(values: Float64Array, factor: number, out: Float64Array): void {
    const { alongVariance, alongImpact } = this;
    const run = values.length / this.size;
    const row = run * this.impactAxis.nodes.length;
    alongVariance?.addGenerator(values, factor, out, row);
    alongImpact?.addGenerator(values, factor, out, run);
    if (alongVariance === undefined || alongImpact === undefined || this.correlation === 0) return;
    if (this.scratch.length < values.length) this.scratch = new Float64Array(values.length);
    const shocked = this.scratch.subarray(0, values.length).fill(0);
    alongImpact.addShock(values, 1, shocked, run);
    alongVariance.addShock(shocked, factor * this.correlation, out, row);
  }

  /** Overwrites `values` with an approximation of (1 − step · L)⁻¹ values, one factor at a time. */
  precondition(values: Float64Array, step: number): void {
    const run = values.length / this.size;
    this.alongImpact?.resolve(values, step, run);
    this.alongVariance?.resolve(values, step, run * this.impactAxis.nodes.length);
  }
}
