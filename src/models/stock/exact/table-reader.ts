import type { PolynomialStencil } from '../../../numerics/polynomial-stencil.js';
import { bandCount, bandOf } from './bands.js';
import type { TableSpan } from './solve.js';
import { ANCHOR_SPACING, anchorsOf, lineWidth, SurfaceStencils } from './surface.js';

/** Interpolates one span of a table at one (τ, ν, η) at a time, and remembers what it has read there. */
export class TableReader {
  readonly table: TableSpan;
  private readonly stencils: SurfaceStencils;
  private readonly rows: number;
  private readonly columns: number;
  private readonly width: number;
  private readonly middleAnchor: number;
  private readonly bands: number;
  /** The entries of the table's line at this state, valid where `readAt` holds the current `visit`. */
  private readonly line: Float64Array;
  private readonly readAt: Float64Array;
  private visit = 0;
  private time = NaN;
  private variance = NaN;
  private impact = NaN;

  constructor(table: TableSpan) {
    this.table = table;
    this.stencils = new SurfaceStencils(table);
    this.rows = table.varianceAxis.nodes.length;
    this.columns = table.impactAxis.nodes.length;
    this.width = lineWidth(table.lattice);
    this.middleAnchor = table.lattice.edges - anchorsOf(table.lattice).lowest;
    this.bands = bandCount(table.lattice);
    this.line = new Float64Array(this.width);
    this.readAt = new Float64Array(this.width);
  }

  moveTo(time: number, variance: number, impact: number): void {
    if (time === this.time && variance === this.variance && impact === this.impact) return;
    const { stencils } = this;
    const { varianceAxis, impactAxis } = this.table;
    stencils.time.moveTo(time);
    stencils.variance.moveTo(this.rows > 1 ? Math.log1p(variance / varianceAxis.scale) : 0);
    stencils.impact.moveTo(this.columns > 1 ? Math.log1p(impact / impactAxis.scale) : 0);
    this.time = time;
    this.variance = variance;
    this.impact = impact;
    this.visit++;
  }

  /** U(q + 1) − U(q) less what it is at the horizon, for a whole q from −limit to limit − 1. */
  slope(inventory: number): number {
    const { mirrored, lowest } = this.table.lattice;
    return mirrored && inventory < 0 ? -this.entry(-1 - inventory) : this.entry(inventory - lowest);
  }

  /** U(q) − U(0) less what it is at the horizon, for a whole q within the limit. */
  relative(inventory: number): number {
    const { mirrored, lowest, edges } = this.table.lattice;
    const q = mirrored ? Math.abs(inventory) : inventory;
    const nearest = Math.round(q / ANCHOR_SPACING);
    const anchor = Math.abs(nearest) * ANCHOR_SPACING <= lowest + edges ? nearest : nearest - Math.sign(nearest);
    let sum = anchor === 0 ? 0 : this.entry(this.middleAnchor + anchor);
    for (let at = anchor * ANCHOR_SPACING; at < q; at++) sum += this.slope(at);
    for (let at = q; at < anchor * ANCHOR_SPACING; at++) sum -= this.slope(at);
    return sum;
  }

  /** U(0) */
  flat(): number {
    this.stencils.flatTime.moveTo(this.time);
    return this.interpolate(this.table.flat.values, this.stencils.flatTime, 1, 0);
  }

  /** The estimated error of the slopes next to a whole q within the limit. */
  error(inventory: number): number {
    const { time, variance, impact } = this.stencils;
    const node = (time.cell * this.rows + variance.cell) * this.columns + impact.cell;
    return this.table.errors[node * this.bands + bandOf(inventory)];
  }

  private entry(entry: number): number {
    if (this.readAt[entry] !== this.visit) {
      this.line[entry] = this.interpolate(this.table.slopes.values, this.stencils.time, this.width, entry);
      this.readAt[entry] = this.visit;
    }
    return this.line[entry];
  }

  private interpolate(layers: readonly Float32Array[], time: PolynomialStencil, width: number, entry: number): number {
    const { variance, impact } = this.stencils;
    const { weights, count } = variance;
    const rowLength = this.columns * width;
    const first = variance.start * rowLength + impact.start * width + entry;
    let total = 0;
    for (let level = 0; level < time.count; level++) {
      const values = layers[time.start + level];
      for (let column = 0; column < impact.count; column++) {
        let sum = 0;
        for (let row = 0, at = first + column * width; row < count; row++, at += rowLength) {
          sum += weights[row] * values[at];
        }
        total += time.weights[level] * impact.weights[column] * sum;
      }
    }
    return total;
  }
}
