import { AxisStencil, POINTS } from '../../../numerics/sinh-axis.js';
import type { ExactOptionTable } from './solve.js';

const NODES = POINTS ** 3;

/** Reads a table at one moneyness, variance and time, by cubic interpolation. A fill rereads only what is new. */
export class TableReader {
  private readonly table: ExactOptionTable;
  private readonly size: number;
  private readonly time: AxisStencil;
  private readonly variance: AxisStencil;
  private readonly moneyness: AxisStencil;
  /** The moneyness, variance and time left that the stencils are at. */
  private readonly position = new Float64Array(3).fill(Number.NaN);
  private readonly weights = new Float64Array(NODES);
  /** Where each node's lattice starts in the table. */
  private readonly starts = new Int32Array(NODES);
  /** The lattice points read so far: `values` holds one if its `visits` entry is the current `visit`. */
  private readonly values: Float64Array;
  private readonly visits: Float64Array;
  private visit = 0;

  constructor(table: ExactOptionTable) {
    this.table = table;
    this.size = table.relative.length / table.flat.length;
    this.time = new AxisStencil(table.grid.rootTime);
    this.variance = new AxisStencil(table.grid.variance);
    this.moneyness = new AxisStencil(table.grid.moneyness);
    this.values = new Float64Array(this.size);
    this.visits = new Float64Array(this.size);
  }

  /** Beyond the moneyness axis the value no longer depends on moneyness, so its end serves. */
  moveTo(moneyness: number, variance: number, timeLeft: number): void {
    const position = this.position;
    if (moneyness === position[0] && variance === position[1] && timeLeft === position[2]) return;
    const [s, v, t] = [this.moneyness, this.variance, this.time];
    s.moveTo(moneyness);
    v.moveTo(variance);
    if (timeLeft !== position[2]) t.moveTo(Math.sqrt(timeLeft));
    position[0] = moneyness;
    position[1] = variance;
    position[2] = timeLeft;
    this.visit++;
    for (let n = 0, entry = 0; n < POINTS; n++) {
      for (let j = 0; j < POINTS; j++) {
        const weight = t.value[n] * v.value[j];
        const node = this.node(t.first + n, v.first + j, s.first);
        for (let i = 0; i < POINTS; i++, entry++) {
          this.weights[entry] = weight * s.value[i];
          this.starts[entry] = (node + i) * this.size;
        }
      }
    }
  }

  /** `Solution.relative` at a point of the lattice. */
  relative(point: number): number {
    if (this.visits[point] === this.visit) return this.values[point];
    const { relative } = this.table;
    const weights = this.weights;
    const starts = this.starts;
    let even = 0;
    let odd = 0;
    for (let entry = 0; entry < NODES; entry += 2) {
      even += weights[entry] * relative[starts[entry] + point];
      odd += weights[entry + 1] * relative[starts[entry + 1] + point];
    }
    this.visits[point] = this.visit;
    this.values[point] = even + odd;
    return even + odd;
  }

  /** V at a flat position. */
  flat(): number {
    const { flat } = this.table;
    let sum = 0;
    for (let entry = 0; entry < NODES; entry++) sum += this.weights[entry] * flat[this.starts[entry] / this.size];
    return sum;
  }

  /** The largest k × error estimate at the corners of the cell. */
  error(): number {
    const { error } = this.table;
    let largest = 0;
    for (let n = 0; n < 2; n++) {
      for (let j = 0; j < 2; j++) {
        const node = this.node(this.time.cell + n, this.variance.cell + j, this.moneyness.cell);
        largest = Math.max(largest, error[node], error[node + 1]);
      }
    }
    return largest;
  }

  private node(time: number, variance: number, moneyness: number): number {
    return (time * this.variance.count + variance) * this.moneyness.count + moneyness;
  }
}
