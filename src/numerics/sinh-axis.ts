import { LagrangeStencil } from './lagrange-stencil.js';

/** Nodes at scale · sinh(start + i · step): even near 0 and geometric far from it. */
export interface Axis {
  readonly scale: number;
  readonly start: number;
  readonly step: number;
  readonly count: number;
}

/** The nodes that one interpolation uses along each axis. */
export const POINTS = 4;
const MIN_STEPS = 6;

/** An axis from `from` to `to` whose steps are at most `maxStep`. A range symmetric about 0 has a node there. */
export function sinhAxis(from: number, to: number, scale: number, maxStep: number): Axis {
  const start = Math.asinh(from / scale);
  const span = Math.asinh(to / scale) - start;
  const wanted = Math.max(MIN_STEPS, Math.ceil(span / maxStep));
  const steps = from === -to ? wanted + (wanted % 2) : wanted;
  return { scale, start, step: span / steps, count: steps + 1 };
}

/** The point at a position along the axis, which may lie between nodes. */
export function axisPoint({ scale, start, step }: Axis, position: number): number {
  return scale * Math.sinh(start + position * step);
}

export function axisNodes(axis: Axis): Float64Array {
  return Float64Array.from({ length: axis.count }, (_, i) => axisPoint(axis, i));
}

/** Cubic interpolation on an axis. */
export class AxisStencil extends LagrangeStencil {
  /** The node at or just below the point; never the last. */
  cell = 0;
  readonly #axis: Axis;

  constructor(axis: Axis) {
    super(POINTS, axis.count);
    this.#axis = axis;
  }

  /** A point beyond either end takes that end's node. */
  moveTo(point: number): void {
    const { scale, start, step, count } = this.#axis;
    const position = (Math.asinh(point / scale) - start) / step;
    this.cell = Math.min(Math.max(Math.floor(position), 0), count - 2) | 0;
    this.locate(position);
  }

  /** A copy of the stencil at `point`. */
  at(point: number): { start: number; weights: Float64Array } {
    this.moveTo(point);
    return { start: this.first, weights: this.value.slice() };
  }
}
