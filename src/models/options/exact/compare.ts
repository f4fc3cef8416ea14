import { AxisStencil, axisNodes, POINTS } from '../../../numerics/sinh-axis.js';
import { LayerBlend, SliceBlend } from '../../../numerics/slice-blend.js';
import type { Grid } from './grid.js';
import { kernel } from './kernel.js';
import type { Solution } from './march.js';
import { type ExactOptionProblem, latticeOf } from './problem.js';
import { LatticeOperator, latticeBytes } from './step/lattice-operator.js';

function layerOf({ grid, relative }: Solution, level: number): Float32Array {
  const length = relative.length / grid.rootTime.count;
  return relative.subarray(level * length, (level + 1) * length);
}

/**
 * At each node of `fine`, the largest k × difference between its distances and those read from `coarse`. The two
 * grids' nodes differ, so this holds the error of interpolation as well as that of the solve.
 */
export function gridDifferences(problem: ExactOptionProblem, coarse: Solution, fine: Solution): Float32Array {
  const lattice = latticeOf(problem);
  const { moneyness, variance, rootTime } = fine.grid;
  const mostNodes =
    Math.max(moneyness.count, coarse.grid.moneyness.count) * Math.max(variance.count, coarse.grid.variance.count);
  const space = kernel.open(mostNodes * (32 * lattice.size + 64) + latticeBytes(lattice));
  const fills = new LatticeOperator(space, problem);
  const blendAlong = (axis: 'variance' | 'moneyness'): SliceBlend => {
    const stencil = new AxisStencil(coarse.grid[axis]);
    return new SliceBlend(
      space,
      Array.from(axisNodes(fine.grid[axis]), (point) => stencil.at(point)),
    );
  };
  const time = new AxisStencil(coarse.grid.rootTime);
  const alongTime = new LayerBlend(space, (level) => layerOf(coarse, level), POINTS);
  const alongVariance = blendAlong('variance');
  const alongMoneyness = blendAlong('moneyness');
  const coarseRow = coarse.grid.moneyness.count * lattice.size;
  const rows = space.singles(variance.count * coarseRow);
  const row = space.singles(moneyness.count * lattice.size);
  const own = space.singles(row.length);
  const gaps = space.singles(moneyness.count);
  const differences = new Float32Array(fine.flat.length);
  axisNodes(rootTime).forEach((root, level) => {
    alongVariance.apply(alongTime.at(time.at(root)), 0, rows);
    for (let j = 0, node = level * variance.count * gaps.length; j < variance.count; j++, node += gaps.length) {
      alongMoneyness.apply(rows, j * coarseRow, row);
      own.set(fine.relative.subarray(node * lattice.size, node * lattice.size + own.length));
      fills.steepestGaps(own, row, gaps);
      differences.set(gaps, node);
    }
  });
  return differences;
}

/** The largest of a grid's `differences` at the variances that the table serves. */
export function largestServed({ maxVariance }: ExactOptionProblem, grid: Grid, differences: Float32Array): number {
  const row = grid.moneyness.count;
  const served = row * axisNodes(grid.variance).filter((variance) => variance <= maxVariance).length;
  let largest = 0;
  for (let layer = 0; layer < differences.length; layer += row * grid.variance.count) {
    for (let node = layer; node < layer + served; node++) largest = Math.max(largest, differences[node]);
  }
  return largest;
}

/** Each of a grid's `differences`, raised to the largest near it among the nodes of served cells. */
export function nearbyDifferences(
  { maxVariance }: ExactOptionProblem,
  grid: Grid,
  differences: Float32Array,
): Float32Array {
  const { moneyness, variance, rootTime } = grid;
  const space = kernel.open(differences.byteLength);
  const nearby = space.singles(differences.length);
  const served = moneyness.count * (axisNodes(variance).findIndex((node) => node >= maxVariance) + 1);
  for (let layer = 0; layer < nearby.length; layer += moneyness.count * variance.count) {
    nearby.set(differences.subarray(layer, layer + served), layer);
  }
  space.poolNearby(nearby, 1, [moneyness.count, variance.count, rootTime.count]);
  return nearby.slice();
}
