import { PolynomialStencil } from '../../../numerics/polynomial-stencil.js';
import { bandCount } from './bands.js';
import { type Axis, FACTOR_STENCIL, servedPart } from './grid/axis.js';
import type { FactorGrid } from './grid/factor-grid.js';
import { type ExactStockProblem, type Lattice, latticeOf, terminalSlope } from './problem.js';

/** The table interpolates in time through this many steps. */
const TIME_STENCIL = 6;
/** The value is stored at every inventory that is a multiple of this. Slopes fill in the rest. */
export const ANCHOR_SPACING = 8;

/** Numbers on the served nodes over time, as [time][ν][η][entry]. After the last time they stay as they are. */
export interface Layers {
  readonly times: Float64Array;
  readonly values: Float32Array;
}

export type AxisName = 'varianceAxis' | 'impactAxis';

/** The solution from one grid. */
export interface Surface {
  readonly lattice: Lattice;
  readonly varianceAxis: Axis;
  readonly impactAxis: Axis;
  /**
   * How far each slope has moved since the horizon, and then the sum of those from q = 0 to each anchor.
   * Single precision is enough, as no entry is read as the difference of two large ones.
   */
  readonly slopes: Layers;
  /** U(0) */
  readonly flat: Layers;
}

/** The anchors of a lattice, counted in steps of ANCHOR_SPACING from q = 0. */
export function anchorsOf({ lowest, edges }: Lattice): { lowest: number; highest: number } {
  return { lowest: Math.ceil(lowest / ANCHOR_SPACING), highest: Math.floor((lowest + edges) / ANCHOR_SPACING) };
}

/** The entries that `Surface.slopes` holds for one (τ, ν, η). */
export function lineWidth(lattice: Lattice): number {
  const { lowest, highest } = anchorsOf(lattice);
  return lattice.edges + highest - lowest + 1;
}

/** The interpolation weights of one (τ, ν, η) in a surface. */
export class SurfaceStencils {
  readonly time: PolynomialStencil;
  readonly flatTime: PolynomialStencil;
  readonly variance: PolynomialStencil;
  readonly impact: PolynomialStencil;

  constructor({ slopes, flat, varianceAxis, impactAxis }: Surface) {
    this.time = new PolynomialStencil(slopes.times, TIME_STENCIL);
    this.flatTime = new PolynomialStencil(flat.times, TIME_STENCIL);
    this.variance = new PolynomialStencil(varianceAxis.nodes, FACTOR_STENCIL, varianceAxis.kink);
    this.impact = new PolynomialStencil(impactAxis.nodes, FACTOR_STENCIL);
  }
}

/** Collects the served part of each time step. */
export class SurfaceRecorder {
  /** The size of the table so far, with the error estimates that it will get. */
  bytes = 0;
  private readonly lattice: Lattice;
  private readonly problem: ExactStockProblem;
  private readonly varianceAxis: Axis;
  private readonly impactAxis: Axis;
  /** The grid's index of each served node. */
  private readonly nodes: number[] = [];
  private readonly slopes: [time: number, layer: Float32Array][] = [];
  private readonly flat: [time: number, layer: Float32Array][] = [];

  constructor(problem: ExactStockProblem, grid: FactorGrid) {
    this.lattice = latticeOf(problem);
    this.problem = problem;
    this.varianceAxis = servedPart(grid.varianceAxis);
    this.impactAxis = servedPart(grid.impactAxis);
    for (let row = 0; row < this.varianceAxis.nodes.length; row++) {
      for (let column = 0; column < this.impactAxis.nodes.length; column++) {
        this.nodes.push(row * grid.impactAxis.nodes.length + column);
      }
    }
  }

  addSlopes(time: number, slopes: Float64Array): void {
    const { edges, lowest } = this.lattice;
    const width = lineWidth(this.lattice);
    const middle = edges - anchorsOf(this.lattice).lowest;
    const layer = new Float32Array(this.nodes.length * width);
    for (let i = 0; i < this.nodes.length; i++) {
      const from = this.nodes[i] * edges - lowest;
      const to = i * width;
      for (let q = 0, sum = 0; q < lowest + edges; q++) {
        const moved = slopes[from + q] - terminalSlope(this.problem, q);
        layer[to + q - lowest] = moved;
        sum += moved;
        if ((q + 1) % ANCHOR_SPACING === 0) layer[to + middle + (q + 1) / ANCHOR_SPACING] = sum;
      }
      for (let q = -1, sum = 0; q >= lowest; q--) {
        const moved = slopes[from + q] - terminalSlope(this.problem, q);
        layer[to + q - lowest] = moved;
        sum -= moved;
        if (-q % ANCHOR_SPACING === 0) layer[to + middle + q / ANCHOR_SPACING] = sum;
      }
    }
    this.slopes.push([time, layer]);
    this.bytes += layer.byteLength + this.nodes.length * bandCount(this.lattice) * layer.BYTES_PER_ELEMENT;
  }

  addFlatValues(time: number, values: Float64Array): void {
    const layer = new Float32Array(this.nodes.length);
    for (let i = 0; i < layer.length; i++) layer[i] = values[this.nodes[i]];
    this.flat.push([time, layer]);
    this.bytes += layer.byteLength;
  }

  finish(): Surface {
    const { lattice, varianceAxis, impactAxis } = this;
    return { lattice, varianceAxis, impactAxis, slopes: stack(this.slopes), flat: stack(this.flat) };
  }
}

function stack(layers: readonly [time: number, layer: Float32Array][]): Layers {
  const size = layers[0][1].length;
  const values = new Float32Array(layers.length * size);
  layers.forEach(([, layer], i) => {
    values.set(layer, i * size);
  });
  return { times: Float64Array.from(layers, ([time]) => time), values };
}
