// MarketStepper.gaussianStep, for a block. The shocks are shaped in 32-bit floats, in units that make the usual variance
// and the step both 1. The means that they are added to, and all sums over steps, are 64-bit.
import { affine4, logarithm, narrowed } from './functions';
import {
  affine,
  FIRST_DRAWS,
  FIRST_KEY,
  INTEGRAL,
  LANES,
  loadWidened,
  MID_MOVE,
  SECOND_DRAWS,
  SECOND_KEY,
  VARIANCE,
} from './lanes';
import {
  correlation,
  covarianceConstant,
  covarianceSlope,
  dispersionConstant,
  dispersionSlope,
  endWeight,
  integralConstant,
  integralSlope,
  meanConstant,
  meanSlope,
  timeUnit,
  varianceUnit,
  volOfVariance,
} from './parameters';
import { drawFolded, NORMAL_TABLE, PRICE_SLOT, readQuantiles } from './random';

const QUADRATIC_LIMIT: f32 = 1.5;
/** Below this ψ, two terms of a series in it are as exact as a 32-bit float. */
const SERIES_LIMIT: f32 = 0.02;
/** Stands for 0 in a divisor whose dividend is 0 too. */
const TINY: f32 = 1e-30;

// For each lane, in 32-bit floats, with ν′ the variance at the step's end.
export const VARIANCE_NORMAL = memory.data(4 * LANES, 64);
/** First E[∫ν dt], then the mid's move. */
const PRICE = memory.data(4 * LANES, 64);
/** First std[ν′], then ν′ − E[ν′]. */
const DEVIATION = memory.data(4 * LANES, 64);
/** std[ν′] / E[ν′], and (ν′ − E[ν′]) / std[ν′]. */
const VARIATION = memory.data(4 * LANES, 64);
const SURPRISE = memory.data(4 * LANES, 64);
/** The mid's move for each unit of surprise. */
const LOADING = memory.data(4 * LANES, 64);

/** Moves each lane's VARIANCE, and writes the step's MID_MOVE and INTEGRAL. */
export function continuousMarket(step: i32, count: usize): void {
  drawFolded(step, PRICE_SLOT, FIRST_KEY, SECOND_KEY, count);
  describeVariance(count);
  drawSurprises(count);
  drawMoves(count);
  widen(count);
}

function four(value: f64): v128 {
  return f32x4.splat(f32(value));
}

function ratio(a: v128, b: v128): v128 {
  return f32x4.div(a, f32x4.pmax(b, f32x4.splat(TINY)));
}

function describeVariance(count: usize): void {
  const area = varianceUnit * timeUnit;
  const perUnit = f64x2.splat(1 / varianceUnit);
  const xi = four(volOfVariance * Math.sqrt(timeUnit / varianceUnit));
  const meanAtZero = four(meanConstant / varianceUnit);
  const meanPerVariance = four(meanSlope);
  const dispersionAtZero = four(dispersionConstant / area);
  const dispersionPerVariance = four(dispersionSlope / timeUnit);
  const covarianceAtZero = four((correlation * covarianceConstant) / area);
  const covariancePerVariance = four((correlation * covarianceSlope) / timeUnit);
  const integralAtZero = four(integralConstant / area);
  const integralPerVariance = four(integralSlope / timeUnit);
  let i: usize = 0;
  do {
    const low = f64x2.mul(v128.load(2 * i, VARIANCE), perUnit);
    const nu = inline.always(narrowed(low, f64x2.mul(v128.load(2 * i, VARIANCE + 16), perUnit)));
    const scale = f32x4.sqrt(affine4(dispersionAtZero, dispersionPerVariance, nu));
    const deviation = f32x4.mul(xi, scale);
    v128.store(i, affine4(integralAtZero, integralPerVariance, nu), PRICE);
    v128.store(i, deviation, DEVIATION);
    v128.store(i, inline.always(ratio(deviation, affine4(meanAtZero, meanPerVariance, nu))), VARIATION);
    v128.store(i, inline.always(ratio(affine4(covarianceAtZero, covariancePerVariance, nu), scale)), LOADING);
    i += 16;
  } while (i < 4 * count);
}

/** `linear · z + variation · g · (z² − 1)` */
function squaredNormal(linear: v128, g: v128, variation: v128, z: v128): v128 {
  return affine4(f32x4.mul(linear, z), f32x4.mul(variation, g), f32x4.sub(f32x4.mul(z, z), f32x4.splat(1)));
}

