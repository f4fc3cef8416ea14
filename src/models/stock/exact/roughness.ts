import { derivativeWeights } from '../../../numerics/polynomial-stencil.js';
import { type Axis, FACTOR_STENCIL, servedCount } from './grid/axis.js';
import { type AxisName, lineWidth, type Surface } from './surface.js';

/** Slopes change little from step to step, so one step in this many is enough to look at. */
const STEP_STRIDE = 2;

/**
 * The largest error of interpolating a slope in the middle of each served cell of one axis of a surface, among the
 * inventories no larger than `reach` in size.
 */
export function interpolationErrors(surface: Surface, along: AxisName, reach: number): number[] {
  const { lowest } = surface.lattice;
  const firstEdge = Math.max(-reach - lowest, 0);
  const edges = reach - lowest - firstEdge;
  const axis = surface[along];
  const { times, values } = surface.slopes;
  const width = lineWidth(surface.lattice);
  const rowLength = surface.impactAxis.nodes.length * width;
  const byVariance = along === 'varianceAxis';
  const stride = byVariance ? rowLength : width;
  const lineStride = byVariance ? width : rowLength;
  const lines = servedCount(byVariance ? surface.impactAxis : surface.varianceAxis);
  const cells = Math.min(servedCount(axis), axis.nodes.length - 1);
  return Array.from({ length: cells }, (_, cell) => {
    const { start, weights } = errorStencil(axis, cell);
    let largest = 0;
    for (let level = times.length - 1; level >= 0; level -= STEP_STRIDE) {
      for (let line = 0; line < lines; line++) {
        const first = (level * values.length) / times.length + line * lineStride + start * stride + firstEdge;
        largest = Math.max(largest, largestSlope(values, first, edges, stride, weights));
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

/** The largest slope in a weighted sum of lines. */
function largestSlope(
  values: Float32Array,
  first: number,
  edges: number,
  stride: number,
  weights: Float64Array,
): number {
  let largest = 0;
  for (let at = first; at < first + edges; at++) {
    let sum = 0;
    for (let j = 0; j < weights.length; j++) sum += weights[j] * values[at + j * stride];
    if (Math.abs(sum) > largest) largest = Math.abs(sum);
  }
  return largest;
}
