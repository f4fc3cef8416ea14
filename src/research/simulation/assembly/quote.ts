// Reads quotes off the table. A node holds a bid and an ask side by side, so one vector serves both sides of a lane.
import { loadRows } from './host';
import { ACTIVE, accumulate, affine, CHANGE, QUOTES, VARIANCE } from './lanes';
import { CORNER, IMPACT_WEIGHT, timeOffset, timeWeight, VARIANCE_WEIGHT } from './locate';
import {
  affineInVariance,
  highestChange,
  impactStride,
  linearInInventory,
  lowestChange,
  rowStride,
  rowsAreInventories,
  stochasticImpact,
  tableOrigin,
  timeStride,
  varianceAxis,
} from './parameters';

// A lane moves by at most one order between quotes, so one look at the extremes holds for several quotes.
/** Quotes that can be given before some lane may be at a limit, and before some lane's row may be missing. */
let quotesToLimit: f64 = 0;
let quotesToMissingRow: f64 = 0;
let lowestSeen: f64 = 0;
let highestSeen: f64 = 0;

export function forgetExtremes(): void {
  quotesToLimit = quotesToMissingRow = 0;
}

/**
 * Writes the distances of the first `active` listed lanes, of `count` in all. A closed side gets Infinity. Returns
 * whether there may be one.
 */
export function quote(active: usize, count: usize): bool {
  if (!affineInVariance) quoteInterpolated(active, count);
  else if (linearInInventory) inline.always(quoteAffine(active, true));
  else inline.always(quoteAffine(active, false));
  const someClosed = --quotesToLimit < 0 && anyAtLimit(active, count);
  if (someClosed) closeSides(active);
  // Passes take four places at a time, and those past the last must never fill.
  v128.store(16 * active, f64x2.splat(Infinity), QUOTES);
  v128.store(16 * active, f64x2.splat(Infinity), QUOTES + 16);
  v128.store(16 * active, f64x2.splat(Infinity), QUOTES + 32);
  return someClosed;
}

function findExtremes(count: usize): void {
  let lowest = v128.load64_splat(CHANGE);
  let highest = lowest;
  let i: usize = 0;
  do {
    lowest = f64x2.pmin(lowest, v128.load(i, CHANGE));
    highest = f64x2.pmax(highest, v128.load(i, CHANGE));
    i += 16;
  } while (i < 8 * count);
  lowestSeen = min(f64x2.extract_lane(lowest, 0), f64x2.extract_lane(lowest, 1));
  highestSeen = max(f64x2.extract_lane(highest, 0), f64x2.extract_lane(highest, 1));
}

/** It may say yes without looking, when closing the listed lanes' sides is the cheaper. */
function anyAtLimit(active: usize, count: usize): bool {
  if (active < count) return true;
  findExtremes(count);
  quotesToLimit = min(highestChange - highestSeen, lowestSeen - lowestChange) - 1;
  return quotesToLimit < 0;
}

function closeSides(active: usize): void {
  const limits = f64x2.replace_lane(f64x2.splat(highestChange), 1, -lowestChange);
  let i: usize = 0;
  do {
    const closed = f64x2.le(limits, f64x2.mul(v128.load64_splat(load<usize>(i, ACTIVE), CHANGE), f64x2(1, -1)));
    accumulate(QUOTES + 4 * i, v128.and(closed, f64x2.splat(Infinity)));
    i += 4;
  } while (i < 4 * active);
}

function between(from: v128, to: v128, weight: v128): v128 {
  return affine(from, f64x2.sub(to, from), weight);
}

/** One node of a row, at the step's time. */
function atTime(node: usize): v128 {
  const value = v128.load(node);
  return timeWeight === 0 ? value : between(value, v128.load(node + timeStride), f64x2.splat(timeWeight));
}

