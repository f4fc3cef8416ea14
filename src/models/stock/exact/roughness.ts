import { derivativeWeights } from '../../../numerics/polynomial-stencil.js';
import { SliceBlend } from '../../../numerics/slice-blend.js';
import { type Axis, FACTOR_STENCIL, servedCount } from './grid/axis.js';
import { kernel } from './kernel.js';
import { type AxisName, lineWidth, type Surface } from './surface.js';

/** Slopes change little from step to step, so one step in this many is enough to look at, with both ends. */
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
  const cells = Math.min(servedCount(axis), axis.nodes.length - 1);
  if (cells === 0) return [];
  const { values } = surface.slopes;
  const width = lineWidth(surface.lattice);
  const rowLength = surface.impactAxis.nodes.length * width;
  // Along ν a slice is a row of lines. Along η it is one line, and each row is measured in turn.
  const [slice, lines, rows] =
    along === 'varianceAxis'
      ? [rowLength, servedCount(surface.impactAxis), 1]
      : [width, 1, servedCount(surface.varianceAxis)];
  const space = kernel.open(2 * values[0].byteLength + 64 * cells);
  const blend = new SliceBlend(
    space,
    Array.from({ length: cells }, (_, cell) => errorStencil(axis, cell)),
  );
  const layer = space.singles(values[0].length);
  const errors = space.singles(cells * slice);
  const largest = space.singles(cells);
  for (let level = values.length - 1; level > -STEP_STRIDE; level -= STEP_STRIDE) {
    layer.set(values[Math.max(level, 0)]);
    for (let row = 0; row < rows; row++) {
      blend.apply(layer, row * rowLength, errors);
      const first = errors.byteOffset + 4 * firstEdge;
      space.call.largestInLines(first, 4 * edges, lines, 4 * width, 4 * slice, cells, largest.byteOffset);
    }
  }
  return Array.from(largest);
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
