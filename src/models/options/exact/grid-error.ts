import { AxisStencil, axisNodes } from '../../../numerics/sinh-axis.js';
import type { Solution } from './march.js';
import { type ExactOptionProblem, latticeSize } from './problem.js';

/** Interpolates between the equal blocks that make up `values`; `out` is one block long. */
function blend(values: Float32Array | Float64Array, at: AxisStencil, out: Float64Array): void {
  out.fill(0);
  for (let i = 0; i < at.points; i++) {
    const weight = at.value[i];
    const start = (at.first + i) * out.length;
    for (let m = 0; m < out.length; m++) out[m] += weight * values[start + m];
  }
}

/** The largest k × difference across one fill of either leg. */
function steepest({ stock, option }: ExactOptionProblem, values: Float64Array): number {
  const row = 2 * option.limit + 1;
  let acrossStock = 0;
  let acrossOption = 0;
  for (let m = row; m < values.length; m++) acrossStock = Math.max(acrossStock, Math.abs(values[m] - values[m - row]));
  for (let start = 0; start < values.length; start += row) {
    for (let m = start + 1; m < start + row; m++) {
      acrossOption = Math.max(acrossOption, Math.abs(values[m] - values[m - 1]));
    }
  }
  return Math.max(stock.arrivalDecay * acrossStock, option.arrivalDecay * acrossOption);
}

/**
 * At each node of `fine`, the largest k × difference between its distances and those read from `coarse`. The two
 * grids' nodes differ, so this holds the error of interpolation as well as that of the solve.
 */
export function gridDifferences(problem: ExactOptionProblem, coarse: Solution, fine: Solution): Float32Array {
  const size = latticeSize(problem);
  const time = new AxisStencil(coarse.grid.rootTime);
  const variance = new AxisStencil(coarse.grid.variance);
  const moneyness = new AxisStencil(coarse.grid.moneyness);
  const lattice = new Float64Array(size);
  const line = new Float64Array(size * coarse.grid.moneyness.count);
  const plane = new Float64Array(line.length * coarse.grid.variance.count);
  const moneynessNodes = axisNodes(fine.grid.moneyness);
  const differences = new Float32Array(fine.flat.length);
  let node = 0;
  for (const rootTime of axisNodes(fine.grid.rootTime)) {
    time.moveTo(rootTime);
    blend(coarse.relative, time, plane);
    for (const nu of axisNodes(fine.grid.variance)) {
      variance.moveTo(nu);
      blend(plane, variance, line);
      for (const x of moneynessNodes) {
        moneyness.moveTo(x);
        blend(line, moneyness, lattice);
        for (let m = 0; m < size; m++) lattice[m] -= fine.relative[node * size + m];
        differences[node++] = steepest(problem, lattice);
      }
    }
  }
  return differences;
}
