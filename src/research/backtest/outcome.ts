import type { Strategy } from '../../models/benchmarks.js';
import type { AccountSummary } from '../replay/account.js';
import type { Edge, MarkOut } from '../replay/mark-outs.js';
import type { FillCause } from '../replay/resting-order.js';
import type { Stretch } from './stretch.js';

export const FILL_CAUSES: readonly FillCause[] = ['at_price', 'through', 'crossed'];
export const EDGE_HORIZONS: readonly number[] = [10, 60];
export const CURVE_HORIZONS: readonly number[] = [0, 0.01, 0.03, 0.1, 0.3, 1, 3, 10, 30, 60];

export interface FillsOfCause {
  readonly cause: FillCause;
  readonly fills: number;
  readonly volume: number;
  /** Their part of the 10 s edge. */
  readonly edge: number;
}

export interface StrategyOutcome extends AccountSummary {
  readonly strategy: Strategy;
  /** From how the profit varies between stretches of the replay. */
  readonly profitStandardError: number;
  /** The highest and lowest that the profit has been. */
  readonly profitRange: readonly [lowest: number, highest: number];
  /** The times that the bid and the ask were traded with. */
  readonly bidFills: number;
  readonly askFills: number;
  readonly fills: number;
  readonly fillsByCause: FillsOfCause[];
  /** The model's rate of fills, summed over the time that each quote was live. */
  readonly predictedFills: number;
  /** The mean over the time that both sides were live; absent if they never were. */
  readonly averageSpread: number | undefined;
  /** The share of the time that both sides were live. */
  readonly twoSidedShare: number;
  readonly messages: number;
  readonly rejectedOrders: number;
  /** At the horizons that were asked for, and at `CURVE_HORIZONS`. */
  readonly markOuts: MarkOut[];
  readonly markOutCurve: MarkOut[];
  /** At `EDGE_HORIZONS`. */
  readonly edges: Edge[];
  readonly profitCurve: number[];
  readonly inventoryCurve: number[];
  readonly stretch: Stretch;
}

export interface Backtest {
  /** In the order of the spec. */
  readonly strategies: StrategyOutcome[];
  /** The seconds of trading at which every curve is sampled. The last is the whole replay's. */
  readonly times: number[];
  readonly midCurve: number[];
  readonly varianceCurve: number[];
  readonly warnings: string[];
}
