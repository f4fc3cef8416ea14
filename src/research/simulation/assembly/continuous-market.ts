// MarketStepper.gaussianStep, and the gain and risk of PlainSimulator.continuousStep, for a block.
import { MEAN_POSITION, MEAN_SQUARE } from './continuous-fills';
import { logarithm } from './functions';
import {
  accumulate,
  affine,
  BRIDGE_VARIANCE,
  DRIFT_GAIN,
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
  stepDrift,
  targetInventory,
  volOfVariance,
} from './parameters';
import { BRIDGE_SLOT, drawLaneWords, numerators, PRICE_SLOT, toNormals, VARIANCE_SLOT } from './random';

const QUADRATIC_LIMIT: f64 = 1.5;

// For each lane, with ν′ the variance at the step's end.
/** E[ν′] and std[ν′]. */
const MEAN = memory.data(8 * LANES, 64);
const DEVIATION = memory.data(8 * LANES, 64);
/** First std[ν′] / E[ν′], then (ν′ − E[ν′]) / std[ν′]. */
const SURPRISE = memory.data(8 * LANES, 64);
/** The mid's move for each unit of surprise. */
const LOADING = memory.data(8 * LANES, 64);

/** Moves the market under the step's positions. It leaves the variance's normals for the impact's shock. */
export function continuousMarket(step: i32, count: usize): void {
  drawLaneWords(step, PRICE_SLOT, FIRST_WORDS, count);
  drawLaneWords(step, VARIANCE_SLOT, SECOND_WORDS, count);
  toNormals(FIRST_WORDS, FIRST_DRAWS, count);
  toNormals(SECOND_WORDS, SECOND_DRAWS, count);
  describeVariance(count);
  drawSurprises(count);
  diffuse(count);
}

/** Adds the gain from the mid's path between the ends of steps, once a path has ended. */
export function addBridgeGain(count: usize): void {
  drawLaneWords(0, BRIDGE_SLOT, FIRST_WORDS, count);
  toNormals(FIRST_WORDS, FIRST_DRAWS, count);
  let i: usize = 0;
  do {
    accumulate(GAIN + i, f64x2.mul(f64x2.sqrt(v128.load(i, BRIDGE_VARIANCE)), loadWidened(FIRST_DRAWS + (i >> 1))));
    i += 16;
  } while (i < 8 * count);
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

function describeVariance(count: usize): void {
  const xi = f64x2.splat(volOfVariance);
  const meanAtZero = f64x2.splat(meanConstant);
  const meanPerVariance = f64x2.splat(meanSlope);
  const dispersionAtZero = f64x2.splat(dispersionConstant);
  const dispersionPerVariance = f64x2.splat(dispersionSlope);
  const covarianceAtZero = f64x2.splat(correlation * covarianceConstant);
  const covariancePerVariance = f64x2.splat(correlation * covarianceSlope);
  let i: usize = 0;
  do {
    const nu = v128.load(i, VARIANCE);
    const mean = affine(meanAtZero, meanPerVariance, nu);
    const scale = f64x2.sqrt(affine(dispersionAtZero, dispersionPerVariance, nu));
    const deviation = f64x2.mul(xi, scale);
    v128.store(i, mean, MEAN);
    v128.store(i, deviation, DEVIATION);
    v128.store(i, ratio(deviation, mean), SURPRISE);
    v128.store(i, ratio(affine(covarianceAtZero, covariancePerVariance, nu), scale), LOADING);
    i += 16;
  } while (i < 8 * count);
}

/** `standardSurprise` in market-step.ts. */
function drawSurprises(count: usize): void {
  const one = f64x2.splat(1);
  const half = f64x2.splat(0.5);
  let i: usize = 0;
  do {
    const z = loadWidened(SECOND_DRAWS + (i >> 1));
    const variation = v128.load(i, SURPRISE);
    const psi = f64x2.mul(variation, variation);
    const c = f64x2.sqrt(f64x2.sub(one, f64x2.mul(half, psi)));
    const g = f64x2.div(half, f64x2.add(one, c));
    const curvature = f64x2.mul(f64x2.mul(variation, g), f64x2.sub(f64x2.mul(z, z), one));
    let surprise = affine(curvature, f64x2.sqrt(f64x2.mul(c, g)), f64x2.add(z, z));
    const nearZero = f64x2.gt(psi, f64x2.splat(QUADRATIC_LIMIT));
    if (v128.any_true(nearZero)) {
      const exponential = inline.always(exponentialSurprise(variation, psi, SECOND_WORDS + (i >> 1)));
      surprise = v128.bitselect(exponential, surprise, nearZero);
    }
    v128.store(i, surprise, SURPRISE);
    i += 16;
  } while (i < 8 * count);
}

function diffuse(count: usize): void {
  const target = f64x2.splat(targetInventory);
  const drift = f64x2.splat(stepDrift);
  const drifts = stepDrift !== 0;
  const integralAtZero = f64x2.splat(integralConstant);
  const integralPerVariance = f64x2.splat(integralSlope);
  const integralPerChange = f64x2.splat(endWeight);
  let i: usize = 0;
  do {
    const surprise = v128.load(i, SURPRISE);
    const loading = v128.load(i, LOADING);
    const change = f64x2.mul(v128.load(i, DEVIATION), surprise);
    const expected = affine(integralAtZero, integralPerVariance, v128.load(i, VARIANCE));
    const integral = atLeastZero(affine(expected, integralPerChange, change));
    const unexplained = atLeastZero(ratio(f64x2.sub(expected, f64x2.mul(loading, loading)), expected));
    const remainder = f64x2.mul(f64x2.sqrt(f64x2.mul(integral, unexplained)), loadWidened(FIRST_DRAWS + (i >> 1)));
    const position = v128.load(i, MEAN_POSITION);
    const square = f64x2.mul(position, position);
    const scatter = atLeastZero(f64x2.sub(v128.load(i, MEAN_SQUARE), square));
    accumulate(GAIN + i, f64x2.mul(f64x2.add(position, target), affine(remainder, loading, surprise)));
    if (drifts) accumulate(DRIFT_GAIN + i, f64x2.mul(position, drift));
    accumulate(QUADRATIC_VARIATION + i, f64x2.mul(f64x2.add(square, scatter), integral));
    accumulate(BRIDGE_VARIANCE + i, f64x2.mul(scatter, integral));
    v128.store(i, atLeastZero(f64x2.add(v128.load(i, MEAN), change)), VARIANCE);
    i += 16;
  } while (i < 8 * count);
}
