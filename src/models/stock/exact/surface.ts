import { cellOf, PolynomialStencil } from '../../../numerics/polynomial-stencil.js';
import { bandCount } from './bands.js';
import { type Axis, FACTOR_STENCIL, servedPart } from './grid/axis.js';
import type { FactorGrid } from './grid/factor-grid.js';
import { type ExactStockProblem, type Lattice, latticeOf, terminalSlope } from './problem.js';

/** The table interpolates in time through this many steps. */
export const TIME_STENCIL = 6;
/** The value is stored at every inventory that is a multiple of this. Slopes fill in the rest. */
export const ANCHOR_SPACING = 8;

/** Layers share buffers of about this size, so that they are few enough to move between threads. */
const BLOCK_BYTES = 2 ** 20;

/** Numbers on the served nodes: for each time, a layer of [ν][η][entry]. After the last time they stay as they are. */
export interface Layers {
  readonly times: Float64Array;
  readonly values: readonly Float32Array[];
}

/** The layers from the last at or before `from` to the first after `until`. */
export function layersWithin({ times, values }: Layers, from: number, until: number): Layers {
  const [first, end] = [cellOf(times, from), cellOf(times, until) + 2];
  return { times: times.subarray(first, end), values: values.slice(first, end) };
}

/** Cuts the last buffer down to what it holds. */
export function trimmed({ times, values }: Layers): Layers {
  const last = values[values.length - 1];
  const kept = last.buffer.slice(0, last.byteOffset + last.byteLength);
  const moved = (layer: Float32Array): Float32Array => new Float32Array(kept, layer.byteOffset, layer.length);
  return { times, values: values.map((layer) => (layer.buffer === last.buffer ? moved(layer) : layer)) };
}

export type AxisName = 'varianceAxis' | 'impactAxis';

/** The solution on one grid, over one span of time. */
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

/** Collects layers of one length. Their number is not known ahead, and copying them all once more would cost much. */
class LayerStore {
  private readonly times: number[] = [];
  private readonly values: Float32Array[] = [];
  private block = new Float32Array(0);
  private used = 0;

  add(time: number, layer: Float32Array): void {
    if (this.used === this.block.length) {
      const count = Math.min(this.values.length + 32, Math.ceil(BLOCK_BYTES / layer.byteLength));
      this.block = new Float32Array(count * layer.length);
      this.used = 0;
    }
    this.block.set(layer, this.used);
    this.times.push(time);
    this.values.push(this.block.subarray(this.used, this.used + layer.length));
    this.used += layer.length;
  }

  finish(): Layers {
    return { times: Float64Array.from(this.times), values: this.values };
  }
}

/** Collects the served part of each time step. */
export class SurfaceRecorder {
  /** The size of the table so far, with the error estimates that it will get. */
  bytes = 0;
  private readonly lattice: Lattice;
  private readonly grid: FactorGrid;
  private readonly varianceAxis: Axis;
  private readonly impactAxis: Axis;
  /** The grid's index of each served node. */
  private readonly nodes: Int32Array;
  private readonly terminalSlopes: Float64Array;
  private readonly layer: Float32Array;
  private readonly flatLayer: Float32Array;
  private readonly slopes = new LayerStore();
  private readonly flat = new LayerStore();

  constructor(problem: ExactStockProblem, grid: FactorGrid) {
    const { space } = grid;
    this.lattice = latticeOf(problem);
    const { edges, lowest } = this.lattice;
    this.grid = grid;
    this.varianceAxis = servedPart(grid.varianceAxis);
    this.impactAxis = servedPart(grid.impactAxis);
    const columns = this.impactAxis.nodes.length;
    const length = this.varianceAxis.nodes.length * columns;
    this.nodes = space.integersOf(
      Array.from({ length }, (_, i) => Math.floor(i / columns) * grid.impactAxis.nodes.length + (i % columns)),
    );
    this.terminalSlopes = space.doublesOf(Array.from({ length: edges }, (_, i) => terminalSlope(problem, lowest + i)));
    this.layer = space.singles(length * lineWidth(this.lattice));
    this.flatLayer = new Float32Array(length);
  }

  addSlopes(time: number, slopes: Float64Array): void {
    const { lattice, nodes, layer } = this;
    this.grid.space.call.recordLayer(
      slopes.byteOffset,
      this.terminalSlopes.byteOffset,
      lattice.edges,
      lattice.lowest,
      nodes.byteOffset,
      nodes.length,
      layer.byteLength / nodes.length,
      lattice.edges - anchorsOf(lattice).lowest,
      layer.byteOffset,
    );
    this.slopes.add(time, layer);
    this.bytes += layer.byteLength + nodes.length * bandCount(lattice) * layer.BYTES_PER_ELEMENT;
  }

  addFlatValues(time: number, values: Float64Array): void {
    const { flatLayer: layer, nodes } = this;
    for (let i = 0; i < layer.length; i++) layer[i] = values[nodes[i]];
    this.flat.add(time, layer);
    this.bytes += layer.byteLength;
  }

  finish(): Surface {
    const { lattice, varianceAxis, impactAxis } = this;
    return { lattice, varianceAxis, impactAxis, slopes: this.slopes.finish(), flat: this.flat.finish() };
  }
}
