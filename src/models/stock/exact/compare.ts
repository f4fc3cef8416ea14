import type { PolynomialStencil } from '../../../numerics/polynomial-stencil.js';
import { bandCount, bandOf } from './bands.js';
import { servedCount } from './grid/axis.js';
import { NEGLIGIBLE_VALUE } from './march.js';
import { type AxisName, type Layers, lineWidth, type Surface, SurfaceStencils } from './surface.js';

/** How two solutions of one problem differ. */
export interface Comparison {
  /** The largest difference in a slope near each entry, as [time][ν][η][band of inventory] of the finer surface. */
  readonly nearby: Float32Array;
  readonly largest: number;
  /** The largest relative difference in the value of a flat position. */
  readonly largestInValue: number;
}

/** Differences are pooled over this many steps and nodes each way, since at one point two errors may cancel. */
const NEIGHBOURHOOD = 2;
/** Closer to the horizon than this, the value is too small for its digits to matter. */
const EARLIEST_VALUE_TIME = 1e-3;

/** Interpolates `coarse` to the served nodes of `fine`, so that the difference covers interpolation error too. */
export function compareSurfaces(fine: Surface, coarse: Surface): Comparison {
  const { edges, lowest } = fine.lattice;
  const width = lineWidth(fine.lattice);
  const bands = bandCount(fine.lattice);
  const bandOfEdge = Int32Array.from({ length: edges }, (_, edge) => bandOf(lowest + edge));
  const rows = fine.varianceAxis.nodes.length;
  const columns = fine.impactAxis.nodes.length;
  const nearby = new Float32Array(fine.slopes.times.length * rows * columns * bands);
  const stencils = new SurfaceStencils(coarse);
  let largest = 0;
  let largestInValue = 0;
  visitServed(fine, coarse, 'slopes', stencils, (entry, other) => {
    const { values } = fine.slopes;
    for (let edge = 0, at = entry * width; edge < edges; edge++, at++) {
      const difference = Math.abs(values[at] - other[edge]);
      const slot = entry * bands + bandOfEdge[edge];
      nearby[slot] = Math.max(nearby[slot], difference);
    }
  });
  visitServed(fine, coarse, 'flat', stencils, (entry, other) => {
    const value = fine.flat.values[entry];
    const time = fine.flat.times[Math.floor(entry / (rows * columns))];
    const negligible = NEGLIGIBLE_VALUE * Math.max(time, EARLIEST_VALUE_TIME);
    largestInValue = Math.max(largestInValue, Math.abs(value - other[0]) / (Math.abs(value) + negligible));
  });
  for (let i = 0; i < nearby.length; i++) largest = Math.max(largest, nearby[i]);
  pool(nearby, bands, columns);
  pool(nearby, bands * columns, rows);
  pool(nearby, bands * columns * rows, fine.slopes.times.length);
  return { nearby, largest, largestInValue };
}

/** The largest difference near each node of one axis. */
export function differencesAlong({ nearby }: Comparison, fine: Surface, along: AxisName): Float32Array {
  const largest = new Float32Array(fine[along].nodes.length);
  const bands = bandCount(fine.lattice);
  const stride = along === 'varianceAxis' ? bands * fine.impactAxis.nodes.length : bands;
  for (let i = 0; i < nearby.length; i++) {
    const node = Math.floor(i / stride) % largest.length;
    if (nearby[i] > largest[node]) largest[node] = nearby[i];
  }
  return largest;
}

/** Calls `visit` with the index of each served (time, ν, η) of `fine`, and what `coarse` holds for that state. */
function visitServed(
  fine: Surface,
  coarse: Surface,
  part: 'slopes' | 'flat',
  stencils: SurfaceStencils,
  visit: (entry: number, other: Float32Array) => void,
): void {
  const source: Layers = coarse[part];
  const inTime = part === 'flat' ? stencils.flatTime : stencils.time;
  const layer = new Float32Array(source.values.length / source.times.length);
  const row = new Float32Array(layer.length / coarse.varianceAxis.nodes.length);
  const line = new Float32Array(row.length / coarse.impactAxis.nodes.length);
  const variances = fine.varianceAxis.nodes;
  const impacts = fine.impactAxis.nodes;
  const rows = servedCount(fine.varianceAxis);
  const columns = servedCount(fine.impactAxis);
  fine[part].times.forEach((time, level) => {
    blend(source.values, inTime, time, layer);
    for (let i = 0; i < rows; i++) {
      blend(layer, stencils.variance, variances[i], row);
      for (let j = 0; j < columns; j++) {
        if (impacts.length > 1) blend(row, stencils.impact, impacts[j], line);
        visit((level * variances.length + i) * impacts.length + j, impacts.length > 1 ? line : row);
      }
    }
  });
}

/** Interpolates between the consecutive slices of `source`, each as long as `out`. */
function blend(source: Float32Array, stencil: PolynomialStencil, point: number, out: Float32Array): void {
  stencil.moveTo(point);
  out.fill(0);
  for (let j = 0; j < stencil.count; j++) {
    const weight = stencil.weights[j];
    const from = (stencil.start + j) * out.length;
    for (let i = 0; i < out.length; i++) out[i] += weight * source[from + i];
  }
}

/** Replaces each entry by the largest of its neighbours along an axis with this stride and count. */
function pool(values: Float32Array, stride: number, count: number): void {
  if (count === 1) return;
  const line = new Float32Array(count);
  for (let block = 0; block < values.length; block += stride * count) {
    for (let first = block; first < block + stride; first++) {
      for (let i = 0; i < count; i++) line[i] = values[first + i * stride];
      for (let i = 0; i < count; i++) {
        let largest = 0;
        const end = Math.min(i + NEIGHBOURHOOD, count - 1);
        for (let j = Math.max(i - NEIGHBOURHOOD, 0); j <= end; j++) if (line[j] > largest) largest = line[j];
        values[first + i * stride] = largest;
      }
    }
  }
}
