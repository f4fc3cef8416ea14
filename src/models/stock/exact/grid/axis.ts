import { cellOf } from '../../../../numerics/polynomial-stencil.js';
import type { Factor } from './factors.js';

/** The grid of one factor, in x = ln(1 + v / scale). A factor that plays no part has the single node 0. */
export interface Axis {
  readonly scale: number;
  readonly nodes: Float64Array;
  /** The end of the served range, in x. */
  readonly served: number;
  /** The index of the node on the equation's kink, or 0. */
  readonly kink: number;
}

/** The spacing that a grid should have, as a broken line. */
interface Spacing {
  readonly at: readonly number[];
  readonly width: readonly number[];
}

/** The table interpolates each factor through this many nodes. */
export const FACTOR_STENCIL = 6;

const POINT_AXIS: Axis = { scale: 1, nodes: Float64Array.of(0), served: 0, kink: 0 };
const FIRST_SPACING = 0.3;
const FIRST_KINK_SPACING = 0.015;
const WIDEST_SPACING = 0.7;
/** Neighbouring cells differ in width by no more than this share. */
const GRADING = 0.25;
/** A kink closer to an end of the axis than this is left unmarked. */
const KINK_MARGIN = 1e-6;

/** The coarsest grid of a factor, with at least this many cells in the served range. */
export function firstAxis(factor: Factor | undefined, cells: number, deviations: number): Axis {
  if (factor === undefined) return POINT_AXIS;
  const top = factor.reach(deviations);
  const at = [0, factor.served, top];
  if (factor.kink > 0 && factor.kink < top) at.push(factor.kink);
  at.sort((a, b) => a - b);
  const width = at.map((x) => {
    if (x === factor.kink && x > 0) return FIRST_KINK_SPACING;
    return x <= factor.served ? factor.served / firstServedCells(factor, cells) : WIDEST_SPACING;
  });
  return layOut(factor, top, { at, width });
}

function firstServedCells(factor: Factor, cells: number): number {
  return Math.max(cells, factor.served / FIRST_SPACING);
}

/** About how many nodes `firstAxis` has at least, in the served range and in all. */
export function firstNodeCounts(factor: Factor, cells: number, deviations: number): { served: number; all: number } {
  const served = firstServedCells(factor, cells) + 1;
  return { served, all: served + 1 + (factor.reach(deviations) - factor.served) / WIDEST_SPACING };
}

/** A finer and longer grid, on which cell i of `axis` is `ratios[i]` times narrower. */
export function refineAxis(
  factor: Factor | undefined,
  axis: Axis,
  ratios: readonly number[],
  deviations: number,
): Axis {
  if (factor === undefined) return POINT_AXIS;
  const { nodes } = axis;
  const at = ratios.map((_, i) => (nodes[i] + nodes[i + 1]) / 2);
  const width = ratios.map((ratio, i) => (nodes[i + 1] - nodes[i]) / ratio);
  return layOut(factor, factor.reach(deviations), { at, width });
}

function layOut(factor: Factor, top: number, spacing: Spacing): Axis {
  const hasKink = factor.kink > KINK_MARGIN && factor.kink < top - KINK_MARGIN;
  const below = hasKink ? spreadNodes(0, factor.kink, spacing) : [0];
  // The kernel takes nodes in pairs, so their number is even.
  const above = spreadNodes(below[below.length - 1], top, spacing, below.length % 2);
  const nodes = Float64Array.from([...below, ...above.slice(1)]);
  return { scale: factor.scale, nodes, served: factor.served, kink: below.length - 1 };
}

/** Nodes from `from` to `to`, each cell no wider than the spacing there. `parity` is that of the number of cells. */
function spreadNodes(from: number, to: number, spacing: Spacing, parity?: number): number[] {
  const samples = [from];
  const cells = [0];
  for (let x = from; x < to; ) {
    const width = Math.min(widthAt(spacing, x), (to - from) / FACTOR_STENCIL);
    const next = Math.min(x + width / 4, to);
    samples.push(next);
    cells.push(cells[cells.length - 1] + (next - x) / width);
    x = next;
  }
  const total = cells[cells.length - 1];
  const least = Math.ceil(total - 1e-9);
  const count = parity === undefined || least % 2 === parity ? least : least + 1;
  const inner = Array.from({ length: count }, (_, i) => brokenLine(cells, samples, (i * total) / count));
  return [...inner, to];
}

function widthAt({ at, width }: Spacing, x: number): number {
  let graded = Infinity;
  for (let i = 0; i < at.length; i++) graded = Math.min(graded, width[i] + GRADING * Math.abs(x - at[i]));
  // The broken line bounds only by its wider end, so that one narrow point does not narrow a long stretch.
  const cell = cellOf(at, x);
  return Math.min(graded, Math.max(width[cell], width[Math.min(cell + 1, at.length - 1)]));
}

function brokenLine(xs: readonly number[], ys: readonly number[], x: number): number {
  const i = Math.min(cellOf(xs, x), xs.length - 2);
  return ys[i] + ((ys[i + 1] - ys[i]) * (x - xs[i])) / (xs[i + 1] - xs[i]);
}

/** The factor's value at each node. */
export function valuesOn({ nodes, scale }: Axis): Float64Array {
  return nodes.map((x) => scale * Math.expm1(x));
}

/** The part of an axis that interpolation within the served range reads. */
export function servedPart(axis: Axis): Axis {
  const { nodes, served, kink } = axis;
  const cell = cellOf(nodes, served);
  const needed = Math.max(cell + 1 + FACTOR_STENCIL / 2, (kink <= cell ? kink : 0) + FACTOR_STENCIL);
  const count = Math.min(needed, kink > cell ? kink + 1 : nodes.length);
  return { ...axis, nodes: nodes.slice(0, count), kink: kink <= cell ? kink : 0 };
}

/** How far each node lies beyond the served range. */
export function beyondServed({ nodes, served }: Axis): Float64Array {
  return nodes.map((x) => Math.max(x - served, 0));
}

/** How many nodes lie in the served range. */
export function servedCount({ nodes, served }: Axis): number {
  return cellOf(nodes, served) + 1;
}
