// The layers of a table: a line of 32-bit floats at each served node. `Surface` describes them.
import { width } from './factors';

/** ANCHOR_SPACING in surface.ts. */
const ANCHOR_SPACING: i32 = 8;

/** Writes a line for each of `count` nodes. `middle` is the entry of the anchor at q = 0. */
export function recordLayer(
  slopes: usize,
  terminal: usize,
  edges: i32,
  lowest: i32,
  nodes: usize,
  count: usize,
  line: usize,
  middle: i32,
  out: usize,
): void {
  const size = width;
  for (let node: usize = 0; node < count; node++, out += line) {
    const column = slopes + 8 * load<usize>(nodes + 4 * node);
    // Outwards from q = 0, first up and then down.
    for (let side: i32 = 1; side >= -1; side -= 2) {
      let edge = side > 0 ? -lowest : -lowest - 1;
      let from = column + usize(edge) * size;
      let anchor = out + 4 * usize(middle);
      let sum: f64 = 0;
      for (let distance = 1, most = side > 0 ? edges + lowest : -lowest; distance <= most; distance++) {
        const moved = load<f64>(from) - load<f64>(terminal + 8 * usize(edge));
        store<f32>(out + 4 * usize(edge), f32(moved));
        sum += moved;
        if ((distance & (ANCHOR_SPACING - 1)) === 0) {
          anchor += usize(4 * side);
          store<f32>(anchor, f32(f64(side) * sum));
        }
        edge += side;
        from += usize(side) * size;
      }
    }
  }
}

/** The largest size of first − second over `size` bytes, as its bits. Those order as sizes do, with NaN on top. */
function largestGapBits(first: usize, second: usize, size: usize): u32 {
  if (size < 16) {
    let most: u32 = 0;
    for (let i: usize = 0; i < size; i += 4) {
      most = max(most, reinterpret<u32>(abs(load<f32>(first + i) - load<f32>(second + i))));
    }
    return most;
  }
  let most = f32x4.abs(f32x4.sub(v128.load(first + size - 16), v128.load(second + size - 16)));
  for (let i: usize = 0; i + 16 < size; i += 16) {
    most = i32x4.max_u(most, f32x4.abs(f32x4.sub(v128.load(first + i), v128.load(second + i))));
  }
  return largestLane(most);
}

function largestLane(bits: v128): u32 {
  const halves = i32x4.max_u(bits, v128.shuffle<u32>(bits, bits, 2, 3, 0, 1));
  return max(u32(i32x4.extract_lane(halves, 0)), u32(i32x4.extract_lane(halves, 1)));
}

/**
 * For `count` lines, the largest difference in each band of inventories. Each of the `runs` is a start, a size and the
 * place of its band, in bytes. Returns the largest of all.
 */
export function bandGaps(
  first: usize,
  second: usize,
  count: usize,
  line: usize,
  runs: usize,
  runsSize: usize,
  out: usize,
  outLine: usize,
): f32 {
  let most: u32 = 0;
  for (; count > 0; count--, first += line, second += line, out += outLine) {
    for (let run = runs; run < runs + runsSize; run += 12) {
      const start = load<usize>(run);
      const band = out + load<usize>(run, 8);
      const gap = largestGapBits(first + start, second + start, load<usize>(run, 4));
      store<u32>(band, max(load<u32>(band), gap));
      most = max(most, gap);
    }
  }
  return reinterpret<f32>(most);
}

/** Raises each of `count` floats in `out` to the largest size in the first `size` bytes of `lines` lines. */
export function largestInLines(
  values: usize,
  size: usize,
  lines: usize,
  line: usize,
  slice: usize,
  count: usize,
  out: usize,
): void {
  for (; count > 0; count--, values += slice, out += 4) {
    let most = v128.load32_splat(out);
    for (let from = values; from < values + lines * line; from += line) {
      let i: usize = 0;
      for (; i + 16 <= size; i += 16) most = i32x4.max_u(most, f32x4.abs(v128.load(from + i)));
      for (; i < size; i += 4) most = i32x4.max_u(most, f32x4.abs(v128.load32_splat(from + i)));
    }
    store<u32>(out, largestLane(most));
  }
}
