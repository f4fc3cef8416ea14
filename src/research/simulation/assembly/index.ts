// The simulation kernel, in AssemblyScript. It is PlainSimulator for a block of paths at once, with quotes read from a
// table. The host (../kernel) sets the parameters, the table and the lanes' starting state.
//
// Passes are do-while loops over at least one lane. V8 moves constants and other invariants out of a loop only when its
// body is sure to run, and it never moves the read of a global, so passes copy those to locals first.
import { addBridge, continuousFills, holdPositions } from './continuous-fills';
import { continuousMarket } from './continuous-market';
import { listAll } from './fill-list';
import { moveImpact } from './impact';
import { locate } from './locate';
import { paperStep } from './paper-scheme';
import { continuous } from './parameters';
import { forgetExtremes, quote } from './quote';
import { clearTotals, tallyQuotes } from './totals';

export {
  BID_FILLS,
  BRIDGE_VARIANCE,
  CHANGE,
  DRIFT_GAIN,
  FIRST_KEY,
  GAIN,
  IMPACT,
  IMPACT_GAIN,
  IMPACT_MOVE,
  LEFT_RANGE,
  LOG_IMPACT,
  MEAN_CHANGE,
  MEAN_SQUARE,
  QUADRATIC_VARIATION,
  REVENUE,
  SECOND_KEY,
  VARIANCE,
} from './lanes';
export * from './options/index';
export * from './parameters';
export { LOG_WAIT_TABLE, NORMAL_TABLE } from './random';
export { CURVE, cappedQuotes, spreadCount, spreadSum, sumChanges } from './totals';

/** The first byte that the host may use. */
export function freeMemory(): usize {
  return __heap_base;
}

export function startBlock(count: usize): void {
  listAll(count);
  forgetExtremes();
  clearTotals();
}

/** Runs the steps from `from` up to `to`. Returns false if a step's fills never end. */
export function advance(from: i32, to: i32, count: usize): bool {
  for (let step = from; step < to; step++) {
    locate(step, count);
    tallyQuotes(count, quote(count, count));
    if (continuous) {
      if (!continuousFills(step, count)) return false;
      continuousMarket(step, count);
      holdPositions(count);
    } else {
      paperStep(step, count);
    }
    moveImpact(step, count);
  }
  return true;
}

export function finishBlock(count: usize): void {
  if (continuous) addBridge(count);
}