/** `standardSurprise` in market-step.ts, for the four lanes from byte `i`. */
function anySurprise(i: usize): v128 {
  const one = f32x4.splat(1);
  const variation = v128.load(i, VARIATION);
  const psi = f32x4.mul(variation, variation);
  const c = f32x4.sqrt(affine4(one, f32x4.splat(-0.5), psi));
  const g = f32x4.div(f32x4.splat(0.5), f32x4.add(one, c));
  const root = f32x4.sqrt(f32x4.mul(c, g));
  const quadratic = squaredNormal(f32x4.add(root, root), g, variation, v128.load(i, VARIANCE_NORMAL));
  const nearZero = f32x4.gt(psi, f32x4.splat(QUADRATIC_LIMIT));
  if (!v128.any_true(nearZero)) return quadratic;
  // 1 − u, from the folded uniform.
  const fromEnd = f32x4.mul(v128.load(i, SECOND_DRAWS), f32x4.splat(0.5 / 0x40000000));
  const above = f32x4.sub(v128.andnot(one, i32x4.shr_s(fromEnd, 31)), fromEnd);
  const inverse = f32x4.mul(f32x4.splat(0.5), f32x4.add(psi, one));
  const odds = f32x4.div(one, f32x4.mul(inverse, above));
  const level = v128.and(f32x4.mul(logarithm(odds), inverse), f32x4.gt(odds, one));
  return v128.bitselect(f32x4.div(f32x4.sub(level, one), variation), quadratic, nearZero);
}

/** Most steps are short enough for the series, which needs no root. The others follow in a loop of their own. */
function drawSurprises(count: usize): void {
  let largest = f32x4.splat(0);
  let i: usize = 0;
  do {
    const z = inline.always(readQuantiles(NORMAL_TABLE, SECOND_DRAWS + i));
    const variation = v128.load(i, VARIATION);
    const psi = f32x4.mul(variation, variation);
    const linear = affine4(f32x4.splat(1), psi, affine4(four(-1.0 / 16), four(-9.0 / 512), psi));
    const g = affine4(f32x4.splat(0.25), psi, affine4(four(1.0 / 32), four(1.0 / 128), psi));
    largest = f32x4.pmax(largest, psi);
    v128.store(i, z, VARIANCE_NORMAL);
    v128.store(i, inline.always(squaredNormal(linear, g, variation, z)), SURPRISE);
    i += 16;
  } while (i < 4 * count);
  if (!v128.any_true(f32x4.gt(largest, f32x4.splat(SERIES_LIMIT)))) return;
  i = 0;
  do {
    const variation = v128.load(i, VARIATION);
    const large = f32x4.gt(f32x4.mul(variation, variation), f32x4.splat(SERIES_LIMIT));
    v128.store(i, v128.bitselect(inline.always(anySurprise(i)), v128.load(i, SURPRISE), large), SURPRISE);
    i += 16;
  } while (i < 4 * count);
}

function drawMoves(count: usize): void {
  const integralPerChange = four(endWeight / timeUnit);
  const zero = f32x4.splat(0);
  let i: usize = 0;
  do {
    const surprise = v128.load(i, SURPRISE);
    const loading = v128.load(i, LOADING);
    const expected = v128.load(i, PRICE);
    const change = f32x4.mul(v128.load(i, DEVIATION), surprise);
    const integral = f32x4.pmax(affine4(expected, integralPerChange, change), zero);
    const unexplained = inline.always(ratio(f32x4.sub(expected, f32x4.mul(loading, loading)), expected));
    const remainder = f32x4.sqrt(f32x4.mul(integral, f32x4.pmax(unexplained, zero)));
    const z = inline.always(readQuantiles(NORMAL_TABLE, FIRST_DRAWS + i));
    v128.store(i, change, DEVIATION);
    v128.store(i, affine4(f32x4.mul(loading, surprise), remainder, z), PRICE);
    i += 16;
  } while (i < 4 * count);
}

function widen(count: usize): void {
  const unit = f64x2.splat(varianceUnit);
  const priceUnit = f64x2.splat(Math.sqrt(varianceUnit * timeUnit));
  const meanAtZero = f64x2.splat(meanConstant);
  const meanPerVariance = f64x2.splat(meanSlope);
  const integralAtZero = f64x2.splat(integralConstant);
  const integralPerVariance = f64x2.splat(integralSlope);
  const integralPerChange = f64x2.splat(endWeight);
  const zero = f64x2.splat(0);
  let i: usize = 0;
  do {
    const nu = v128.load(2 * i, VARIANCE);
    const change = f64x2.mul(loadWidened(DEVIATION + i), unit);
    const expected = affine(integralAtZero, integralPerVariance, nu);
    v128.store(2 * i, f64x2.pmax(affine(expected, integralPerChange, change), zero), INTEGRAL);
    v128.store(2 * i, f64x2.pmax(f64x2.add(affine(meanAtZero, meanPerVariance, nu), change), zero), VARIANCE);
    v128.store(2 * i, f64x2.mul(loadWidened(PRICE + i), priceUnit), MID_MOVE);
    i += 8;
  } while (i < 4 * count);
}
