// What OptionMarket.advance and PositionLedger.endStep do once the option has been marked, for a block.
import { accumulate, affine, INTEGRAL, LANES, MID_MOVE, QUADRATIC_VARIATION, VARIANCE } from '../lanes';
import {
  continuous,
  correlation,
  dt,
  hedged,
  longRunVariance,
  premiumReversion,
  reversion,
  riskPriceDrift,
  startInventory,
  startOptionInventory,
  volOfVariance,
} from '../parameters';
import { ARRAY, BRIDGES, CHANGES, GAINS, MARKS, MEANS, PRODUCT, SQUARES } from './lanes';

/** MARKS and VARIANCE at the step's start. */
const OPENING = memory.data(3 * 8 * LANES, 64);
const OPENING_VARIANCE = memory.data(8 * LANES, 64);
/** Over the step: Δ, Δ + ρξC_ν, the mean of ξ²C_ν², and the scatter of the exposure. */
const DELTA = memory.data(8 * LANES, 64);
const EXPOSURE = memory.data(8 * LANES, 64);
const VEGA_SQUARED = memory.data(8 * LANES, 64);
const SCATTER = memory.data(8 * LANES, 64);

/** Keeps the market as it stands, and starts the step's means from the positions. */
export function openLedger(count: usize): void {
  let i: usize = 0;
  do {
    const stock = v128.load(i, CHANGES);
    const option = v128.load(i, CHANGES + ARRAY);
    v128.store(i, stock, MEANS);
    v128.store(i, option, MEANS + ARRAY);
    v128.store(i, square(stock), SQUARES);
    v128.store(i, square(option), SQUARES + ARRAY);
    v128.store(i, f64x2.mul(stock, option), PRODUCT);
    v128.store(i, v128.load(i, MARKS), OPENING);
    v128.store(i, v128.load(i, MARKS + ARRAY), OPENING + ARRAY);
    v128.store(i, v128.load(i, MARKS + 2 * ARRAY), OPENING + 2 * ARRAY);
    v128.store(i, v128.load(i, VARIANCE), OPENING_VARIANCE);
    i += 16;
  } while (i < 8 * count);
}

/** Books the step that the market has just taken. */
export function closeLedger(count: usize): void {
  averageGreeks(count);
  if (hedged) {
    inline.always(bookRisk(count, true));
    bookHedge(count);
  } else inline.always(bookRisk(count, false));
}

function square(x: v128): v128 {
  return f64x2.mul(x, x);
}

/** The continuous scheme takes the mean of the step's two ends, and the paper's its start. */
function averageGreeks(count: usize): void {
  const half = f64x2.splat(continuous ? 0.5 : 0);
  const xi = f64x2.splat(volOfVariance);
  const rho = f64x2.splat(correlation);
  let i: usize = 0;
  do {
    const openingDelta = v128.load(i, OPENING + ARRAY);
    const openingVega = f64x2.mul(xi, v128.load(i, OPENING + 2 * ARRAY));
    const halfDelta = f64x2.mul(half, f64x2.sub(v128.load(i, MARKS + ARRAY), openingDelta));
    const halfVega = f64x2.mul(half, f64x2.sub(f64x2.mul(xi, v128.load(i, MARKS + 2 * ARRAY)), openingVega));
    const delta = f64x2.add(openingDelta, halfDelta);
    const vega = f64x2.add(openingVega, halfVega);
    v128.store(i, delta, DELTA);
    v128.store(i, affine(delta, rho, vega), EXPOSURE);
    v128.store(i, affine(square(vega), halfVega, halfVega), VEGA_SQUARED);
    v128.store(i, square(affine(halfDelta, rho, halfVega)), SCATTER);
    i += 16;
  } while (i < 8 * count);
}

function bookRisk(count: usize, isHedged: bool): void {
  const startStock = f64x2.splat(startInventory);
  const startOption = f64x2.splat(startOptionInventory);
  const unhedgeable = f64x2.splat(1 - correlation * correlation);
  let i: usize = 0;
  do {
    const q = v128.load(i, MEANS);
    const p = v128.load(i, MEANS + ARRAY);
    const integral = v128.load(i, INTEGRAL);
    const exposure = v128.load(i, EXPOSURE);
    const delta = v128.load(i, DELTA);
    const pp = f64x2.sub(v128.load(i, SQUARES + ARRAY), square(p));
    const qq = isHedged ? f64x2.mul(square(delta), pp) : f64x2.sub(v128.load(i, SQUARES), square(q));
    const qp = isHedged ? f64x2.neg(f64x2.mul(delta, pp)) : f64x2.sub(v128.load(i, PRODUCT), f64x2.mul(q, p));
    const cross = f64x2.mul(qp, exposure);
    const spanned = f64x2.mul(pp, square(exposure));
    const own = f64x2.mul(unhedgeable, v128.load(i, VEGA_SQUARED));
    accumulate(BRIDGES + i, f64x2.mul(qq, integral));
    accumulate(BRIDGES + ARRAY + i, f64x2.mul(cross, integral));
    accumulate(BRIDGES + 2 * ARRAY + i, f64x2.mul(affine(spanned, pp, own), integral));
    const option = f64x2.add(p, startOption);
    const optionSquared = affine(pp, option, option);
    accumulate(GAINS + ARRAY + i, f64x2.mul(option, f64x2.sub(v128.load(i, MARKS), v128.load(i, OPENING))));
    let risk = f64x2.mul(optionSquared, isHedged ? v128.load(i, VEGA_SQUARED) : f64x2.add(own, v128.load(i, SCATTER)));
    if (!isHedged) {
      const stock = f64x2.add(q, startStock);
      const scatter = f64x2.add(f64x2.add(qq, spanned), f64x2.add(cross, cross));
      risk = f64x2.add(risk, f64x2.add(square(affine(stock, option, exposure)), scatter));
      accumulate(GAINS + i, f64x2.mul(stock, v128.load(i, MID_MOVE)));
    }
    accumulate(QUADRATIC_VARIATION + i, f64x2.mul(risk, integral));
    i += 16;
  } while (i < 8 * count);
}

/** `deltaGain` of OptionMarket, times the short position. */
function bookHedge(count: usize): void {
  const startOption = f64x2.splat(startOptionInventory);
  const inflow = f64x2.splat(reversion * longRunVariance);
  const outflow = f64x2.splat(premiumReversion);
  const riskPrice = f64x2.splat(riskPriceDrift * Math.sqrt(dt));
  const followsIto = continuous;
  let i: usize = 0;
  do {
    let gain = f64x2.mul(v128.load(i, DELTA), v128.load(i, MID_MOVE));
    if (followsIto) {
      const integral = v128.load(i, INTEGRAL);
      const drift = f64x2.sub(inflow, affine(f64x2.mul(outflow, integral), riskPrice, f64x2.sqrt(integral)));
      const surprise = f64x2.sub(f64x2.sub(v128.load(i, VARIANCE), v128.load(i, OPENING_VARIANCE)), drift);
      const move = f64x2.sub(v128.load(i, MARKS), v128.load(i, OPENING));
      gain = f64x2.sub(move, f64x2.mul(v128.load(i, OPENING + 2 * ARRAY), surprise));
    }
    accumulate(GAINS + i, f64x2.neg(f64x2.mul(f64x2.add(v128.load(i, MEANS + ARRAY), startOption), gain)));
    i += 16;
  } while (i < 8 * count);
}
