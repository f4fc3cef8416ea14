import { derivativeWeights } from '../../numerics/polynomial-stencil.js';
import { type Axis, FACTOR_STENCIL } from './axis.js';
import { enclosingCount } from './compare.js';
import type { Surface } from './surface.js';

/** Slopes change little from step to step, so one step in this many is enough to look at. */
const STEP_STRIDE = 3;

/** The largest error of interpolating a slope in the middle of each served cell of one axis of a surface. */
export function interpolationErrors(surface: Surface, along: 'varianceAxis' | 'impactAxis'): number[] {
  const axis = surface[along];
  const { times, values } = surface.relative;
  const width = surface.lattice.edges + 1;
  const rowLength = surface.impactAxis.nodes.length * width;
  const byVariance = along === 'varianceAxis';
  const stride = byVariance ? rowLength : width;
  const lineStride = byVariance ? width : rowLength;
  const lines = enclosingCount(byVariance ? surface.impactAxis : surface.varianceAxis);
  const cells = Math.min(enclosingCount(axis), axis.nodes.length - 1);
  return Array.from({ length: cells }, (_, cell) => {
    const { start, weights } = errorStencil(axis, cell);
    let largest = 0;
    for (let level = times.length - 1; level >= 0; level -= STEP_STRIDE) {
      for (let line = 0; line < lines; line++) {
        const first = (level * values.length) / times.length + line * lineStride + start * stride;
        largest = Math.max(largest, largestSlope(values, first, width, stride, weights));
      }
    }
    return largest;
  });
}

/** The weights of what one more node would change in the middle of a cell. */
function errorStencil({ nodes, kink }: Axis, cell: number): { start: number; weights: Float64Array } {
  const [from, to] = cell < kink ? [0, kink] : [kink, nodes.length - 1];
  const count = Math.min(FACTOR_STENCIL + 1, to - from + 1);
  const start = Math.max(from, Math.min(cell + 1 - FACTOR_STENCIL / 2, to + 1 - count));
  const points = Array.from(nodes.subarray(start, start + count));
  const middle = (nodes[cell] + nodes[cell + 1]) / 2;
  const dropFirst = middle - points[0] > points[count - 1] - middle;
  const fewer = derivativeWeights(dropFirst ? points.slice(1) : points.slice(0, -1), middle, 0);
  const used = dropFirst ? [0, ...fewer] : [...fewer, 0];
  return { start, weights: Float64Array.from(derivativeWeights(points, middle, 0), (weight, i) => weight - used[i]) };
}

/** The largest step between neighbouring inventories in a weighted sum of lines. */
function largestSlope(
  values: Float64Array,
  first: number,
  width: number,
  stride: number,
  weights: Float64Array,
): number {
  let largest = 0;
  let previous = 0;
  for (let i = 0; i < width; i++) {
    let sum = 0;
    for (let j = 0; j < weights.length; j++) sum += weights[j] * values[first + i + j * stride];
    if (i > 0 && Math.abs(sum - previous) > largest) largest = Math.abs(sum - previous);
    previous = sum;
  }
  return largest;
}
