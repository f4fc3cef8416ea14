// OptionSimulator for a block of paths at once. The host (options/option-kernel.ts) marks the option between
// `stepOptions` and `closeLedger`, since it may have to fill the table or stand in for it.
import { continuousMarket } from '../continuous-market';
import { accumulate, MID_MOVE, pairSum } from '../lanes';
import { paperMarket } from '../paper-scheme';
import { continuous, hedged, startInventory, startOptionInventory } from '../parameters';
import { continuousOptionFills, openQuotes, paperOptionFills } from './fills';
import { ARRAY, CHANGES, MARKS, MONEYNESS } from './lanes';
import { openLedger } from './ledger';

export { OPTION_COUNTS } from './fills';
export { BRIDGES, CHANGES, COSTS, FILLS, GAINS, MARKS, MARKUPS, MONEYNESS, REACH, SIDES, SPREADS } from './lanes';
export { closeLedger } from './ledger';
export { blendSlices, locateOptions, OPTION_CELL, readOptions, UNSURE } from './table';

/** For each point of the inventory curves: the sum of the stock's changes and of their squares, then the option's. */
export const OPTION_CURVE = memory.data(32 * 256, 64);

/** Fills and moves the market. Returns false if the fills never end. */
export function stepOptions(step: i32, count: usize): bool {
  openLedger(count);
  openQuotes(count);
  if (continuous) {
    if (!continuousOptionFills(step, count)) return false;
    continuousMarket(step, count);
  } else {
    paperOptionFills(step, count);
    paperMarket(step, count);
  }
  let i: usize = 0;
  do {
    accumulate(MONEYNESS + i, v128.load(i, MID_MOVE));
    i += 16;
  } while (i < 8 * count);
  return true;
}

/** Writes one point of OPTION_CURVE. The hedged variant holds −q°Δ shares. */
export function sumPositions(point: usize, count: usize): void {
  const startStock = f64x2.splat(-startInventory);
  const startOption = f64x2.splat(startOptionInventory);
  const isHedged = hedged;
  let stocks = f64x2.splat(0);
  let stockSquares = stocks;
  let options = stocks;
  let optionSquares = stocks;
  let i: usize = 0;
  do {
    const option = v128.load(i, CHANGES + ARRAY);
    let stock = v128.load(i, CHANGES);
    if (isHedged) stock = f64x2.sub(startStock, f64x2.mul(f64x2.add(option, startOption), v128.load(i, MARKS + ARRAY)));
    if (i + 8 === 8 * count) stock = f64x2.replace_lane(stock, 1, 0);
    stocks = f64x2.add(stocks, stock);
    stockSquares = f64x2.add(stockSquares, f64x2.mul(stock, stock));
    options = f64x2.add(options, option);
    optionSquares = f64x2.add(optionSquares, f64x2.mul(option, option));
    i += 16;
  } while (i < 8 * count);
  store<f64>(32 * point, pairSum(stocks), OPTION_CURVE);
  store<f64>(32 * point, pairSum(stockSquares), OPTION_CURVE + 8);
  store<f64>(32 * point, pairSum(options), OPTION_CURVE + 16);
  store<f64>(32 * point, pairSum(optionSquares), OPTION_CURVE + 24);
}
