import { BAND, derivativeBand } from '../../../../numerics/derivative-band.js';
import { axisNodes } from '../../../../numerics/sinh-axis.js';
import type { VarianceProcess } from '../../../core/model.js';
import type { Grid } from '../grid.js';
import type { OptionWorkspace } from '../kernel.js';

/**
 * The generator of (s − K, ν): L = ½ν ∂ss + ρξν ∂sν + ½ξ²ν ∂νν + θ(α − ν) ∂ν, to fourth order. It acts on fields
 * that hold `width` values at each node, with moneyness changing faster than variance.
 *
 * No boundary needs a condition. Far from the strike V does not depend on s; at ν = 0 the equation itself holds;
 * at the top of the variance axis the drift points inward and diffusion is dropped.
 */
export class MarketOperator {
  readonly moneyness: Float64Array;
  readonly variance: Float64Array;
  /** Bounds on the rates of the moneyness part and the variance part. */
  readonly stiffness: readonly [number, number];
  private readonly space: OptionWorkspace;
  private readonly width: number;
  private readonly rhoXi: number;
  /** The generator in ν and ∂ν, then ½∂ss and ∂s. */
  private readonly bands: Float64Array;
  private readonly factors: Float64Array;
  private readonly scratch: Float64Array;

  constructor(space: OptionWorkspace, process: VarianceProcess, grid: Grid, width: number) {
    const s = axisNodes(grid.moneyness);
    const v = axisNodes(grid.variance);
    const insideS = (i: number): number => (i === 0 || i === s.length - 1 ? 0 : 1);
    const slopeS = scaleRows(derivativeBand(s, 1), insideS);
    const halfCurvatureS = scaleRows(derivativeBand(s, 2), (i) => insideS(i) / 2);
    const slopeV = scaleRows(derivativeBand(v, 1), (j) => (j === v.length - 1 ? 0 : 1));
    const generatorV = varianceGenerator(process, v);
    this.moneyness = s;
    this.variance = v;
    this.stiffness = [2 * v[v.length - 1] * largest(halfCurvatureS), 2 * largest(generatorV)];
    this.space = space;
    this.width = width;
    this.rhoXi = process.correlation * process.volOfVariance;
    this.bands = space.doublesOf([...generatorV, ...slopeV, ...halfCurvatureS, ...slopeS]);
    this.factors = space.doubles(BAND * Math.max(s.length, v.length));
    this.scratch = space.doubles(s.length * width);
  }

  /** One row in ν of out = decay · (known − field) + L field. */
  residual(row: number, field: Float64Array, known: Float64Array, decay: number, out: Float64Array): void {
    this.space.call.residualRow(
      this.bands.byteOffset,
      this.variance.length,
      this.moneyness.length,
      8 * this.width,
      row,
      this.variance[row],
      this.rhoXi,
      decay,
      known.byteOffset,
      field.byteOffset,
      out.byteOffset,
      this.scratch.byteOffset,
    );
  }

  /**
   * Applies (1 − L_s / shift)⁻¹ to one row in place. It comes before `solveVariance`: the other way round, a residual
   * that is rough in s would spread to ν = 0, where nothing damps it.
   */
  solveMoneyness(row: number, shift: number, field: Float64Array): void {
    const { moneyness, variance, width, factors } = this;
    const band = this.bands.byteOffset + 8 * BAND * 2 * variance.length;
    const start = field.byteOffset + 8 * row * moneyness.length * width;
    this.space.call.solveBand(band, moneyness.length, variance[row] / shift, start, 8 * width, factors.byteOffset);
  }

  /** Applies (1 − L_ν / shift)⁻¹ in place. */
  solveVariance(shift: number, field: Float64Array): void {
    const { bands, factors } = this;
    const rows = this.variance.length;
    this.space.call.solveBand(
      bands.byteOffset,
      rows,
      1 / shift,
      field.byteOffset,
      field.byteLength / rows,
      factors.byteOffset,
    );
  }
}

function varianceGenerator(process: VarianceProcess, v: Float64Array): Float64Array {
  const central = derivativeBand(v, 1);
  const fromBelow = derivativeBand(v, 1, 2, 1);
  const fromAbove = derivativeBand(v, 1, 1, 2);
  const top = v.length - 1;
  return derivativeBand(v, 2).map((curvature, entry) => {
    const j = Math.floor(entry / BAND);
    const diffusion = j === top ? 0 : (process.volOfVariance ** 2 * v[j]) / 2;
    const drift = process.meanReversion * (process.longRunVariance - v[j]);
    // Where drift outruns diffusion, a central difference would leave a sawtooth undamped.
    const upwind = j > 0 && Math.abs(drift) * (v[j] - v[j - 1]) > 2 * diffusion;
    const slope = upwind ? (drift > 0 ? fromAbove : fromBelow) : central;
    return diffusion * curvature + drift * slope[entry];
  });
}

function scaleRows(band: Float64Array, factor: (row: number) => number): Float64Array {
  return band.map((weight, entry) => weight * factor(Math.floor(entry / BAND)));
}

function largest(band: Float64Array): number {
  return band.reduce((most, weight) => Math.max(most, Math.abs(weight)), 0);
}
