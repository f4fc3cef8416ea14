import { BAND, derivativeBand, Pentadiagonal } from '../../../numerics/pentadiagonal.js';
import { axisNodes } from '../../../numerics/sinh-axis.js';
import type { VarianceProcess } from '../../core/model.js';
import type { Grid } from './grid.js';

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
  readonly #width: number;
  readonly #rhoXi: number;
  readonly #slopeS: Float64Array;
  readonly #halfCurvatureS: Float64Array;
  readonly #slopeV: Float64Array;
  readonly #generatorV: Float64Array;
  readonly #rowSlope: Float64Array;
  readonly #lineS: Pentadiagonal;
  readonly #lineV: Pentadiagonal;

  constructor(process: VarianceProcess, grid: Grid, width: number) {
    const s = axisNodes(grid.moneyness);
    const v = axisNodes(grid.variance);
    const insideS = (i: number): number => (i === 0 || i === s.length - 1 ? 0 : 1);
    this.moneyness = s;
    this.variance = v;
    this.#width = width;
    this.#rhoXi = process.correlation * process.volOfVariance;
    this.#slopeS = scaleRows(derivativeBand(s, 1), insideS);
    this.#halfCurvatureS = scaleRows(derivativeBand(s, 2), (i) => insideS(i) / 2);
    this.#slopeV = scaleRows(derivativeBand(v, 1), (j) => (j === v.length - 1 ? 0 : 1));
    this.#generatorV = varianceGenerator(process, v);
    this.#rowSlope = new Float64Array(s.length * width);
    this.#lineS = new Pentadiagonal(s.length);
    this.#lineV = new Pentadiagonal(v.length);
    this.stiffness = [2 * v[v.length - 1] * largest(this.#halfCurvatureS), 2 * largest(this.#generatorV)];
  }

  /** out = source − decay · field + L field */
  residual(field: Float64Array, source: Float64Array, decay: number, out: Float64Array): void {
    for (let j = 0; j < this.variance.length; j++) {
      this.#alongVariance(j, field, source, decay, out);
      if (j > 0) for (let i = 1; i < this.moneyness.length - 1; i++) this.#alongMoneyness(j, i, field, out);
    }
  }

  /**
   * Applies (1 − L_ν / shift)⁻¹ (1 − L_s / shift)⁻¹ in place. The order matters: the other way round, a residual that
   * is rough in s would spread to ν = 0, where nothing damps it.
   */
  solve(shift: number, field: Float64Array): void {
    const row = this.#rowSlope.length;
    for (let j = 1; j < this.variance.length; j++) {
      this.#lineS.factor(this.#halfCurvatureS, this.variance[j] / shift);
      this.#lineS.solve(field, j * row, this.#width);
    }
    this.#lineV.factor(this.#generatorV, 1 / shift);
    this.#lineV.solve(field, 0, row);
  }

  /** Starts row j of the residual, and keeps the row's ∂ν for the cross term. */
  #alongVariance(j: number, field: Float64Array, source: Float64Array, decay: number, out: Float64Array): void {
    const slope = this.#rowSlope;
    const row = slope.length;
    const last = this.variance.length - 1;
    const [g0, g1, g2, g3, g4] = this.#generatorV.subarray(BAND * j);
    const [d0, d1, d2, d3, d4] = this.#slopeV.subarray(BAND * j);
    // Neighbours past an end have weight 0, so any row can stand in for them.
    const at0 = Math.max(j - 2, 0) * row;
    const at1 = Math.max(j - 1, 0) * row;
    const at2 = j * row;
    const at3 = Math.min(j + 1, last) * row;
    const at4 = Math.min(j + 2, last) * row;
    for (let m = 0; m < row; m++) {
      const u0 = field[at0 + m];
      const u1 = field[at1 + m];
      const u2 = field[at2 + m];
      const u3 = field[at3 + m];
      const u4 = field[at4 + m];
      out[at2 + m] = source[at2 + m] + g0 * u0 + g1 * u1 + (g2 - decay) * u2 + g3 * u3 + g4 * u4;
      slope[m] = d0 * u0 + d1 * u1 + d2 * u2 + d3 * u3 + d4 * u4;
    }
  }

  #alongMoneyness(j: number, i: number, field: Float64Array, out: Float64Array): void {
    const slope = this.#rowSlope;
    const width = this.#width;
    const nu = this.variance[j];
    addStencil(this.#halfCurvatureS, i, nu, field, j * slope.length, out, j * slope.length, width);
    if (this.#rhoXi !== 0) addStencil(this.#slopeS, i, this.#rhoXi * nu, slope, 0, out, j * slope.length, width);
  }
}

/** Adds `factor` times row i of a band, applied to the line of nodes at `from`, to node i of the line at `to`. */
function addStencil(
  band: Float64Array,
  i: number,
  factor: number,
  field: Float64Array,
  from: number,
  out: Float64Array,
  to: number,
  width: number,
): void {
  const w0 = factor * band[BAND * i];
  const w1 = factor * band[BAND * i + 1];
  const w2 = factor * band[BAND * i + 2];
  const w3 = factor * band[BAND * i + 3];
  const w4 = factor * band[BAND * i + 4];
  const back = w0 === 0 ? 0 : 2 * width;
  const ahead = w4 === 0 ? 0 : 2 * width;
  const end = from + (i + 1) * width;
  for (let m = end - width, n = to + i * width; m < end; m++, n++) {
    out[n] +=
      w0 * field[m - back] + w1 * field[m - width] + w2 * field[m] + w3 * field[m + width] + w4 * field[m + ahead];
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
