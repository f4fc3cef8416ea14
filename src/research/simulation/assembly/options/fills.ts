// The fills of OptionSimulator, for a block. One vector holds a lane's four sides.
import { ACTIVE_FIRST_KEY, ACTIVE_SECOND_KEY, appendFilled, FILLED, listAll, mayGoOn, relist } from '../fill-list';
import { affine4, exponential } from '../functions';
import {
  ACTIVE,
  accumulate,
  FIRST_DRAWS,
  FIRST_KEY,
  FIRST_WORDS,
  LANES,
  REVENUE,
  SECOND_KEY,
  SECOND_WORDS,
} from '../lanes';
import { drawLaneWords, drawWords, FILL_SLOTS, numerators, toLogUniforms } from '../random';
import { ARRAY, CHANGES, COSTS, FILLS, MARKS, MARKUPS, MEANS, PRODUCT, REACH, SIDES, SPREADS, SQUARES } from './lanes';

/** Quotes whose fill probability was capped, and option fills at a price of 0 or less, as two 64-bit floats. */
export const OPTION_COUNTS = memory.data(16, 64);

/** For each lane: its distances at the starting position, less their markups, and their slopes in their own leg. */
const BASE = memory.data(16 * LANES, 64);
const SLOPE = memory.data(16 * LANES, 64);
// By place in the list.
/** Distances less their markups; Infinity for a closed side. */
const DISTANCES = memory.data(16 * LANES, 64);
/** First ln(λ dt), then λ dt. */
const RATES = memory.data(16 * (LANES + 4), 64);
const SIDE = memory.data(4 * LANES, 64);
/** By side: what a fill adds to the reach, and to its leg's position. */
const REACH_STEP = memory.data<f32>([1, -1, 0, 0, -1, 1, 0, 0, 0, 0, 1, -1, 0, 0, -1, 1], 16);
const DIRECTION = memory.data<f64>([1, -1, 1, -1]);

/** Each leg's position moves its own distances by `slope`, and the other leg's by `cross`. */
function skewed(base: v128, reach: v128, slope: v128, cross: v128): v128 {
  return affine4(affine4(base, reach, slope), v128.shuffle<f32>(reach, reach, 2, 3, 0, 1), cross);
}

/** Turns each lane's COSTS into its opening quotes, and tallies their spreads. */
export function openQuotes(count: usize): void {
  const start = v128.load(SIDES, 48);
  const signs = f32x4(1, -1, 1, -1);
  let i: usize = 0;
  do {
    const costs = v128.load(2 * i, COSTS + 16);
    const slope = v128.shuffle<f32>(costs, costs, 0, 0, 1, 1);
    const skews = v128.shuffle<f32>(costs, v128.load(2 * i, COSTS), 3, 3, 7, 7);
    const flat = affine4(f32x4.mul(skews, signs), slope, f32x4.splat(0.5));
    v128.store(i, slope, SLOPE);
    v128.store(i, inline.always(skewed(flat, start, slope, v128.load32_splat(2 * i, COSTS + 24))), BASE);
    i += 16;
  } while (i < 16 * count);
  requote(count);
  let sum = f32x4.splat(0);
  let twoSided = i32x4.splat(0);
  i = 0;
  do {
    const distances = v128.load(i, DISTANCES);
    const spreads = f32x4.add(distances, v128.shuffle<f32>(distances, distances, 1, 0, 3, 2));
    const open = f32x4.lt(spreads, f32x4.splat(Infinity));
    sum = f32x4.add(sum, v128.and(spreads, open));
    twoSided = i32x4.sub(twoSided, open);
    i += 16;
  } while (i < 16 * count);
  accumulate(SPREADS, f64x2.promote_low_f32x4(v128.shuffle<f32>(sum, sum, 0, 2, 0, 2)));
  accumulate(SPREADS + 16, f64x2.convert_low_i32x4_s(v128.shuffle<i32>(twoSided, twoSided, 0, 2, 0, 2)));
}

function requote(active: usize): void {
  const k = v128.load(SIDES);
  const logRate = v128.load(SIDES, 16);
  const limit = v128.load(SIDES, 32);
  let i: usize = 0;
  do {
    const lane = load<usize>(i, ACTIVE);
    const reach = v128.load(2 * lane, REACH);
    const cross = v128.load32_splat(4 * lane, COSTS + 24);
    const open = inline.always(skewed(v128.load(2 * lane, BASE), reach, v128.load(2 * lane, SLOPE), cross));
    const distances = f32x4.add(open, v128.and(f32x4.ge(reach, limit), f32x4.splat(Infinity)));
    v128.store(4 * i, distances, DISTANCES);
    v128.store(4 * i, f32x4.sub(logRate, f32x4.mul(k, distances)), RATES);
    i += 4;
  } while (i < 4 * active);
}

/** Books a fill that is held for `remaining` of the step. Returns whether it was an option's, at no price. */
function book(lane: usize, side: usize, place: usize, remaining: f64): i32 {
  const own = lane + ARRAY * (side >> 1);
  const direction = load<f64>(8 * side, DIRECTION);
  const distance = load<f64>(8 * side, MARKUPS) + f64(load<f32>(4 * (place + side), DISTANCES));
  const before = load<f64>(own, CHANGES);
  const after = before + direction;
  const shift = direction * remaining;
  const counted = lane + ARRAY * side;
  store<f64>(own, after, CHANGES);
  store<f64>(own, load<f64>(own, MEANS) + shift, MEANS);
  store<f64>(own, load<f64>(own, SQUARES) + shift * (before + after), SQUARES);
  store<f64>(lane, load<f64>(lane, PRODUCT) + shift * load<f64>(own ^ ARRAY, CHANGES), PRODUCT);
  store<f64>(lane, load<f64>(lane, REVENUE) + distance, REVENUE);
  store<f64>(counted, load<f64>(counted, FILLS) + abs(direction), FILLS);
  v128.store(2 * lane, f32x4.add(v128.load(2 * lane, REACH), v128.load(16 * side, REACH_STEP)), REACH);
  return i32(side >> 1) & i32(load<f64>(lane, MARKS) <= direction * distance);
}

