import type { PolynomialStencil } from '../../numerics/polynomial-stencil.js';
import { bandOf } from './compare.js';
import type { ExactStockTable } from './solve.js';
import { SurfaceStencils } from './surface.js';

/** Interpolates a table at one (τ, ν, η) at a time, and remembers what it has read there. */
export class TableReader {
  private readonly table: ExactStockTable;
  private readonly stencils: SurfaceStencils;
  private readonly rows: number;
  private readonly columns: number;
  private readonly width: number;
  private readonly bands: number;
  /** U(q) − U(0) by inventory, valid where `readAt` holds the current `visit`. */
  private readonly line: Float64Array;
  private readonly readAt: Float64Array;
  private visit = 0;
  private time = NaN;
  private variance = NaN;
  private impact = NaN;

  constructor(table: ExactStockTable) {
    this.table = table;
    this.stencils = new SurfaceStencils(table);
    this.rows = table.varianceAxis.nodes.length;
    this.columns = table.impactAxis.nodes.length;
    this.width = table.lattice.edges + 1;
    this.bands = bandOf(table.lattice.lowest + table.lattice.edges) + 1;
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

  /** U(q) − U(0), for a whole q within the limit. */
  relative(inventory: number): number {
    const { lattice, relative } = this.table;
    const entry = lattice.mirrored ? Math.abs(inventory) : inventory - lattice.lowest;
    if (this.readAt[entry] !== this.visit) {
      this.line[entry] = this.interpolate(relative.values, this.stencils.time, this.width, entry);
      this.readAt[entry] = this.visit;
    }
    return this.line[entry];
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
    return this.table.leastError + this.table.errors[node * this.bands + bandOf(inventory)];
  }

  private interpolate(values: Float64Array, time: PolynomialStencil, width: number, entry: number): number {
    const { variance, impact } = this.stencils;
    const { weights, count } = variance;
    const rowLength = this.columns * width;
    let total = 0;
    for (let level = 0; level < time.count; level++) {
      const first = ((time.start + level) * this.rows + variance.start) * rowLength + impact.start * width + entry;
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
