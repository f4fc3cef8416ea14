// Arithmetic on pairs of 64-bit floats. Sizes and places in a kernel are in bytes, unless they are called counts.

/** Adding 1.5 · 2^52 rounds a float to an integer and leaves that integer in the low bits. */
const ROUNDER: f64 = 6755399441055744;

/** a + b·x */
export function affine(a: v128, b: v128, x: v128): v128 {
  return f64x2.add(a, f64x2.mul(b, x));
}

/** sum + weight · the pair at `address` */
export function addTerm(sum: v128, weight: v128, address: usize): v128 {
  return f64x2.add(sum, f64x2.mul(weight, v128.load(address)));
}

export function pairSum(pair: v128): f64 {
  return f64x2.extract_lane(pair, 0) + f64x2.extract_lane(pair, 1);
}

/** The larger sizes, to six digits. They are compared as integers, so that a NaN outranks all else and is kept. */
export function largerSize(largest: v128, pair: v128): v128 {
  return i32x4.max_u(largest, f64x2.abs(pair));
}

export function pairMax(pair: v128): f64 {
  return Math.max(f64x2.extract_lane(pair, 0), f64x2.extract_lane(pair, 1));
}

export function firsts(a: v128, b: v128): v128 {
  return v128.shuffle<f64>(a, b, 0, 2);
}

export function seconds(a: v128, b: v128): v128 {
  return v128.shuffle<f64>(a, b, 1, 3);
}

function line(a: f64, b: f64, x: v128): v128 {
  return f64x2.add(f64x2.splat(a), f64x2.mul(f64x2.splat(b), x));
}

// e^x comes in two stages, so that a loop can start the next pair while it finishes the last. With x within ±600,
// e^x = scaledExponential(r, reduced(x, r)) within a relative 3e-12, where r = roundedPower(x).

export function bounded(x: v128): v128 {
  return f64x2.pmin(f64x2.pmax(x, f64x2.splat(-600)), f64x2.splat(600));
}

/** ROUNDER plus the whole number nearest to x / ln 2. */
export function roundedPower(x: v128): v128 {
  return line(ROUNDER, Math.LOG2E, x);
}

export function reduced(x: v128, rounded: v128): v128 {
  return affine(x, f64x2.sub(rounded, f64x2.splat(ROUNDER)), f64x2.splat(-Math.LN2));
}

/** Call it from one place, or the compiler will not inline it. */
export function scaledExponential(rounded: v128, t: v128): v128 {
  // The Chebyshev interpolant of (e^t − 1)/t, summed in pairs of terms so that few operations wait for each other.
  const t2 = f64x2.mul(t, t);
  const low = affine(
    line(0.999999999995473, 0.4999999999995475, t),
    line(0.1666666678702875, 0.04166666678698556, t),
    t2,
  );
  const high = affine(
    line(0.008333283339034426, 0.0013888838910996056, t),
    line(0.00019907702175735054, 0.000024868002978056966, t),
    t2,
  );
  const power = affine(f64x2.splat(1), affine(low, high, f64x2.mul(t2, t2)), t);
  return i64x2.add(power, i64x2.shl(rounded, 52));
}
