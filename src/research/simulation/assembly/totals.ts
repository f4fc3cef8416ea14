// Sums over all lanes of a block.
import { CHANGE, pairSum, QUOTES } from './lanes';
import { arrivalDecay, continuous, logArrivals } from './parameters';
import { askPair, bidPair } from './quote';

export let spreadSum: f64 = 0;
export let spreadCount: f64 = 0;
export let cappedQuotes: f64 = 0;
/** For each point of the inventory curve: the sum of the lanes' changes, and of their squares. */
export const CURVE = memory.data(16 * 256, 64);

export function clearTotals(): void {
  spreadSum = spreadCount = cappedQuotes = 0;
}

/** A comparison gives −1 where it holds, so subtracting its results counts. */
function countOf(counts: v128): f64 {
  return f64(i64x2.extract_lane(counts, 0) + i64x2.extract_lane(counts, 1));
}

/** Tallies the quotes with which every lane opens a step. */
export function tallyQuotes(count: usize, someClosed: bool): void {
  if (continuous && !someClosed && count % 4 === 0) sumSpreads(count);
  else countQuotes(count);
}

function sumSpreads(count: usize): void {
  let sum = f64x2.splat(0);
  let i: usize = 0;
  do {
    const low = f64x2.add(v128.load(i, QUOTES), v128.load(i, QUOTES + 16));
    sum = f64x2.add(sum, f64x2.add(low, f64x2.add(v128.load(i, QUOTES + 32), v128.load(i, QUOTES + 48))));
    i += 64;
  } while (i < 16 * count);
  spreadSum += pairSum(sum);
  spreadCount += f64(count);
}

function countQuotes(count: usize): void {
  const cappedBelow = f64x2.splat(continuous ? -Infinity : logArrivals / arrivalDecay);
  let spreads = f64x2.splat(0);
  let twoSided = i64x2.splat(0);
  let capped = i64x2.splat(0);
  let at = QUOTES;
  do {
    const bid = bidPair(at);
    const ask = askPair(at);
    const spread = f64x2.add(bid, ask);
    const open = f64x2.lt(spread, f64x2.splat(Infinity));
    spreads = f64x2.add(spreads, v128.and(spread, open));
    twoSided = i64x2.sub(twoSided, open);
    capped = i64x2.sub(capped, i64x2.add(f64x2.lt(bid, cappedBelow), f64x2.lt(ask, cappedBelow)));
    at += 32;
  } while (at < QUOTES + 16 * count);
  spreadSum += pairSum(spreads);
  spreadCount += countOf(twoSided);
  cappedQuotes += countOf(capped);
}

/** Writes one point of CURVE. */
export function sumChanges(point: usize, count: usize): void {
  let sum = f64x2.splat(0);
  let squares = sum;
  let i: usize = 0;
  do {
    const first = v128.load(i, CHANGE);
    const second = v128.load(i + 16, CHANGE);
    sum = f64x2.add(sum, f64x2.add(first, second));
    squares = f64x2.add(squares, f64x2.add(f64x2.mul(first, first), f64x2.mul(second, second)));
    i += 32;
  } while (i < 8 * count);
  store<f64>(16 * point, pairSum(sum), CURVE);
  store<f64>(16 * point, pairSum(squares), CURVE + 8);
}
