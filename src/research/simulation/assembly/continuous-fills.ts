// The fills of PlainSimulator.continuousStep and what the position gains meanwhile, for a block.
import { ACTIVE_FIRST_KEY, ACTIVE_SECOND_KEY, appendFilled, FILLED, listAll, mayGoOn, relist, WAIT } from './fill-list';
import { affine4, exponential, narrowed } from './functions';
import {
  ACTIVE,
  accumulate,
  BID_FILLS,
  BRIDGE_VARIANCE,
  CHANGE,
  DRIFT_GAIN,
  FIRST_DRAWS,
  FIRST_KEY,
  GAIN,
  IMPACT,
  IMPACT_GAIN,
  IMPACT_MOVE,
  INTEGRAL,
  LANES,
  loadWidened,
  MEAN_CHANGE,
  MEAN_SQUARE,
  MID_MOVE,
  QUADRATIC_VARIATION,
  QUOTES,
  REVENUE,
  SECOND_DRAWS,
  SECOND_KEY,
} from './lanes';
import { arrivalDecay, hasImpact, logArrivals, startInventory, stepDrift, targetInventory } from './parameters';
import { quote } from './quote';
import { BRIDGE_SLOT, drawFolded, drawNormals, FILL_SLOTS, LOG_WAIT_TABLE, readQuantiles } from './random';

/** By place in the list: 8 when the next fill is a sale, else 0, which is its offset in a pair of bid and ask. */
const SIDE = memory.data(4 * LANES, 64);
/** By side: the change in inventory, and in the count of purchases. */
const DIRECTION = memory.data<f64>([1, -1]);
const PURCHASES = memory.data<f64>([1, 0]);

/** Runs a step's fills from the current quotes. Returns false if they never end. */
export function continuousFills(step: i32, count: usize): bool {
  let active = count;
  drawFolded(step, FILL_SLOTS, FIRST_KEY, SECOND_KEY, count);
  for (let round: u32 = 0; ; round++) {
    raceSides(active);
    active = listFilled(active);
    if (active === 0) break;
    if (!mayGoOn(round)) return false;
    if (hasImpact) inline.always(bookFills(active, true));
    else inline.always(bookFills(active, false));
    quote(active, count);
    drawFolded(step, FILL_SLOTS + 2 * (round + 1), ACTIVE_FIRST_KEY, ACTIVE_SECOND_KEY, active);
  }
  listAll(count);
  return true;
}

/** A side waits −ln u / (λ dt) steps. Their logarithms decide which comes first, so only the winner needs a power. */
function raceSides(active: usize): void {
  const k = f32x4.splat(f32(arrivalDecay));
  let i: usize = 0;
  do {
    const low = inline.always(narrowed(v128.load(4 * i, QUOTES), v128.load(4 * i, QUOTES + 16)));
    const high = inline.always(narrowed(v128.load(4 * i, QUOTES + 32), v128.load(4 * i, QUOTES + 48)));
    const bidDraws = inline.always(readQuantiles(LOG_WAIT_TABLE, FIRST_DRAWS + i));
    const askDraws = inline.always(readQuantiles(LOG_WAIT_TABLE, SECOND_DRAWS + i));
    const bid = affine4(bidDraws, k, v128.shuffle<f32>(low, high, 0, 2, 4, 6));
    const ask = affine4(askDraws, k, v128.shuffle<f32>(low, high, 1, 3, 5, 7));
    v128.store(i, f32x4.pmin(bid, ask), WAIT);
    v128.store(i, v128.and(f32x4.lt(ask, bid), i32x4.splat(8)), SIDE);
    i += 16;
  } while (i < 4 * active);
}

function listFilled(active: usize): usize {
  const logRate = f32x4.splat(f32(logArrivals));
  let end: usize = 0;
  let i: usize = 0;
  do {
    end = inline.always(appendFilled(i, inline.always(exponential(f32x4.sub(v128.load(i, WAIT), logRate))), end));
    i += 16;
  } while (i < 4 * active);
  return end / 4;
}

/** Books each listed fill, and makes the lanes that filled the new list. */
function bookFills(filled: usize, withImpact: bool): void {
  let to: usize = 0;
  do {
    const from = load<usize>(to, FILLED);
    const lane = load<usize>(from, ACTIVE);
    const side = load<usize>(from, SIDE);
    const direction = load<f64>(side, DIRECTION);
    const before = load<f64>(lane, CHANGE);
    const after = before + direction;
    const shift = direction * inline.always(relist(from, to, lane));
    store<f64>(lane, after, CHANGE);
    store<f64>(lane, load<f64>(lane, REVENUE) + load<f64>(4 * from + side, QUOTES), REVENUE);
    store<f64>(lane, load<f64>(lane, BID_FILLS) + load<f64>(side, PURCHASES), BID_FILLS);
    store<f64>(lane, load<f64>(lane, MEAN_CHANGE) + shift, MEAN_CHANGE);
    store<f64>(lane, load<f64>(lane, MEAN_SQUARE) + shift * (before + after), MEAN_SQUARE);
    if (withImpact) {
      const fall = direction * load<f64>(lane, IMPACT);
      const loss = fall * (startInventory + after);
      store<f64>(lane, load<f64>(lane, IMPACT_MOVE) - fall, IMPACT_MOVE);
      store<f64>(lane, load<f64>(lane, IMPACT_GAIN) - loss, IMPACT_GAIN);
      store<f64>(lane, load<f64>(lane, QUADRATIC_VARIATION) + loss * loss, QUADRATIC_VARIATION);
    }
    to += 4;
  } while (to < 4 * filled);
}

/** `PlainSimulator.hold`, once the market has moved. It also opens the next step's means. */
export function holdPositions(count: usize): void {
  const start = f64x2.splat(startInventory);
  const target = f64x2.splat(targetInventory);
  const drift = f64x2.splat(stepDrift);
  const drifts = stepDrift !== 0;
  let i: usize = 0;
  do {
    const mean = v128.load(i, MEAN_CHANGE);
    const integral = v128.load(i, INTEGRAL);
    const position = f64x2.add(mean, start);
    const scatter = f64x2.sub(v128.load(i, MEAN_SQUARE), f64x2.mul(mean, mean));
    const change = v128.load(i, CHANGE);
    accumulate(GAIN + i, f64x2.mul(f64x2.add(position, target), v128.load(i, MID_MOVE)));
    accumulate(QUADRATIC_VARIATION + i, f64x2.mul(f64x2.mul(position, position), integral));
    accumulate(BRIDGE_VARIANCE + i, f64x2.mul(scatter, integral));
    if (drifts) accumulate(DRIFT_GAIN + i, f64x2.mul(position, drift));
    v128.store(i, change, MEAN_CHANGE);
    v128.store(i, f64x2.mul(change, change), MEAN_SQUARE);
    i += 16;
  } while (i < 8 * count);
}

/** Adds the gain and the risk from the mid's path between the ends of steps, once a path has ended. */
export function addBridge(count: usize): void {
  drawNormals(0, BRIDGE_SLOT, FIRST_DRAWS, count);
  let i: usize = 0;
  do {
    const variance = f64x2.pmax(v128.load(i, BRIDGE_VARIANCE), f64x2.splat(0));
    accumulate(GAIN + i, f64x2.mul(f64x2.sqrt(variance), loadWidened(FIRST_DRAWS + (i >> 1))));
    accumulate(QUADRATIC_VARIATION + i, variance);
    i += 16;
  } while (i < 8 * count);
}
