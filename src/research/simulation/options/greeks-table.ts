import type { VarianceProcess } from '../../../models/core/model.js';
import { expectedIntegratedVariance, growthIntegral } from '../../../models/core/variance.js';
import { type OptionPricer, zeroGreeks } from '../../../models/options/pricer.js';
import { type Axis, AxisStencil, axisPoint, POINTS, sinhAxis } from '../../../numerics/sinh-axis.js';

/** What a simulation needs of an option in one state. */
export interface Mark {
  price: number;
  /** ∂C/∂s */
  delta: number;
  /** ∂C/∂ν */
  varianceVega: number;
}

/** The states that a table covers. */
export interface Coverage {
  readonly maxVariance: number;
  readonly minLife: number;
  readonly maxLife: number;
}

/** A cell is interpolated only if that is this accurate at its middle, in each scaled channel. */
const TOLERANCE = 5e-5;
/** The table measures s − K in standard deviations of the mid's move to maturity. */
const MAX_DEVIATIONS = 60;
const DEVIATION_AXIS = sinhAxis(-MAX_DEVIATIONS, MAX_DEVIATIONS, 1.5, 0.07);
const ROOT_VARIANCE_STEP = 0.12;
const ROOT_LIFE_STEP = 0.08;
/** With w that deviation: (C − (s − K) Δ) / w, Δ and C_ν / (∂w²/∂ν / w). At ξ = 0 they depend on (s − K) / w alone. */
const CHANNELS = 3;
const UNCHECKED = 0;
const SMOOTH = 1;
const ROUGH = 2;

/**
 * Marks an option many times faster than its pricer, by cubic interpolation. Each cell is filled and checked against
 * the pricer when a path first enters it; rough cells, and states outside the table, go to the pricer. A mark
 * therefore depends on its state alone.
 */
export class GreeksTable {
  readonly bytes: number;
  private readonly axes: readonly [Axis, Axis, Axis];
  private readonly deviations = new AxisStencil(DEVIATION_AXIS);
  private readonly rootVariance: AxisStencil;
  private readonly rootLife: AxisStencil;
  private readonly values: Float64Array;
  private readonly filled: Uint8Array;
  private readonly cells: Uint8Array;
  private readonly greeks = zeroGreeks();
  private readonly interpolated = new Float64Array(CHANNELS);

  constructor(
    private readonly process: VarianceProcess,
    private readonly pricer: OptionPricer,
    private readonly coverage: Coverage,
  ) {
    const { maxVariance, minLife, maxLife } = coverage;
    const topRoot = Math.sqrt(maxVariance) || 1;
    const lifeRoot = Math.sqrt(maxLife) || 1;
    // The smile changes shape over the life 1/θ or ν/ξ², whichever is shorter.
    const shapeLife = 1 / Math.max(process.meanReversion, (8 * process.volOfVariance ** 2) / topRoot ** 2);
    const lifeScale = Math.max(Math.min(Math.sqrt(shapeLife), lifeRoot / 2), lifeRoot / 100);
    const varianceAxis = sinhAxis(0, topRoot, topRoot / 16, ROOT_VARIANCE_STEP);
    const lifeAxis = sinhAxis(Math.sqrt(minLife), lifeRoot, lifeScale, ROOT_LIFE_STEP);
    const nodes = DEVIATION_AXIS.count * varianceAxis.count * lifeAxis.count;
    this.axes = [DEVIATION_AXIS, varianceAxis, lifeAxis];
    this.rootVariance = new AxisStencil(varianceAxis);
    this.rootLife = new AxisStencil(lifeAxis);
    this.values = new Float64Array(CHANNELS * nodes);
    this.filled = new Uint8Array(nodes);
    this.cells = new Uint8Array(nodes);
    this.bytes = this.values.byteLength + 2 * nodes;
  }

  mark(moneyness: number, variance: number, life: number, out: Mark): void {
    const { maxVariance, minLife, maxLife } = this.coverage;
    const w = Math.sqrt(expectedIntegratedVariance(this.process, variance, life));
    const z = moneyness / w;
    // The first and last marks of a path are the pricer's own, so a position held throughout gains exactly its due.
    const covered = variance <= maxVariance && life > minLife && life < maxLife && Math.abs(z) < MAX_DEVIATIONS;
    if (!covered || !this.interpolateIfSmooth(z, Math.sqrt(variance), Math.sqrt(life))) {
      this.price(moneyness, variance, life, out);
      return;
    }
    const { interpolated } = this;
    out.delta = interpolated[1];
    out.price = w * interpolated[0] + moneyness * out.delta;
    out.varianceVega = (interpolated[2] * growthIntegral(-this.process.meanReversion, life)) / w;
  }

