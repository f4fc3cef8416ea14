// Sums over all lanes of a block.
import { CHANGE, pairSum, QUOTES } from './lanes';
import { arrivalDecay, continuous, logArrivals } from './parameters';
import { askPair, bidPair } from './quote';

export let spreadSum: f64 = 0;
export let spreadCount: f64 = 0;
export let cappedQuotes: f64 = 0;
/** Set by `sumChanges`. */
export let changeSum: f64 = 0;
export let changeSquares: f64 = 0;

export function clearTotals(): void {
  spreadSum = spreadCount = cappedQuotes = 0;
}

/** A comparison gives −1 where it holds, so subtracting its results counts. */
function countOf(counts: v128): f64 {
  return f64(i64x2.extract_lane(counts, 0) + i64x2.extract_lane(counts, 1));
}

/** Tallies the quotes with which every lane opens a step. */
export function tallyQuotes(count: usize): void {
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

/** Sums the lanes' changes in inventory, and their squares. */
export function sumChanges(count: usize): void {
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
  changeSum = pairSum(sum);
  changeSquares = pairSum(squares);
}
