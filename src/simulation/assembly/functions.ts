// Elementary functions of four 32-bit floats. They decide fills and shape shocks; no money passes through them.
// The polynomials are Chebyshev interpolants.

const ROOT_HALF_BITS: i32 = 0x3f3504f3;
const LN_2: f32 = Mathf.LN2;
/** Adding 1.5 · 2^23 rounds a float to an integer and leaves that integer in the low bits. */
const ROUNDER: f32 = 12582912;

function horner(sum: v128, x: v128, coefficient: f32): v128 {
  return f32x4.add(f32x4.mul(sum, x), f32x4.splat(coefficient));
}

/** ln x for x > 0, within a relative 2e-6. */
export function logarithm(x: v128): v128 {
  // x = 2^e (1 + t), with 1 + t from √½ to √2.
  const e = i32x4.shr_s(i32x4.sub(x, i32x4.splat(ROOT_HALF_BITS)), 23);
  const t = f32x4.sub(i32x4.sub(x, i32x4.shl(e, 23)), f32x4.splat(1));
  let sum = horner(f32x4.splat(0.11657806), t, -0.1857384);
  sum = horner(sum, t, 0.20525444);
  sum = horner(sum, t, -0.24920336);
  sum = horner(sum, t, 0.33313563);
  sum = horner(sum, t, -0.50000877);
  sum = horner(sum, t, 1.000001);
  return f32x4.add(f32x4.mul(sum, t), f32x4.mul(f32x4.convert_i32x4_s(e), f32x4.splat(LN_2)));
}

/** e^x, saturating at e^±80, where a wait is as good as none or as never. */
export function exponential(unbounded: v128): v128 {
  const x = f32x4.pmin(f32x4.pmax(unbounded, f32x4.splat(-80)), f32x4.splat(80));
  const rounded = horner(x, f32x4.splat(1 / LN_2), ROUNDER);
  const t = f32x4.sub(x, f32x4.mul(f32x4.sub(rounded, f32x4.splat(ROUNDER)), f32x4.splat(LN_2)));
  let sum = horner(f32x4.splat(0.008369154), t, 0.041917546);
  sum = horner(sum, t, 0.16666505);
  sum = horner(sum, t, 0.49998869);
  sum = horner(sum, t, 1);
  sum = horner(sum, t, 1);
  return i32x4.add(sum, i32x4.shl(rounded, 23));
}

/** The standard normal quantile of `numerator` / 2^31, for an odd integer numerator, within a relative 1e-5. */
export function normalQuantile(numerator: v128): v128 {
  // With u the probability, the quantile is 2u − 1 times a smooth function of √(5 − ln(4u(1 − u))).
  const unit = f32x4.splat(1.0 / 0x40000000);
  const centred = f32x4.mul(f32x4.convert_i32x4_s(i32x4.sub(numerator, i32x4.splat(0x40000000))), unit);
  const below = f32x4.mul(f32x4.convert_i32x4_s(numerator), unit);
  const above = f32x4.mul(f32x4.convert_i32x4_s(i32x4.sub(i32x4.splat(i32.MIN_VALUE), numerator)), unit);
  const s = f32x4.sub(f32x4.sqrt(f32x4.sub(f32x4.splat(5), logarithm(f32x4.mul(below, above)))), f32x4.splat(3.6));
  let sum = horner(f32x4.splat(-0.0007375496), s, 0.00075490346);
  sum = horner(sum, s, 0.004984156);
  sum = horner(sum, s, -0.007820967);
  sum = horner(sum, s, -0.0072071267);
  sum = horner(sum, s, 0.02512999);
  sum = horner(sum, s, -0.025922133);
  sum = horner(sum, s, 0.011305508);
  sum = horner(sum, s, 0.027035157);
  sum = horner(sum, s, -0.12244167);
  sum = horner(sum, s, 1.7998394);
  sum = horner(sum, s, 3.753845);
  return f32x4.mul(sum, centred);
}
