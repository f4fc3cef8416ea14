import { FEATURES, type Feature } from '../../../models/order-book/features.js';
import { FOLDS, foldsWithout } from './blocks.js';
import type { Rows } from './design.js';
import { addRow, byFeature, columnsOf, Gram, NO_VARIANCE, sumOf } from './normal-equations.js';
import { type ProbeFill, STAGES } from './probes.js';

/**
 * What the order and the book show now, what has just happened, and how busy the market is. Each group is shrunk no
 * less than the one before: a slow feature takes few independent values in a day, so it is the easiest to overfit.
 */
const GROUPS: Feature[][] = [
  [
    'constant',
    'inside',
    'behind',
    'inside_by',
    'behind_by',
    'queue_share',
    'queue_ahead',
    'half_spread',
    'imbalance',
    'lean',
    'log_depth',
  ],
  ['spread_change', 'flow_1', 'flow_2', 'flow_3', 'trend_2', 'trend_3'],
  ['trades_2', 'trades_4', 'moves_3', 'moves_4'],
];
const COLUMNS = columnsOf(GROUPS.flat());
const GROUP_OF_COLUMN = GROUPS.flatMap((features, group) => features.map(() => group));
const VOLATILITY = FEATURES.indexOf('moves_4');

/** Ridge penalties, each as a number of fills in which the feature made no difference. */
const STRENGTHS = [100, 500, 2500, 12_500, 1e6];
const from = (least: number): number[] => STRENGTHS.filter((strength) => strength >= least);
/** Each has a strength for each group. */
const PENALTIES = STRENGTHS.flatMap((now) =>
  from(now).flatMap((recent) => from(recent).map((slow) => [now, recent, slow])),
);
/** A penalty's share in the blend falls by a factor of e for each so many fills' worth of extra held-out error. */
const BLEND_WIDTH = 20;

/** The sums of one target, by fold. */
interface Target {
  readonly products: Float64Array[];
  readonly squares: number[];
}

/**
 * The mark-out's weights by feature, as a function of the folds to fit. Most of what a fill loses shows soon, with
 * little noise, so each stage of the mark-out is a ridge regression of its own, and their weights are added.
 */
export function markOutFitter({ samples, features }: Rows<ProbeFill>): (folds: readonly number[]) => Float64Array {
  const folds = foldsWithout(undefined);
  const grams = folds.map(() => new Gram(COLUMNS));
  const counts = folds.map(() => 0);
  const targets = STAGES.map(
    (): Target => ({ products: folds.map(() => new Float64Array(COLUMNS.length)), squares: folds.map(() => 0) }),
  );
  const volatility = (row: number): number => features[row * FEATURES.length + VOLATILITY];
  const usual = samples.reduce((sum, _, row) => sum + volatility(row), 0) / samples.length;
  const meanSize = samples.reduce((sum, fill) => sum + fill.weight, 0) / samples.length;
  for (const [row, fill] of samples.entries()) {
    const fold = fill.block % FOLDS;
    // Mark-outs scatter more while the mid moves fast.
    const weight = fill.weight / meanSize / (0.5 + Math.exp(volatility(row) - usual));
    grams[fold].add(features, row, weight);
    counts[fold]++;
    for (let i = 0; i < STAGES.length; i++) {
      const value = fill.path[i] - (i > 0 ? fill.path[i - 1] : 0);
      addRow(targets[i].products[fold], COLUMNS, features, row, weight * value);
      targets[i].squares[fold] += weight * value * value;
    }
  }

  /** The weights under each of the penalties. */
  const ridges = (target: Target, used: readonly number[]): Float64Array[] => {
    const gram = Gram.of(used.map((fold) => grams[fold]));
    const products = sumOf(used.map((fold) => target.products[fold]));
    return PENALTIES.map((penalty) =>
      gram.solve(products, (column) => {
        if (column === 0) return 0;
        const variance = gram.variance(column);
        return variance > NO_VARIANCE ? variance * penalty[GROUP_OF_COLUMN[column]] : Infinity;
      }),
    );
  };

  /** The best of noisy scores flatters, so the penalties are blended by their scores on folds held out of `used`. */
  const blend = (target: Target, used: readonly number[]): Float64Array => {
    const total = (values: readonly number[]): number => used.reduce((sum, fold) => sum + values[fold], 0);
    const errorsOn = (held: number): Float64Array => {
      const others = used.filter((fold) => fold !== held);
      return Float64Array.from(
        ridges(target, others),
        (weights) =>
          grams[held].squares(weights) - 2 * weights.reduce((dot, w, i) => dot + w * target.products[held][i], 0),
      );
    };
    const errors = sumOf(used.map(errorsOn));
    const width = (BLEND_WIDTH * total(target.squares)) / total(counts) || 1;
    const shares = errors.map((error) => Math.exp((Math.min(...errors) - error) / width));
    const whole = shares.reduce((sum, share) => sum + share, 0);
    return sumOf(ridges(target, used).map((weights, i) => weights.map((weight) => (weight * shares[i]) / whole)));
  };

  return (used) => byFeature(COLUMNS, sumOf(targets.map((target) => blend(target, used))));
}