/** The rows are the coefficients of 1, n and n² in the change n, each given at ν = 0 and at one other variance. */
function quoteAffine(active: usize, isLinear: bool): void {
  const row = usize(tableOrigin) + timeOffset;
  const perVariance = f64x2.splat(1 / load<f64>(varianceAxis, 8));
  const constant = atTime(row);
  const linear = atTime(row + rowStride);
  const square = atTime(row + 2 * rowStride);
  const constantSlope = f64x2.mul(f64x2.sub(atTime(row + 16), constant), perVariance);
  const linearSlope = f64x2.mul(f64x2.sub(atTime(row + rowStride + 16), linear), perVariance);
  const squareSlope = f64x2.mul(f64x2.sub(atTime(row + 2 * rowStride + 16), square), perVariance);
  let i: usize = 0;
  do {
    const lane = load<usize>(i, ACTIVE);
    const nu = v128.load64_splat(lane, VARIANCE);
    const n = v128.load64_splat(lane, CHANGE);
    let inner = affine(linear, linearSlope, nu);
    if (!isLinear) inner = affine(inner, affine(square, squareSlope, nu), n);
    v128.store(4 * i, affine(affine(constant, constantSlope, nu), inner, n), QUOTES);
    i += 4;
  } while (i < 4 * active);
}

/** Each call is compiled with its flags as constants, so that no loop branches on them. */
function quoteInterpolated(active: usize, count: usize): void {
  if (!rowsAreInventories) {
    if (stochasticImpact) inline.always(readRows(active, false, true));
    else inline.always(readRows(active, false, false));
    return;
  }
  if (--quotesToMissingRow < 0) {
    findExtremes(count);
    quotesToMissingRow = loadRows(lowestSeen, highestSeen);
  }
  if (stochasticImpact) inline.always(readRows(active, true, true));
  else inline.always(readRows(active, true, false));
}

function alongVariance(corner: usize, lane: usize): v128 {
  return between(v128.load(corner), v128.load(corner, 16), v128.load64_splat(lane, VARIANCE_WEIGHT));
}

function atNodeTime(corner: usize, lane: usize, byImpact: bool, nextImpact: usize): v128 {
  const value = alongVariance(corner, lane);
  if (!byImpact) return value;
  return between(value, alongVariance(corner + nextImpact, lane), v128.load64_splat(lane, IMPACT_WEIGHT));
}

function interpolate(
  corner: usize,
  lane: usize,
  byImpact: bool,
  nextImpact: usize,
  nextTime: usize,
  weight: v128,
): v128 {
  const later = inline.always(atNodeTime(corner + nextTime, lane, byImpact, nextImpact));
  return between(inline.always(atNodeTime(corner, lane, byImpact, nextImpact)), later, weight);
}

/** Row n holds the distances after a change of n orders, or else the rows are the coefficients of 1, n and n². */
function readRows(active: usize, byInventory: bool, byImpact: bool): void {
  const origin = usize(tableOrigin) + timeOffset;
  const nextRow = usize(rowStride);
  const nextImpact = usize(impactStride);
  const nextTime = usize(timeWeight === 0 ? 0 : timeStride);
  const weight = f64x2.splat(timeWeight);
  let i: usize = 0;
  do {
    const lane = load<usize>(i, ACTIVE);
    let corner = origin + load<usize>(lane, CORNER);
    // Adding 1.5 · 2^52 leaves a whole number, of either sign, in the low bits.
    if (byInventory) corner += usize(reinterpret<i64>(load<f64>(lane, CHANGE) + 6755399441055744)) * nextRow;
    let distances = inline.always(interpolate(corner, lane, byImpact, nextImpact, nextTime, weight));
    if (!byInventory) {
      const n = v128.load64_splat(lane, CHANGE);
      const linear = inline.always(interpolate(corner + nextRow, lane, byImpact, nextImpact, nextTime, weight));
      const square = inline.always(interpolate(corner + 2 * nextRow, lane, byImpact, nextImpact, nextTime, weight));
      distances = affine(distances, affine(linear, square, n), n);
    }
    v128.store(4 * i, distances, QUOTES);
    i += 4;
  } while (i < 4 * active);
}

/** The bids, and the asks, of two neighbouring places in the list. */
export function bidPair(quotes: usize): v128 {
  return v128.shuffle<f64>(v128.load(quotes), v128.load(quotes, 16), 0, 2);
}

export function askPair(quotes: usize): v128 {
  return v128.shuffle<f64>(v128.load(quotes), v128.load(quotes, 16), 1, 3);
}
