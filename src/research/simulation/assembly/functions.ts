// Elementary functions of four 32-bit floats. They decide fills and shape shocks; no money passes through them.
// The polynomials are Chebyshev interpolants, summed in pairs of terms so that few operations wait for each other.

const ROOT_HALF_BITS: i32 = 0x3f3504f3;
const LN_2: f32 = Mathf.LN2;
/** Adding 1.5 · 2^23 rounds a float to an integer and leaves that integer in the low bits. */
const ROUNDER: f32 = 12582912;

/** a + b·x */
function line(a: f32, b: f32, x: v128): v128 {
  return f32x4.add(f32x4.splat(a), f32x4.mul(f32x4.splat(b), x));
}

/** low + high·power */
function join(low: v128, high: v128, power: v128): v128 {
  return f32x4.add(low, f32x4.mul(high, power));
}

/** ln x for x > 0, within a relative 2e-6. */
export function logarithm(x: v128): v128 {
  // x = 2^e (1 + t), with 1 + t from √½ to √2.
  const e = i32x4.shr_s(i32x4.sub(x, i32x4.splat(ROOT_HALF_BITS)), 23);
  const t = f32x4.sub(i32x4.sub(x, i32x4.shl(e, 23)), f32x4.splat(1));
  const t2 = f32x4.mul(t, t);
  const first = join(f32x4.mul(f32x4.convert_i32x4_s(e), f32x4.splat(LN_2)), f32x4.splat(1.000001), t);
  const low = join(line(-0.50000877, 0.33313563, t), line(-0.24920336, 0.20525444, t), t2);
  return join(first, join(low, line(-0.1857384, 0.11657806, t), f32x4.mul(t2, t2)), t2);
}

/** e^x, saturating at e^±80, where a wait is as good as none or as never. */
export function exponential(unbounded: v128): v128 {
  const x = f32x4.pmin(f32x4.pmax(unbounded, f32x4.splat(-80)), f32x4.splat(80));
  const rounded = line(ROUNDER, 1 / LN_2, x);
  const t = f32x4.sub(x, f32x4.mul(f32x4.sub(rounded, f32x4.splat(ROUNDER)), f32x4.splat(LN_2)));
  const t2 = f32x4.mul(t, t);
  const high = join(line(0.49998869, 0.16666505, t), line(0.041917546, 0.008369154, t), t2);
  const sum = join(f32x4.add(f32x4.splat(1), t), high, t2);
  return i32x4.add(sum, i32x4.shl(rounded, 23));
}

// With u a probability, its standard normal quantile is 2u − 1 times a smooth function of √(5 − ln(4u(1 − u))).
// Both functions take u as an odd integer over 2^31.

export function quantileArgument(numerator: v128): v128 {
  const below = f32x4.convert_i32x4_s(numerator);
  const above = f32x4.convert_i32x4_s(i32x4.sub(i32x4.splat(i32.MIN_VALUE), numerator));
  return logarithm(f32x4.mul(f32x4.mul(below, above), f32x4.splat(1.0 / 0x40000000 / 0x40000000)));
}

/** The quantile within a relative 1e-5, from `quantileArgument` of the same numerator. */
export function normalQuantile(numerator: v128, argument: v128): v128 {
  const centred = f32x4.convert_i32x4_s(i32x4.sub(numerator, i32x4.splat(0x40000000)));
  const s = f32x4.sub(f32x4.sqrt(f32x4.sub(f32x4.splat(5), argument)), f32x4.splat(3.6));
  const s2 = f32x4.mul(s, s);
  const s4 = f32x4.mul(s2, s2);
  const low = join(line(3.753845, 1.7998394, s), line(-0.12244167, 0.027035157, s), s2);
  const middle = join(line(0.011305508, -0.025922133, s), line(0.02512999, -0.0072071267, s), s2);
  const high = join(line(-0.007820967, 0.004984156, s), line(0.00075490346, -0.0007375496, s), s2);
  return f32x4.mul(join(low, join(middle, high, s4), s4), f32x4.mul(centred, f32x4.splat(1.0 / 0x40000000)));
}
