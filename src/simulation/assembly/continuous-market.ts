// MarketStepper.gaussianStep, and the gain and risk of PlainSimulator.continuousStep, for a block.
import { MEAN_POSITION, MEAN_SQUARE } from './continuous-fills';
import { logarithm } from './functions';
import {
  accumulate,
  affine,
  BRIDGE_VARIANCE,
  FIRST_DRAWS,
  FIRST_WORDS,
  GAIN,
  LANES,
  loadWidened,
  QUADRATIC_VARIATION,
  SECOND_DRAWS,
  SECOND_WORDS,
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
  volOfVariance,
} from './parameters';
import { BRIDGE_SLOT, drawLaneWords, numerators, PRICE_SLOT, toNormals, VARIANCE_SLOT } from './random';

const QUADRATIC_LIMIT: f64 = 1.5;

/** For each lane: std[ν′] / ξ, and (ν′ − E[ν′]) / std[ν′]. */
const SCALE = memory.data(8 * LANES, 64);
const SURPRISE = memory.data(8 * LANES, 64);

/** Moves the market under the step's positions. It leaves the variance's normals for the impact's shock. */
export function continuousMarket(step: i32, count: usize): void {
  drawLaneWords(step, PRICE_SLOT, FIRST_WORDS, count);
  drawLaneWords(step, VARIANCE_SLOT, SECOND_WORDS, count);
  toNormals(FIRST_WORDS, FIRST_DRAWS, count);
  toNormals(SECOND_WORDS, SECOND_DRAWS, count);
  drawSurprises(count);
  diffuse(count);
}

/** Adds the gain from the mid's path between the ends of steps, once a path has ended. */
export function addBridgeGain(count: usize): void {
  drawLaneWords(0, BRIDGE_SLOT, FIRST_WORDS, count);
  toNormals(FIRST_WORDS, FIRST_DRAWS, count);
  for (let i: usize = 0; i < 8 * count; i += 16) {
    accumulate(GAIN + i, f64x2.mul(f64x2.sqrt(v128.load(i, BRIDGE_VARIANCE)), loadWidened(FIRST_DRAWS + (i >> 1))));
  }
}

function inVariance(constant: f64, slope: f64, nu: v128): v128 {
  return affine(f64x2.splat(constant), f64x2.splat(slope), nu);
}

function atLeastZero(x: v128): v128 {
  return f64x2.pmax(x, f64x2.splat(0));
}

/** a / b, or 0 where b is 0. */
function ratio(a: v128, b: v128): v128 {
  return v128.and(f64x2.div(a, b), f64x2.gt(b, f64x2.splat(0)));
}

function exponentialSurprise(variation: v128, psi: v128, words: usize): v128 {
  const one = f64x2.splat(1);
  const u = f64x2.mul(f64x2.convert_low_i32x4_s(numerators(v128.load64_zero(words))), f64x2.splat(0.5 / 0x40000000));
  const positive = f64x2.div(f64x2.splat(2), f64x2.add(psi, one));
  const odds = f64x2.div(positive, f64x2.sub(one, u));
  const level = f64x2.div(f64x2.promote_low_f32x4(logarithm(f32x4.demote_f64x2_zero(odds))), positive);
  return f64x2.div(f64x2.sub(v128.and(level, f64x2.gt(odds, one)), one), variation);
}

function drawSurprises(count: usize): void {
  const one = f64x2.splat(1);
  const half = f64x2.splat(0.5);
  for (let i: usize = 0; i < 8 * count; i += 16) {
    const nu = v128.load(i, VARIANCE);
    const z = loadWidened(SECOND_DRAWS + (i >> 1));
    const scale = f64x2.sqrt(inVariance(dispersionConstant, dispersionSlope, nu));
    const variation = ratio(f64x2.mul(f64x2.splat(volOfVariance), scale), inVariance(meanConstant, meanSlope, nu));
    const psi = f64x2.mul(variation, variation);
    const c = f64x2.sqrt(f64x2.sub(one, f64x2.mul(half, psi)));
    const g = f64x2.div(half, f64x2.add(one, c));
    const curvature = f64x2.mul(f64x2.mul(variation, g), f64x2.sub(f64x2.mul(z, z), one));
    let surprise = affine(curvature, f64x2.sqrt(f64x2.mul(c, g)), f64x2.add(z, z));
    const nearZero = f64x2.gt(psi, f64x2.splat(QUADRATIC_LIMIT));
    if (v128.any_true(nearZero)) {
      surprise = v128.bitselect(
        inline.always(exponentialSurprise(variation, psi, SECOND_WORDS + (i >> 1))),
        surprise,
        nearZero,
      );
    }
    v128.store(i, scale, SCALE);
    v128.store(i, surprise, SURPRISE);
  }
}

function diffuse(count: usize): void {
  for (let i: usize = 0; i < 8 * count; i += 16) {
    const nu = v128.load(i, VARIANCE);
    const scale = v128.load(i, SCALE);
    const surprise = v128.load(i, SURPRISE);
    const change = f64x2.mul(f64x2.mul(f64x2.splat(volOfVariance), scale), surprise);
    const expected = inVariance(integralConstant, integralSlope, nu);
    const integral = atLeastZero(affine(expected, f64x2.splat(endWeight), change));
    const loading = ratio(inVariance(correlation * covarianceConstant, correlation * covarianceSlope, nu), scale);
    const unexplained = atLeastZero(ratio(f64x2.sub(expected, f64x2.mul(loading, loading)), expected));
    const remainder = f64x2.mul(f64x2.sqrt(f64x2.mul(integral, unexplained)), loadWidened(FIRST_DRAWS + (i >> 1)));
    const position = v128.load(i, MEAN_POSITION);
    const square = f64x2.mul(position, position);
    const scatter = atLeastZero(f64x2.sub(v128.load(i, MEAN_SQUARE), square));
    accumulate(GAIN + i, f64x2.mul(position, affine(remainder, loading, surprise)));
    accumulate(QUADRATIC_VARIATION + i, f64x2.mul(f64x2.add(square, scatter), integral));
    accumulate(BRIDGE_VARIANCE + i, f64x2.mul(scatter, integral));
    v128.store(i, atLeastZero(f64x2.add(inVariance(meanConstant, meanSlope, nu), change)), VARIANCE);
  }
}
