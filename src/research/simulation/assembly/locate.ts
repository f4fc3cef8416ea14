// Finds where the time and each lane's variance and impact lie among the table's nodes.
// kernel/table-memory.ts writes the axes, and describes their layout.
import { IMPACT, LANES, LEFT_RANGE, LOG_IMPACT, VARIANCE } from './lanes';
import {
  affineInVariance,
  impactAxis,
  impactStride,
  stochasticImpact,
  timeNodeCount,
  timeNodes,
  timeStride,
  varianceAxis,
} from './parameters';

const AXIS_CELLS: usize = 4096;
const AXIS_HEADER: usize = 32;
const AXIS_NODES: usize = AXIS_HEADER + 2 * AXIS_CELLS;

/** For each lane, in 64-bit slots: the offset in a row of its lowest corner, and the weights of the next nodes. */
export const CORNER = memory.data(8 * LANES, 64);
export const VARIANCE_WEIGHT = memory.data(8 * LANES, 64);
export const IMPACT_WEIGHT = memory.data(8 * LANES, 64);
const CELL = memory.data(8 * LANES, 64);

/** The offset in a row of the last time node at or before the step, and the weight of the next one. */
export let timeOffset: usize = 0;
export let timeWeight: f64 = 0;

export function locate(step: i32, count: usize): void {
  locateTime(step);
  if (affineInVariance) return;
  inline.always(locateOnAxis(varianceAxis, true, count));
  if (stochasticImpact) inline.always(locateOnAxis(impactAxis, false, count));
}

function locateTime(step: i32): void {
  let low = 0;
  let high = timeNodeCount;
  while (high - low > 1) {
    const middle = (low + high) >> 1;
    if (load<i32>(timeNodes + 4 * middle) <= step) low = middle;
    else high = middle;
  }
  const before = load<i32>(timeNodes + 4 * low);
  timeOffset = low * timeStride;
  timeWeight = step === before ? 0 : f64(step - before) / f64(load<i32>(timeNodes + 4 * low, 4) - before);
}

/** The variance axis starts each lane's corner, and the impact axis adds to it. */
function locateOnAxis(axis: usize, isVariance: bool, count: usize): void {
  const lowest = v128.load64_splat(axis);
  const highest = v128.load64_splat(axis, 8);
  const origin = v128.load64_splat(axis, 16);
  const scale = v128.load64_splat(axis, 24);
  const weights = isVariance ? VARIANCE_WEIGHT : IMPACT_WEIGHT;
  const stride: usize = isVariance ? 16 : impactStride;
  let i: usize = 0;
  do {
    const value = v128.load(i + (isVariance ? VARIANCE : IMPACT));
    const clamped = f64x2.pmin(highest, f64x2.pmax(lowest, value));
    const coordinate = isVariance ? f64x2.sqrt(clamped) : f64x2.pmax(origin, v128.load(i, LOG_IMPACT));
    const cell = f64x2.pmin(f64x2.splat(f64(AXIS_CELLS - 1)), f64x2.mul(f64x2.sub(coordinate, origin), scale));
    v128.store(i, v128.or(v128.load(i, LEFT_RANGE), f64x2.ne(value, clamped)), LEFT_RANGE);
    v128.store(weights + i, clamped);
    // Adding 2^52 leaves a whole number in the low bits.
    v128.store(i, f64x2.add(f64x2.floor(cell), f64x2.splat(4503599627370496)), CELL);
    i += 16;
  } while (i < 8 * count);
  i = 0;
  do {
    const node = usize(load<u16>(axis + 2 * load<usize>(i, CELL), AXIS_HEADER));
    const entry = axis + 16 * node;
    store<f64>(weights + i, (load<f64>(weights + i) - load<f64>(entry, AXIS_NODES)) * load<f64>(entry, AXIS_NODES + 8));
    store<usize>(i, node * stride + (isVariance ? 0 : load<usize>(i, CORNER)), CORNER);
    i += 8;
  } while (i < 8 * count);
}
