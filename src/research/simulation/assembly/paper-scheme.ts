// PlainSimulator.paperStep and MarketStepper.binomialStep, for a block.
import {
  accumulate,
  affine,
  BID_FILLS,
  CHANGE,
  DRIFT_GAIN,
  FIRST_DRAWS,
  FIRST_WORDS,
  GAIN,
  IMPACT,
  IMPACT_GAIN,
  IMPACT_MOVE,
  INTEGRAL,
  loadWidened,
  MID_MOVE,
  QUADRATIC_VARIATION,
  QUOTES,
  REVENUE,
  SECOND_DRAWS,
  SECOND_WORDS,
  VARIANCE,
} from './lanes';
import {
  arrivalDecay,
  correlation,
  dt,
  hasImpact,
  logArrivals,
  longRunVariance,
  reversion,
  startInventory,
  stepDrift,
  targetInventory,
  volOfVariance,
} from './parameters';
import { askPair, bidPair } from './quote';
import { drawLaneWords, PRICE_SLOT, signs, toLogUniforms, VARIANCE_SLOT } from './random';

/** Fills at the current quotes, then moves the market. It leaves the step's two words for the impact's shock. */
export function paperStep(step: i32, count: usize): void {
  drawLaneWords(step, PRICE_SLOT, FIRST_WORDS, count);
  drawLaneWords(step, VARIANCE_SLOT, SECOND_WORDS, count);
  toLogUniforms(FIRST_WORDS, FIRST_DRAWS, count);
  toLogUniforms(SECOND_WORDS, SECOND_DRAWS, count);
  fill(count);
  inline.always(diffuse(count, true));
}

/** Moves each lane's VARIANCE, and writes the step's MID_MOVE and INTEGRAL. */
export function paperMarket(step: i32, count: usize): void {
  drawLaneWords(step, PRICE_SLOT, FIRST_WORDS, count);
  drawLaneWords(step, VARIANCE_SLOT, SECOND_WORDS, count);
  inline.always(diffuse(count, false));
}

/** u < A dt e^(−kδ) is tested as ln u + kδ < ln(A dt), which no distance can overflow. */
function fill(count: usize): void {
  const k = f64x2.splat(arrivalDecay);
  const threshold = f64x2.splat(logArrivals);
  const one = f64x2.splat(1);
  const withImpact = hasImpact;
  let i: usize = 0;
  do {
    const bid = bidPair(QUOTES + 2 * i);
    const ask = askPair(QUOTES + 2 * i);
    const bought = f64x2.lt(affine(loadWidened(FIRST_DRAWS + (i >> 1)), k, bid), threshold);
    const sold = f64x2.lt(affine(loadWidened(SECOND_DRAWS + (i >> 1)), k, ask), threshold);
    const net = f64x2.sub(v128.and(bought, one), v128.and(sold, one));
    accumulate(REVENUE + i, f64x2.add(v128.and(bought, bid), v128.and(sold, ask)));
    accumulate(BID_FILLS + i, v128.and(bought, one));
    const change = f64x2.add(v128.load(i, CHANGE), net);
    v128.store(i, change, CHANGE);
    if (withImpact) {
      const fall = f64x2.mul(net, v128.load(i, IMPACT));
      const loss = f64x2.mul(fall, f64x2.add(change, f64x2.splat(startInventory)));
      accumulate(IMPACT_MOVE + i, f64x2.neg(fall));
      accumulate(IMPACT_GAIN + i, f64x2.neg(loss));
      accumulate(QUADRATIC_VARIATION + i, f64x2.mul(loss, loss));
    }
    i += 16;
  } while (i < 8 * count);
}

/** A stock's position is booked on the way, which saves a pass. */
function diffuse(count: usize, booksPosition: bool): void {
  const length = f64x2.splat(dt);
  const start = f64x2.splat(startInventory);
  const target = f64x2.splat(targetInventory);
  const drift = f64x2.splat(stepDrift);
  const drifts = stepDrift !== 0;
  const alpha = f64x2.splat(longRunVariance);
  const pull = f64x2.splat(reversion);
  const shared = f64x2.splat(volOfVariance * correlation);
  const own = f64x2.splat(volOfVariance * Math.sqrt(1 - correlation * correlation));
  let i: usize = 0;
  do {
    const priceSign = signs(FIRST_WORDS + (i >> 1));
    const shock = f64x2.add(v128.xor(shared, priceSign), v128.xor(own, signs(SECOND_WORDS + (i >> 1))));
    const nu = v128.load(i, VARIANCE);
    const root = f64x2.sqrt(f64x2.mul(nu, length));
    if (booksPosition) {
      const q = f64x2.add(v128.load(i, CHANGE), start);
      const exposure = f64x2.mul(q, root);
      accumulate(GAIN + i, v128.xor(affine(exposure, target, root), priceSign));
      if (drifts) accumulate(DRIFT_GAIN + i, f64x2.mul(q, drift));
      accumulate(QUADRATIC_VARIATION + i, f64x2.mul(exposure, exposure));
    } else {
      v128.store(i, v128.xor(root, priceSign), MID_MOVE);
      v128.store(i, f64x2.mul(nu, length), INTEGRAL);
    }
    const next = affine(affine(nu, pull, f64x2.sub(alpha, nu)), shock, root);
    v128.store(i, f64x2.pmax(next, f64x2.splat(0)), VARIANCE);
    i += 16;
  } while (i < 8 * count);
}
