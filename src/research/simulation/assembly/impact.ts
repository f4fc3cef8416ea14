// Moves η after the variance has moved.
import { VARIANCE_NORMAL } from './continuous-market';
import {
  affine,
  FIRST_DRAWS,
  FIRST_WORDS,
  IMPACT,
  LANES,
  LOG_IMPACT,
  loadWidened,
  SECOND_WORDS,
  VARIANCE,
} from './lanes';
import {
  continuous,
  coordinatedImpact,
  correlation,
  impactDrift,
  impactOwnShock,
  impactProduct,
  impactSharedShock,
  stochasticImpact,
  varianceFloor,
} from './parameters';
import { drawLaneWords, drawNormals, IMPACT_SLOT, signs } from './random';

const IMPACT_WORDS = memory.data(4 * LANES, 64);

export function moveImpact(step: i32, count: usize): void {
  if (coordinatedImpact) followVariance(count);
  if (!stochasticImpact) return;
  if (continuous) shockNormally(step, count);
  else shockBinomially(step, count);
  for (let i: usize = 0; i < 8 * count; i += 8) store<f64>(i, Math.exp(load<f64>(i, LOG_IMPACT)), IMPACT);
}

function followVariance(count: usize): void {
  const product = f64x2.splat(impactProduct);
  const floor = f64x2.splat(varianceFloor);
  let i: usize = 0;
  do {
    v128.store(i, f64x2.div(product, f64x2.pmax(v128.load(i, VARIANCE), floor)), IMPACT);
    i += 16;
  } while (i < 8 * count);
}

function shock(lane: usize, varianceShock: v128, ownShock: v128): void {
  const drifted = f64x2.add(v128.load(lane, LOG_IMPACT), f64x2.splat(impactDrift));
  const shared = affine(drifted, f64x2.splat(impactSharedShock), varianceShock);
  v128.store(lane, affine(shared, f64x2.splat(impactOwnShock), ownShock), LOG_IMPACT);
}

function shockNormally(step: i32, count: usize): void {
  drawNormals(step, IMPACT_SLOT, FIRST_DRAWS, count);
  let i: usize = 0;
  do {
    inline.always(shock(i, loadWidened(VARIANCE_NORMAL + (i >> 1)), loadWidened(FIRST_DRAWS + (i >> 1))));
    i += 16;
  } while (i < 8 * count);
}

function shockBinomially(step: i32, count: usize): void {
  drawLaneWords(step, IMPACT_SLOT, IMPACT_WORDS, count);
  const shared = f64x2.splat(correlation);
  const own = f64x2.splat(Math.sqrt(1 - correlation * correlation));
  let i: usize = 0;
  do {
    const varianceShock = f64x2.add(v128.xor(shared, signs(FIRST_WORDS + i)), v128.xor(own, signs(SECOND_WORDS + i)));
    inline.always(shock(2 * i, varianceShock, v128.xor(f64x2.splat(1), signs(IMPACT_WORDS + i))));
    i += 8;
  } while (i < 4 * count);
}