  /** The pricer's own mark. */
  price(moneyness: number, variance: number, life: number, out: Mark): void {
    const { greeks } = this;
    this.pricer.greeks(moneyness, variance, life, greeks);
    out.price = greeks.price;
    out.delta = greeks.delta;
    out.varianceVega = greeks.varianceVega;
  }

  private interpolateIfSmooth(z: number, rootVariance: number, rootLife: number): boolean {
    const cell = this.moveTo(z, rootVariance, rootLife);
    if (this.cells[cell] === UNCHECKED) {
      this.cells[cell] = this.checkCell() ? SMOOTH : ROUGH;
      this.moveTo(z, rootVariance, rootLife);
    }
    if (this.cells[cell] === ROUGH) return false;
    this.interpolate();
    return true;
  }

  /** Returns the cell. */
  private moveTo(z: number, rootVariance: number, rootLife: number): number {
    this.deviations.moveTo(z);
    this.rootVariance.moveTo(rootVariance);
    this.rootLife.moveTo(rootLife);
    return this.nodeAt(this.deviations.cell, this.rootVariance.cell, this.rootLife.cell);
  }

  private nodeAt(i: number, j: number, n: number): number {
    return (n * this.rootVariance.count + j) * this.deviations.count + i;
  }

  private interpolate(): void {
    const { deviations, rootVariance, rootLife, values, interpolated } = this;
    const w0 = deviations.value[0];
    const w1 = deviations.value[1];
    const w2 = deviations.value[2];
    const w3 = deviations.value[3];
    interpolated.fill(0);
    for (let n = 0; n < POINTS; n++) {
      for (let j = 0; j < POINTS; j++) {
        const weight = rootLife.value[n] * rootVariance.value[j];
        let at = CHANNELS * this.nodeAt(deviations.first, rootVariance.first + j, rootLife.first + n);
        for (let channel = 0; channel < CHANNELS; channel++, at++) {
          const near = w0 * values[at] + w1 * values[at + CHANNELS];
          interpolated[channel] += weight * (near + w2 * values[at + 2 * CHANNELS] + w3 * values[at + 3 * CHANNELS]);
        }
      }
    }
  }

  /** Fills the current cell's nodes, and compares their interpolation with the pricer at the cell's middle. */
  private checkCell(): boolean {
    const { deviations, rootVariance, rootLife } = this;
    for (let n = rootLife.first; n < rootLife.first + POINTS; n++) {
      for (let j = rootVariance.first; j < rootVariance.first + POINTS; j++) {
        for (let i = deviations.first; i < deviations.first + POINTS; i++) {
          const node = this.nodeAt(i, j, n);
          if (!this.filled[node]) this.values.set(this.channelsAt(this.pointAt(i, j, n)), CHANNELS * node);
          this.filled[node] = 1;
        }
      }
    }
    const middle = this.pointAt(deviations.cell + 0.5, rootVariance.cell + 0.5, rootLife.cell + 0.5);
    this.moveTo(middle[0], middle[1], middle[2]);
    this.interpolate();
    return this.channelsAt(middle).every((value, channel) => Math.abs(value - this.interpolated[channel]) <= TOLERANCE);
  }

  private pointAt(...positions: number[]): number[] {
    return this.axes.map((axis, dimension) => axisPoint(axis, positions[dimension]));
  }

  /** Where the mid cannot move, the first channel is not a number, and the cells beside it count as rough. */
  private channelsAt([z, rootVariance, rootLife]: readonly number[]): number[] {
    const { process, greeks } = this;
    const [variance, life] = [rootVariance ** 2, rootLife ** 2];
    const w = Math.sqrt(expectedIntegratedVariance(process, variance, life));
    this.pricer.greeks(z * w, variance, life, greeks);
    const vega = (greeks.varianceVega * w) / growthIntegral(-process.meanReversion, life);
    return [greeks.price / w - z * greeks.delta, greeks.delta, vega];
  }
}
