import type { StrategyResult } from '../../contract/generated/volquote/v1/simulation_result.js';
import { momentsOf, sampleVariance } from '../../numerics/moments.js';
import { showEstimate } from '../numbers.js';
import type { Table } from '../table.js';
import { type MarketRuns, PAPER_PATHS } from './experiments.js';

/** The paper's names for the closed form and for the constant spread. */
export const PAPER_STRATEGIES = ['inventory', 'symmetric'];

/** The paper prints two decimals, and a rounding error is uniform over one step. */
const ROUNDING_ERROR = 0.01 / Math.sqrt(12);

type Statistic = readonly [string, (result: StrategyResult) => number | undefined];

/** The columns of the paper's tables. Its profit leaves out what impact costs the position. */
const STATISTICS: readonly Statistic[] = [
  ['average spread', ({ averageSpread }) => averageSpread],
  ['profit', ({ profitBeforeImpact }) => profitBeforeImpact?.mean],
  ['std of profit', ({ profitBeforeImpact }) => profitBeforeImpact?.std],
  ['final inventory', ({ finalInventory }) => finalInventory?.mean],
  ['std of final inventory', ({ finalInventory }) => finalInventory?.std],
];
const AFTER_IMPACT: readonly Statistic[] = [
  ['profit after impact', ({ profit }) => profit?.mean],
  ['std of profit after impact', ({ profit }) => profit?.std],
];

/** Ching, Gu, Siu and Yang, Tables 1 and 2: a row for each strategy, in the order of STATISTICS. */
const PRINTED = {
  1: [
    [1.53, 64.68, 6.7, -0.8, 3.0],
    [1.53, 68.39, 14.36, 0.06, 8.51],
  ],
  2: [
    [1.65, 62.56, 6.27, -0.55, 2.65],
    [1.65, 67.63, 12.75, -0.03, 7.89],
  ],
};

/** One number of ours beside the paper's. The paper's fields are absent where it prints none. */
export interface Comparison {
  readonly strategy: string;
  readonly statistic: string;
  readonly paper?: number;
  /** The standard error of this statistic over the paper's number of paths. */
  readonly paperError?: number;
  readonly ours: number;
  readonly oursError: number;
  /** The paper's number less ours, in standard errors of that difference, the paper's rounding included. */
  readonly z?: number;
}

export function compareWithPaper(table: 1 | 2, { strategies, replicates }: MarketRuns, paths: number): Comparison[] {
  const statistics = table === 1 ? STATISTICS : [...STATISTICS, ...AFTER_IMPACT];
  return PAPER_STRATEGIES.flatMap((strategy, row) =>
    statistics.map(([statistic, read], column): Comparison => {
      const samples = Float64Array.from(replicates, (replicate) => read(replicate[row]) as number);
      const paperError = Math.sqrt(sampleVariance(momentsOf(samples, samples.length)));
      const ours = read(strategies[row]) as number;
      const oursError = paperError * Math.sqrt(PAPER_PATHS / paths);
      const paper = PRINTED[table][row].at(column);
      if (paper === undefined) return { strategy, statistic, ours, oursError };
      const z = (paper - ours) / Math.hypot(paperError, oursError, ROUNDING_ERROR);
      return { strategy, statistic, paper, paperError, ours, oursError, z };
    }),
  );
}

/** A comparison for people to read. */
export function comparisonTable(comparisons: readonly Comparison[]): Table {
  return {
    columns: ['', 'Paper', 'volquote', 'z'],
    rows: comparisons.map(({ strategy, statistic, paper, paperError, ours, oursError, z }) => [
      `${strategy}: ${statistic}`,
      paper === undefined ? undefined : `${paper.toFixed(2)} ± ${paperError?.toPrecision(2)}`,
      showEstimate(ours, oursError),
      z === undefined ? undefined : Number(z.toFixed(1)).toFixed(1),
    ]),
  };
}
