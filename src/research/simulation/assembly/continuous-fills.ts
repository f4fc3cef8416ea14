// The fills of PlainSimulator.continuousStep, for a block. Each round gives every listed lane its next fill, and drops
// from the list the lanes whose next fill would come after the step's end.
import { exponential } from './functions';
import { keepAlive } from './host';
import {
  ACTIVE,
  activateAll,
  BID_FILLS,
  CHANGE,
  FIRST_DRAWS,
  FIRST_KEY,
  FIRST_WORDS,
  IMPACT,
  IMPACT_GAIN,
  IMPACT_MOVE,
  LANES,
  QUADRATIC_VARIATION,
  QUOTES,
  REVENUE,
  SECOND_DRAWS,
  SECOND_KEY,
  SECOND_WORDS,
} from './lanes';
import { arrivalDecay, hasImpact, logArrivals, maxFills, startInventory } from './parameters';
import { askPair, bidPair, quote } from './quote';
import { drawWords, FILL_SLOTS, toLogUniforms } from './random';

const ROUNDS_PER_KEEP_ALIVE: u32 = 4096;

/** For each lane: the means over the step of its inventory and of the square of its inventory. */
export const MEAN_POSITION = memory.data(8 * LANES, 64);
export const MEAN_SQUARE = memory.data(8 * LANES, 64);

// By place in the list.
const ACTIVE_FIRST_KEY = memory.data(4 * LANES, 64);
const ACTIVE_SECOND_KEY = memory.data(4 * LANES, 64);
/** The part of the step that is left. */
const REMAINING = memory.data(8 * LANES, 64);
/** The wait for the next fill, in steps. */
const WAIT = memory.data(4 * LANES, 64);
/** −1 when the next fill is a sale, else 0. */
const SELLS = memory.data(4 * LANES, 64);
/** The places whose next fill comes in time, each as its byte offset in a 32-bit array. */
const FILLED = memory.data(4 * LANES + 4, 64);

/** Runs a step's fills from the current quotes. Returns false if they never end. */
export function continuousFills(step: i32, count: usize): bool {
  openStep(count);
  let active = count;
  for (let round: u32 = 0; ; round++) {
    drawWords(step, FILL_SLOTS + 2 * round, ACTIVE_FIRST_KEY, ACTIVE_SECOND_KEY, FIRST_WORDS, active);
    drawWords(step, FILL_SLOTS + 2 * round + 1, ACTIVE_FIRST_KEY, ACTIVE_SECOND_KEY, SECOND_WORDS, active);
    toLogUniforms(FIRST_WORDS, FIRST_DRAWS, active);
    toLogUniforms(SECOND_WORDS, SECOND_DRAWS, active);
    drawWaits(active);
    active = listFilled(active);
    if (active === 0) break;
    if (f64(round) >= maxFills) return false;
    if ((round + 1) % ROUNDS_PER_KEEP_ALIVE === 0) keepAlive();
    bookFills(active);
    quote(active, count);
  }
  activateAll(count);
  return true;
}

function openStep(count: usize): void {
  memory.copy(ACTIVE_FIRST_KEY, FIRST_KEY, 4 * count);
  memory.copy(ACTIVE_SECOND_KEY, SECOND_KEY, 4 * count);
  const start = f64x2.splat(startInventory);
  let i: usize = 0;
  do {
    const q = f64x2.add(v128.load(i, CHANGE), start);
    v128.store(i, q, MEAN_POSITION);
    v128.store(i, f64x2.mul(q, q), MEAN_SQUARE);
    v128.store(i, f64x2.splat(1), REMAINING);
    i += 16;
  } while (i < 8 * count);
}

/** −ln u / (λ dt) for four places, from their distances in two pairs. */
function waits(first: v128, second: v128, logUniforms: v128, k: v128, logRate: v128): v128 {
  const low = f32x4.demote_f64x2_zero(f64x2.sub(f64x2.mul(first, k), logRate));
  const high = f32x4.demote_f64x2_zero(f64x2.sub(f64x2.mul(second, k), logRate));
  // A uniform next to 1 rounds to it, and a wait of 0 would fill a closed side.
  const unitWait = f32x4.pmax(f32x4.neg(logUniforms), f32x4.splat(1e-8));
  return f32x4.mul(unitWait, exponential(v128.shuffle<f64>(low, high, 0, 2)));
}

function drawWaits(active: usize): void {
  const k = f64x2.splat(arrivalDecay);
  const logRate = f64x2.splat(logArrivals);
  let i: usize = 0;
  do {
    const at = QUOTES + 4 * i;
    const bid = inline.always(waits(bidPair(at), bidPair(at + 32), v128.load(i, FIRST_DRAWS), k, logRate));
    const ask = inline.always(waits(askPair(at), askPair(at + 32), v128.load(i, SECOND_DRAWS), k, logRate));
    v128.store(i, f32x4.pmin(bid, ask), WAIT);
    v128.store(i, f32x4.lt(ask, bid), SELLS);
    i += 16;
  } while (i < 4 * active);
}

/** It does not branch on whether a place fills, which no predictor can guess. */
function listFilled(active: usize): usize {
  let end: usize = 0;
  let i: usize = 0;
  do {
    store<usize>(end, i, FILLED);
    end += 4 * usize(f64(load<f32>(i, WAIT)) < load<f64>(2 * i, REMAINING));
    i += 4;
  } while (i < 4 * active);
  return end / 4;
}

function add(address: usize, amount: f64): void {
  store<f64>(address, load<f64>(address) + amount);
}

/** Books each listed fill, and makes the lanes that filled the new list. */
function bookFills(filled: usize): void {
  const start = startInventory;
  const withImpact = hasImpact;
  let to: usize = 0;
  do {
    const from = load<usize>(to, FILLED);
    const lane = load<usize>(from, ACTIVE);
    const sells = load<i32>(from, SELLS);
    const direction = f64(1 + 2 * sells);
    const remaining = load<f64>(2 * from, REMAINING) - f64(load<f32>(from, WAIT));
    const change = load<f64>(lane, CHANGE) + direction;
    const q = start + change;
    store<f64>(lane, change, CHANGE);
    add(REVENUE + lane, load<f64>(4 * from + (sells & 8), QUOTES));
    add(BID_FILLS + lane, f64(1 + sells));
    add(MEAN_POSITION + lane, direction * remaining);
    add(MEAN_SQUARE + lane, (2 * q * direction - 1) * remaining);
    if (withImpact) {
      const loss = direction * q * load<f64>(lane, IMPACT);
      add(IMPACT_MOVE + lane, -direction * load<f64>(lane, IMPACT));
      add(IMPACT_GAIN + lane, -loss);
      add(QUADRATIC_VARIATION + lane, loss * loss);
    }
    store<usize>(to, lane, ACTIVE);
    store<f64>(2 * to, remaining, REMAINING);
    store<u32>(to, load<u32>(from, ACTIVE_FIRST_KEY), ACTIVE_FIRST_KEY);
    store<u32>(to, load<u32>(from, ACTIVE_SECOND_KEY), ACTIVE_SECOND_KEY);
    to += 4;
  } while (to < 4 * filled);
}
