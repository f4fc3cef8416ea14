// Whole vectors of 64-bit floats. A weighted one is rows of `width` bytes, and all its rows share one row of weights.
import { addTerm, affine, largerSize, pairMax, pairSum } from './pairs';

export function freeMemory(): usize {
  return __heap_base;
}

/** out = base + factor · source */
export function addMultiple(out: usize, base: usize, factor: f64, source: usize, size: usize): void {
  const scale = f64x2.splat(factor);
  for (let i: usize = 0; i < size; i += 16) v128.store(out + i, addTerm(v128.load(base + i), scale, source + i));
}

/** The largest weighted size of an entry, or NaN if any is. */
export function largest(values: usize, size: usize, weights: usize, width: usize): f64 {
  let most = f64x2.splat(0);
  for (let row = values; row < values + size; row += width) {
    for (let i: usize = 0; i < width; i += 16) {
      most = largerSize(most, f64x2.mul(v128.load(row + i), v128.load(weights + i)));
    }
  }
  return pairMax(most);
}

/** `largest`, of first − second. */
export function largestGap(first: usize, second: usize, size: usize, weights: usize, width: usize): f64 {
  let most = f64x2.splat(0);
  for (const end = first + size; first < end; first += width, second += width) {
    for (let i: usize = 0; i < width; i += 16) {
      const gap = f64x2.sub(v128.load(first + i), v128.load(second + i));
      most = largerSize(most, f64x2.mul(gap, v128.load(weights + i)));
    }
  }
  return pairMax(most);
}

/** The product of two vectors that are both weighted. */
export function dot(first: usize, second: usize, size: usize, weights: usize, width: usize): f64 {
  let sum = f64x2.splat(0);
  for (const end = first + size; first < end; first += width, second += width) {
    for (let i: usize = 0; i < width; i += 16) {
      const weight = v128.load(weights + i);
      sum = affine(sum, f64x2.mul(v128.load(first + i), weight), f64x2.mul(v128.load(second + i), weight));
    }
  }
  return pairSum(sum);
}

/**
 * Two sums of the levels y0 … y4: `known` with the first four of the nine `weights`, and `predicted` with the rest.
 * Returns how far `predicted` is from y0 at most.
 */
export function combineLevels(
  y0: usize,
  y1: usize,
  y2: usize,
  y3: usize,
  y4: usize,
  weights: usize,
  known: usize,
  predicted: usize,
  size: usize,
): f64 {
  const k0 = v128.load64_splat(weights);
  const k1 = v128.load64_splat(weights, 8);
  const k2 = v128.load64_splat(weights, 16);
  const k3 = v128.load64_splat(weights, 24);
  const p0 = v128.load64_splat(weights, 32);
  const p1 = v128.load64_splat(weights, 40);
  const p2 = v128.load64_splat(weights, 48);
  const p3 = v128.load64_splat(weights, 56);
  const p4 = v128.load64_splat(weights, 64);
  let most = f64x2.splat(0);
  for (let i: usize = 0; i < size; i += 16) {
    const a = v128.load(y0 + i);
    const b = v128.load(y1 + i);
    const c = v128.load(y2 + i);
    const d = v128.load(y3 + i);
    const guess = addTerm(affine(affine(affine(f64x2.mul(p0, a), p1, b), p2, c), p3, d), p4, y4 + i);
    v128.store(known + i, affine(affine(affine(f64x2.mul(k0, a), k1, b), k2, c), k3, d));
    v128.store(predicted + i, guess);
    most = largerSize(most, f64x2.sub(guess, a));
  }
  return pairMax(most);
}
