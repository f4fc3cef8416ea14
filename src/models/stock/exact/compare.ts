import { LayerBlend, SliceBlend } from '../../../numerics/slice-blend.js';
import { bandCount, bandOf } from './bands.js';
import { servedCount } from './grid/axis.js';
import { kernel, type StockWorkspace } from './kernel.js';
import { NEGLIGIBLE_VALUE } from './march.js';
import type { Lattice } from './problem.js';
import { type AxisName, lineWidth, type Surface, SurfaceStencils, TIME_STENCIL } from './surface.js';

/** How two solutions of one problem differ. */
export interface Comparison {
  /** For each span, the largest difference in a slope near each [time][ν][η][band of inventory] of the finer surface. */
  readonly nearby: readonly Float32Array[];
  readonly largest: number;
  /** The largest relative difference in the value of a flat position. */
  readonly largestInValue: number;
}

/** Closer to the horizon than this, the value is too small for its digits to matter. */
const EARLIEST_VALUE_TIME = 1e-3;

/** Compares two passes over the same spans. */
export function compareParts(
  fine: readonly { surface: Surface }[],
  coarse: readonly { surface: Surface }[],
): Comparison {
  const spans = fine.map(({ surface }, span) => compareSurfaces(surface, coarse[span].surface));
  return {
    nearby: spans.flatMap(({ nearby }) => nearby),
    largest: Math.max(...spans.map(({ largest }) => largest)),
    largestInValue: Math.max(...spans.map(({ largestInValue }) => largestInValue)),
  };
}

/** Interpolates `coarse` to the served nodes of `fine`, so that the difference covers interpolation error too. */
function compareSurfaces(fine: Surface, coarse: Surface): Comparison {
  const line = 4 * lineWidth(fine.lattice);
  const bands = bandCount(fine.lattice);
  const levels = fine.slopes.times.length;
  const rows = fine.varianceAxis.nodes.length;
  const columns = fine.impactAxis.nodes.length;
  const entries = levels * rows * columns * bands;
  const mostNodes = (along: AxisName): number => Math.max(fine[along].nodes.length, coarse[along].nodes.length);
  const space = kernel.open(4 * entries + mostNodes('varianceAxis') * mostNodes('impactAxis') * (11 * line + 256));
  const nearby = space.singles(entries);
  const runs = space.integersOf(bandRuns(fine.lattice));
  const layer = space.singles(fine.slopes.values[0].length);
  let largest = 0;
  let largestInValue = 0;
  visitServed(space, fine, coarse, 'slopes', (level, node, count, other) => {
    if (node === 0) layer.set(fine.slopes.values[level]);
    const own = layer.byteOffset + node * line;
    const out = nearby.byteOffset + 4 * (level * rows * columns + node) * bands;
    const gap = space.call.bandGaps(
      own,
      other.byteOffset,
      count,
      line,
      runs.byteOffset,
      runs.byteLength,
      out,
      4 * bands,
    );
    largest = Math.max(largest, gap);
  });
  visitServed(space, fine, coarse, 'flat', (level, node, count, other) => {
    const values = fine.flat.values[level];
    const negligible = NEGLIGIBLE_VALUE * Math.max(fine.flat.times[level], EARLIEST_VALUE_TIME);
    for (let i = 0; i < count; i++) {
      const value = values[node + i];
      largestInValue = Math.max(largestInValue, Math.abs(value - other[i]) / (Math.abs(value) + negligible));
    }
  });
  space.poolNearby(nearby, bands, [columns, rows, levels]);
  return { nearby: [nearby.slice()], largest, largestInValue };
}

/** Each run of edges in one band, as `bandGaps` takes it. */
function bandRuns({ edges, lowest }: Lattice): number[] {
  const runs: number[] = [];
  for (let start = 0, end = 1; start < edges; end++) {
    const band = bandOf(lowest + start);
    if (end < edges && bandOf(lowest + end) === band) continue;
    runs.push(4 * start, 4 * (end - start), 4 * band);
    start = end;
  }
  return runs;
}

/** The largest difference near each node of one axis. */
export function differencesAlong(nearby: Float32Array, fine: Surface, along: AxisName): Float32Array {
  const largest = new Float32Array(fine[along].nodes.length);
  const bands = bandCount(fine.lattice);
  const stride = along === 'varianceAxis' ? bands * fine.impactAxis.nodes.length : bands;
  for (let at = 0, node = 0; at < nearby.length; node = (node + 1) % largest.length) {
    for (const end = at + stride; at < end; at++) if (nearby[at] > largest[node]) largest[node] = nearby[at];
  }
  return largest;
}

/** Calls `visit` with each run of served nodes at each time of `fine`, and what `coarse` holds for those states. */
function visitServed(
  space: StockWorkspace,
  fine: Surface,
  coarse: Surface,
  part: 'slopes' | 'flat',
  visit: (level: number, node: number, count: number, other: Float32Array) => void,
): void {
  const stencils = new SurfaceStencils(coarse);
  const inTime = part === 'flat' ? stencils.flatTime : stencils.time;
  const servedNodes = (along: AxisName): number[] =>
    Array.from(fine[along].nodes.subarray(0, servedCount(fine[along])));
  const [variances, impacts] = [servedNodes('varianceAxis'), servedNodes('impactAxis')];
  const alongTime = new LayerBlend(space, (level) => coarse[part].values[level], TIME_STENCIL);
  const alongVariance = new SliceBlend(
    space,
    variances.map((x) => stencils.variance.at(x)),
  );
  const alongImpact = new SliceBlend(
    space,
    impacts.map((x) => stencils.impact.at(x)),
  );
  const rowLength = coarse[part].values[0].length / coarse.varianceAxis.nodes.length;
  const rows = space.singles(variances.length * rowLength);
  const row = space.singles((impacts.length * rowLength) / coarse.impactAxis.nodes.length);
  const columns = fine.impactAxis.nodes.length;
  fine[part].times.forEach((time, level) => {
    alongVariance.apply(alongTime.at(inTime.at(time)), 0, rows);
    if (columns === 1) visit(level, 0, variances.length, rows);
    for (let i = 0; columns > 1 && i < variances.length; i++) {
      alongImpact.apply(rows, i * rowLength, row);
      visit(level, i * columns, impacts.length, row);
    }
  });
}
