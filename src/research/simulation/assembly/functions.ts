// Elementary functions of four 32-bit floats. They decide fills and shape shocks.
// The polynomials are Chebyshev interpolants, summed in pairs of terms so that few operations wait for each other.

const ROOT_HALF_BITS: i32 = 0x3f3504f3;
const LN_2: f32 = Mathf.LN2;
/** Adding 1.5 · 2^23 rounds a float to an integer and leaves that integer in the low bits. */
const ROUNDER: f32 = 12582912;

/** a + b·x */
function line(a: f32, b: f32, x: v128): v128 {
  return f32x4.add(f32x4.splat(a), f32x4.mul(f32x4.splat(b), x));
}

/** ln x for x > 0, within a relative 2e-6. */
export function logarithm(x: v128): v128 {
  // x = 2^e (1 + t), with 1 + t from √½ to √2.
  const e = i32x4.shr_s(i32x4.sub(x, i32x4.splat(ROOT_HALF_BITS)), 23);
  const t = f32x4.sub(i32x4.sub(x, i32x4.shl(e, 23)), f32x4.splat(1));
  const t2 = f32x4.mul(t, t);
  const first = affine4(f32x4.mul(f32x4.convert_i32x4_s(e), f32x4.splat(LN_2)), f32x4.splat(1.000001), t);
  const low = affine4(line(-0.50000877, 0.33313563, t), line(-0.24920336, 0.20525444, t), t2);
  return affine4(first, affine4(low, line(-0.1857384, 0.11657806, t), f32x4.mul(t2, t2)), t2);
}

/** e^x, saturating at e^±80, where a wait is as good as none or as never. */
export function exponential(unbounded: v128): v128 {
  const x = f32x4.pmin(f32x4.pmax(unbounded, f32x4.splat(-80)), f32x4.splat(80));
  const rounded = line(ROUNDER, 1 / LN_2, x);
  const t = f32x4.sub(x, f32x4.mul(f32x4.sub(rounded, f32x4.splat(ROUNDER)), f32x4.splat(LN_2)));
  const t2 = f32x4.mul(t, t);
  const high = affine4(line(0.49998869, 0.16666505, t), line(0.041917546, 0.008369154, t), t2);
  const sum = affine4(f32x4.add(f32x4.splat(1), t), high, t2);
  return i32x4.add(sum, i32x4.shl(rounded, 23));
}

/** Two pairs of 64-bit floats as four 32-bit ones. */
export function narrowed(low: v128, high: v128): v128 {
  return v128.shuffle<f64>(f32x4.demote_f64x2_zero(low), f32x4.demote_f64x2_zero(high), 0, 2);
}

/** a + b·x on fours. */
export function affine4(a: v128, b: v128, x: v128): v128 {
  return f32x4.add(a, f32x4.mul(b, x));
}
