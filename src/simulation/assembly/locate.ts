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
  locateOnAxis(varianceAxis, VARIANCE, true, VARIANCE_WEIGHT, 16, count);
  if (stochasticImpact) locateOnAxis(impactAxis, IMPACT, false, IMPACT_WEIGHT, impactStride, count);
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
function locateOnAxis(axis: usize, values: usize, isVariance: bool, weights: usize, stride: usize, count: usize): void {
  const origin = v128.load64_splat(axis, 16);
  const scale = v128.load64_splat(axis, 24);
  for (let i: usize = 0; i < 8 * count; i += 16) {
    const coordinate = isVariance ? f64x2.sqrt(v128.load(i, VARIANCE)) : v128.load(i, LOG_IMPACT);
    const cell = f64x2.pmax(f64x2.splat(0), f64x2.mul(f64x2.sub(coordinate, origin), scale));
    // Adding 2^52 leaves a whole number in the low bits.
    const whole = f64x2.floor(f64x2.pmin(f64x2.splat(f64(AXIS_CELLS - 1)), cell));
    v128.store(i, f64x2.add(whole, f64x2.splat(4503599627370496)), CELL);
  }
  const lowest = load<f64>(axis);
  const highest = load<f64>(axis, 8);
  for (let i: usize = 0; i < 8 * count; i += 8) {
    let value = load<f64>(values + i);
    if (value < lowest || value > highest) {
      value = value < lowest ? lowest : highest;
      store<i32>(i >> 1, 1, LEFT_RANGE);
    }
    const node = usize(load<u16>(axis + 2 * load<usize>(i, CELL), AXIS_HEADER));
    const entry = axis + 16 * node;
    store<f64>(weights + i, (value - load<f64>(entry, AXIS_NODES)) * load<f64>(entry, AXIS_NODES + 8));
    store<usize>(i, node * stride + (isVariance ? 0 : load<usize>(i, CORNER)), CORNER);
  }
}
