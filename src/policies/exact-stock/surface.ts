import { PolynomialStencil } from '../../numerics/polynomial-stencil.js';
import { type Axis, FACTOR_STENCIL, servedPart } from './axis.js';
import type { FactorGrid } from './factor-grid.js';
import type { Lattice } from './problem.js';

/** The table interpolates in time through this many steps. */
const TIME_STENCIL = 4;

/** Numbers on the served nodes over time, as [time][ν][η][entry]. After the last time they stay as they are. */
export interface Layers {
  readonly times: Float64Array;
  readonly values: Float64Array;
}

/** The solution from one grid. */
export interface Surface {
  readonly lattice: Lattice;
  readonly varianceAxis: Axis;
  readonly impactAxis: Axis;
  /** U(q) − U(0), for each inventory of the lattice. */
  readonly relative: Layers;
  /** U(0) */
  readonly flat: Layers;
}

/** The interpolation weights of one (τ, ν, η) in a surface. */
export class SurfaceStencils {
  readonly time: PolynomialStencil;
  readonly flatTime: PolynomialStencil;
  readonly variance: PolynomialStencil;
  readonly impact: PolynomialStencil;

  constructor({ relative, flat, varianceAxis, impactAxis }: Surface) {
    this.time = new PolynomialStencil(relative.times, TIME_STENCIL);
    this.flatTime = new PolynomialStencil(flat.times, TIME_STENCIL);
    this.variance = new PolynomialStencil(varianceAxis.nodes, FACTOR_STENCIL, varianceAxis.kink);
    this.impact = new PolynomialStencil(impactAxis.nodes, FACTOR_STENCIL);
  }
}

/** Collects the served part of each time step. */
export class SurfaceRecorder {
  bytes = 0;
  private readonly lattice: Lattice;
  private readonly varianceAxis: Axis;
  private readonly impactAxis: Axis;
  /** The grid's index of each served node. */
  private readonly nodes: number[] = [];
  private readonly relative: [time: number, layer: Float64Array][] = [];
  private readonly flat: [time: number, layer: Float64Array][] = [];

  constructor(grid: FactorGrid, lattice: Lattice) {
    this.lattice = lattice;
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
    const layer = new Float64Array(this.nodes.length * (edges + 1));
    for (let i = 0; i < this.nodes.length; i++) {
      const from = this.nodes[i] * edges;
      const to = i * (edges + 1);
      for (let edge = -lowest; edge < edges; edge++) layer[to + edge + 1] = layer[to + edge] + slopes[from + edge];
      for (let edge = -lowest - 1; edge >= 0; edge--) layer[to + edge] = layer[to + edge + 1] - slopes[from + edge];
    }
    this.relative.push([time, layer]);
    this.bytes += layer.byteLength;
  }

  addFlatValues(time: number, values: Float64Array): void {
    const layer = new Float64Array(this.nodes.length);
    for (let i = 0; i < layer.length; i++) layer[i] = values[this.nodes[i]];
    this.flat.push([time, layer]);
    this.bytes += layer.byteLength;
  }

  finish(): Surface {
    const { lattice, varianceAxis, impactAxis } = this;
    return { lattice, varianceAxis, impactAxis, relative: stack(this.relative), flat: stack(this.flat) };
  }
}

function stack(layers: readonly [time: number, layer: Float64Array][]): Layers {
  const size = layers[0][1].length;
  const values = new Float64Array(layers.length * size);
  layers.forEach(([, layer], i) => {
    values.set(layer, i * size);
  });
  return { times: Float64Array.from(layers, ([time]) => time), values };
}
