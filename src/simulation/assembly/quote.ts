// Reads quotes off the table. A node holds a bid and an ask side by side, so one vector serves both sides of a lane.
import { loadRows } from './host';
import { ACTIVE, affine, CHANGE, padded, QUOTES, VARIANCE } from './lanes';
import { CORNER, IMPACT_WEIGHT, timeOffset, timeWeight, VARIANCE_WEIGHT } from './locate';
import {
  affineInVariance,
  highestChange,
  impactStride,
  lowestChange,
  rowStride,
  rowsAreInventories,
  stochasticImpact,
  tableOrigin,
  timeStride,
  varianceAxis,
} from './parameters';

/** Quotes that can be given before the loaded rows must be checked again. */
let safeQuotes: i32 = 0;

export function forgetLoadedRows(): void {
  safeQuotes = 0;
}

/** Writes the distances of the first `active` listed lanes, of `count` in all. A closed side gets Infinity. */
export function quote(active: usize, count: usize): void {
  if (affineInVariance) quoteAffine(active);
  else if (rowsAreInventories) quoteByInventory(active, count);
  else quoteQuadratic(active);
  for (let i = active; i < padded(active); i++) v128.store(16 * i, f64x2.splat(Infinity), QUOTES);
}

function between(from: v128, to: v128, weight: v128): v128 {
  return affine(from, f64x2.sub(to, from), weight);
}

/** The limits as `withLimits` takes them. */
function limitPair(): v128 {
  return f64x2.replace_lane(f64x2.splat(highestChange), 1, -lowestChange);
}

function withLimits(distances: v128, change: v128, limits: v128): v128 {
  const closed = f64x2.le(limits, f64x2.mul(change, f64x2(1, -1)));
  return f64x2.add(distances, v128.and(closed, f64x2.splat(Infinity)));
}

/** One node of a row, at the step's time. */
function atTime(node: usize): v128 {
  const value = v128.load(node);
  return timeWeight === 0 ? value : between(value, v128.load(node + timeStride), f64x2.splat(timeWeight));
}

/** The rows are the coefficients of 1, n and n² in the change n, each given at ν = 0 and at one other variance. */
function quoteAffine(active: usize): void {
  const row = usize(tableOrigin) + timeOffset;
  const perVariance = f64x2.splat(1 / load<f64>(varianceAxis, 8));
  const constant = atTime(row);
  const linear = atTime(row + rowStride);
  const square = atTime(row + 2 * rowStride);
  const constantSlope = f64x2.mul(f64x2.sub(atTime(row + 16), constant), perVariance);
  const linearSlope = f64x2.mul(f64x2.sub(atTime(row + rowStride + 16), linear), perVariance);
  const squareSlope = f64x2.mul(f64x2.sub(atTime(row + 2 * rowStride + 16), square), perVariance);
  const limits = limitPair();
  for (let i: usize = 0; i < 4 * active; i += 4) {
    const lane = load<usize>(i, ACTIVE);
    const nu = v128.load64_splat(lane, VARIANCE);
    const n = v128.load64_splat(lane, CHANGE);
    const inner = affine(affine(linear, linearSlope, nu), affine(square, squareSlope, nu), n);
    v128.store(
      4 * i,
      inline.always(withLimits(affine(affine(constant, constantSlope, nu), inner, n), n, limits)),
      QUOTES,
    );
  }
}

function alongVariance(corner: usize, lane: usize): v128 {
  return between(v128.load(corner), v128.load(corner, 16), v128.load64_splat(lane, VARIANCE_WEIGHT));
}

function alongImpact(corner: usize, lane: usize): v128 {
  const value = alongVariance(corner, lane);
  if (!stochasticImpact) return value;
  return between(value, alongVariance(corner + impactStride, lane), v128.load64_splat(lane, IMPACT_WEIGHT));
}

/** A row's value for one lane. */
function interpolate(row: usize, lane: usize): v128 {
  const corner = row + timeOffset + load<usize>(lane, CORNER);
  const value = alongImpact(corner, lane);
  return timeWeight === 0 ? value : between(value, alongImpact(corner + timeStride, lane), f64x2.splat(timeWeight));
}

/** The rows are the coefficients of 1, n and n² in the change n. */
function quoteQuadratic(active: usize): void {
  const limits = limitPair();
  for (let i: usize = 0; i < 4 * active; i += 4) {
    const lane = load<usize>(i, ACTIVE);
    const n = v128.load64_splat(lane, CHANGE);
    const constant = inline.always(interpolate(tableOrigin, lane));
    const linear = inline.always(interpolate(tableOrigin + rowStride, lane));
    const square = inline.always(interpolate(tableOrigin + 2 * rowStride, lane));
    v128.store(4 * i, inline.always(withLimits(affine(constant, affine(linear, square, n), n), n, limits)), QUOTES);
  }
}

/** Row n holds the distances after a change of n orders. The host fills a row when a lane first comes near it. */
function quoteByInventory(active: usize, count: usize): void {
  if (safeQuotes === 0) safeQuotes = requestRows(count);
  else safeQuotes--;
  const limits = limitPair();
  for (let i: usize = 0; i < 4 * active; i += 4) {
    const lane = load<usize>(i, ACTIVE);
    // Adding 1.5 · 2^52 leaves a whole number, of either sign, in the low bits.
    const row = i32(reinterpret<i64>(load<f64>(lane, CHANGE) + 6755399441055744));
    const distances = inline.always(interpolate(tableOrigin + row * rowStride, lane));
    v128.store(4 * i, inline.always(withLimits(distances, v128.load64_splat(lane, CHANGE), limits)), QUOTES);
  }
}

function requestRows(count: usize): i32 {
  let lowest = f64x2.splat(0);
  let highest = lowest;
  for (let i: usize = 0; i < 8 * count; i += 16) {
    lowest = f64x2.pmin(lowest, v128.load(i, CHANGE));
    highest = f64x2.pmax(highest, v128.load(i, CHANGE));
  }
  return loadRows(
    min(f64x2.extract_lane(lowest, 0), f64x2.extract_lane(lowest, 1)),
    max(f64x2.extract_lane(highest, 0), f64x2.extract_lane(highest, 1)),
  );
}

/** The bids, and the asks, of two neighbouring places in the list. */
export function bidPair(quotes: usize): v128 {
  return v128.shuffle<f64>(v128.load(quotes), v128.load(quotes, 16), 0, 2);
}

export function askPair(quotes: usize): v128 {
  return v128.shuffle<f64>(v128.load(quotes), v128.load(quotes, 16), 1, 3);
}