function addCounts(capped: i32, nonPositive: i32): void {
  store<f64>(OPTION_COUNTS, load<f64>(OPTION_COUNTS) + f64(capped));
  store<f64>(OPTION_COUNTS, load<f64>(OPTION_COUNTS, 8) + f64(nonPositive), 8);
}

/** Each side fills at most once, where ln u < ln(λ dt). */
export function paperOptionFills(step: i32, count: usize): void {
  let capped = 0;
  let nonPositive = 0;
  for (let side: usize = 0; side < 4; side++) {
    drawLaneWords(step, side < 2 ? u32(side) : FILL_SLOTS + u32(side) - 2, FIRST_WORDS, count);
    toLogUniforms(FIRST_WORDS, FIRST_DRAWS, count);
    let end: usize = 0;
    for (let i: usize = 0; i < 4 * count; i += 4) {
      const logRate = load<f32>(4 * (i + side), RATES);
      store<usize>(end, i, FILLED);
      end += 4 * usize(load<f32>(i, FIRST_DRAWS) < logRate);
      capped += i32(logRate > 0);
    }
    for (let i: usize = 0; i < end; i += 4) {
      const place = load<usize>(i, FILLED);
      nonPositive += inline.always(book(2 * place, side, place, 1));
    }
  }
  addCounts(capped, nonPositive);
}

/** Runs a step's fills from the opening quotes. Returns false if they never end. */
export function continuousOptionFills(step: i32, count: usize): bool {
  let active = count;
  for (let round: u32 = 0; ; round++) {
    const firstKeys = round === 0 ? FIRST_KEY : ACTIVE_FIRST_KEY;
    const secondKeys = round === 0 ? SECOND_KEY : ACTIVE_SECOND_KEY;
    drawWords(step, FILL_SLOTS + 2 * round, firstKeys, secondKeys, FIRST_WORDS, active);
    drawWords(step, FILL_SLOTS + 2 * round + 1, firstKeys, secondKeys, SECOND_WORDS, active);
    toLogUniforms(FIRST_WORDS, FIRST_DRAWS, active);
    toRates(active);
    active = listFilled(active);
    if (active === 0) break;
    if (!mayGoOn(round)) return false;
    bookFills(active);
    requote(active);
  }
  listAll(count);
  return true;
}

function toRates(active: usize): void {
  let i: usize = 0;
  do {
    v128.store(i, inline.always(exponential(v128.load(i, RATES))), RATES);
    i += 16;
  } while (i < 16 * active);
  // Places are listed four at a time, and those past the last must never fill.
  v128.store(i, f32x4.splat(0), RATES);
  v128.store(i, f32x4.splat(0), RATES + 16);
  v128.store(i, f32x4.splat(0), RATES + 32);
}

/** One draw gives the wait at the sum of the rates, and the other the side, as `sideAt` does. */
function listFilled(active: usize): usize {
  let end: usize = 0;
  let i: usize = 0;
  do {
    const a = v128.load(4 * i, RATES);
    const b = v128.load(4 * i, RATES + 16);
    const c = v128.load(4 * i, RATES + 32);
    const d = v128.load(4 * i, RATES + 48);
    const stockLow = v128.shuffle<f32>(a, b, 0, 4, 1, 5);
    const stockHigh = v128.shuffle<f32>(c, d, 0, 4, 1, 5);
    const optionLow = v128.shuffle<f32>(a, b, 2, 6, 3, 7);
    const optionHigh = v128.shuffle<f32>(c, d, 2, 6, 3, 7);
    const first = v128.shuffle<f64>(stockLow, stockHigh, 0, 2);
    const second = f32x4.add(first, v128.shuffle<f64>(stockLow, stockHigh, 1, 3));
    const third = f32x4.add(second, v128.shuffle<f64>(optionLow, optionHigh, 0, 2));
    const total = f32x4.add(third, v128.shuffle<f64>(optionLow, optionHigh, 1, 3));
    const uniform = f32x4.mul(
      f32x4.convert_i32x4_s(numerators(v128.load(i, SECOND_WORDS))),
      f32x4.splat(0.5 / 0x40000000),
    );
    const draw = f32x4.mul(uniform, total);
    // A comparison gives −1 where it holds.
    const passed = i32x4.add(i32x4.add(f32x4.lt(first, draw), f32x4.lt(second, draw)), f32x4.lt(third, draw));
    v128.store(i, i32x4.neg(passed), SIDE);
    // A uniform next to 1 rounds to it, and a wait of 0 would fill a closed side.
    const unitWait = f32x4.pmax(f32x4.neg(v128.load(i, FIRST_DRAWS)), f32x4.splat(1e-8));
    end = inline.always(appendFilled(i, f32x4.div(unitWait, total), end));
    i += 16;
  } while (i < 4 * active);
  return end / 4;
}

function bookFills(filled: usize): void {
  let nonPositive = 0;
  let to: usize = 0;
  do {
    const from = load<usize>(to, FILLED);
    const lane = load<usize>(from, ACTIVE);
    nonPositive += inline.always(book(lane, load<usize>(from, SIDE), from, inline.always(relist(from, to, lane))));
    to += 4;
  } while (to < 4 * filled);
  addCounts(0, nonPositive);
}
