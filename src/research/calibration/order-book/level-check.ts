import { TickGrid } from '../../../quoting/venue/tick-grid.js';
import { BLOCKS, FOLDS, totalOf } from './blocks.js';
import { type Design, predict } from './design.js';
import type { Fits } from './fit.js';

/** What an order kept at one level at all times obtained, beside what the fits that had not seen it predicted. */
export interface LevelCheck {
  /** In price behind the touch. */
  readonly offset: number;
  readonly fills: number;
  /** On a unit, before fees. */
  readonly predictedMarkOut: number;
  readonly obtainedMarkOut: number;
  readonly markOutStandardError: number;
  /** Orders filled per second of waiting, on one side. */
  readonly predictedRate: number;
  readonly obtainedRate: number;
}

/** `levels` are in ticks, and the probes must have filled at each. */
export function checkLevels(
  { fills, waits }: Design,
  { whole, heldOut }: Fits,
  levels: readonly number[],
): LevelCheck[] {
  const grid = new TickGrid(whole.fit.tickSize);
  return levels.map((level) => {
    const [worth, orders] = [new Float64Array(BLOCKS), new Float64Array(BLOCKS)];
    let [count, predictedWorth, predictedOrders, seconds] = [0, 0, 0, 0];
    for (const [row, fill] of fills.samples.entries()) {
      if (fill.level !== level) continue;
      count++;
      orders[fill.block] += fill.weight;
      worth[fill.block] += fill.weight * fill.markOut;
      predictedWorth += fill.weight * predict(fills, row, heldOut[fill.block % FOLDS].weights.markOut);
    }
    for (const [row, wait] of waits.samples.entries()) {
      if (wait.level !== level) continue;
      const weights = heldOut[wait.block % FOLDS].weights.rates[waits.zones[row]];
      seconds += wait.weight;
      if (weights !== undefined) predictedOrders += wait.weight * Math.exp(predict(waits, row, weights));
    }
    const filled = totalOf(orders).value;
    const mean = totalOf(worth).value / filled;
    return {
      offset: grid.price(level),
      fills: count,
      predictedMarkOut: predictedWorth / filled,
      obtainedMarkOut: mean,
      markOutStandardError: totalOf(worth.map((sum, block) => sum - mean * orders[block])).standardError / filled,
      predictedRate: predictedOrders / seconds,
      obtainedRate: filled / seconds,
    };
  });
}
