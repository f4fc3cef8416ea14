// Tables of 32-bit floats, seen along one axis as consecutive slices.

/**
 * Writes `count` slices, each a weighted sum of `points` consecutive slices of `source`. Up to three floats after the
 * last slice are overwritten.
 */
export function blendSlices(
  source: usize,
  slice: usize,
  starts: usize,
  weights: usize,
  points: usize,
  count: usize,
  out: usize,
): void {
  for (let target: usize = 0; target < count; target++, out += slice, weights += 4 * points) {
    const first = source + load<usize>(starts + 4 * target) * slice;
    const end = weights + 4 * points;
    let i: usize = 0;
    for (; i + 64 <= slice; i += 64) {
      let a = f32x4.splat(0);
      let b = a;
      let c = a;
      let d = a;
      for (let at = weights, from = first + i; at < end; at += 4, from += slice) {
        const weight = v128.load32_splat(at);
        a = f32x4.add(a, f32x4.mul(weight, v128.load(from)));
        b = f32x4.add(b, f32x4.mul(weight, v128.load(from, 16)));
        c = f32x4.add(c, f32x4.mul(weight, v128.load(from, 32)));
        d = f32x4.add(d, f32x4.mul(weight, v128.load(from, 48)));
      }
      v128.store(out + i, a);
      v128.store(out + i, b, 16);
      v128.store(out + i, c, 32);
      v128.store(out + i, d, 48);
    }
    for (; i < slice; i += 16) {
      let sum = f32x4.splat(0);
      for (let at = weights, from = first + i; at < end; at += 4, from += slice) {
        sum = f32x4.add(sum, f32x4.mul(v128.load32_splat(at), v128.load(from)));
      }
      v128.store(out + i, sum);
    }
  }
}

/** Replaces each size by the largest within two places of it, along an axis of `count` entries `stride` apart. */
export function pool(values: usize, size: usize, stride: usize, count: usize): void {
  const span = stride * count;
  for (let block = values; block < values + size; block += span) {
    for (let first = block; first < block + stride; first += 4) {
      let farBelow: u32 = 0;
      let below: u32 = 0;
      let own = load<u32>(first);
      let above: u32 = count > 1 ? load<u32>(first + stride) : 0;
      for (let at = first, end = first + span; at < end; at += stride) {
        const farAbove: u32 = at + 2 * stride < end ? load<u32>(at + 2 * stride) : 0;
        store<u32>(at, max(max(max(farBelow, below), max(own, above)), farAbove));
        farBelow = below;
        below = own;
        own = above;
        above = farAbove;
      }
    }
  }
}
