import { FEATURES, type Feature } from '../../../models/order-book/features.js';
import { FOLDS } from './blocks.js';
import { type Design, predict, type Rows } from './design.js';
import { addRow, byFeature, columnsOf, Gram, NO_VARIANCE } from './normal-equations.js';
import type { Sample } from './probes.js';

const COLUMNS = columnsOf([
  'constant',
  'inside_by',
  'behind_by',
  'queue_share',
  'log_offset',
  'log_reach',
  'log_queue',
  'first_in_queue',
  'log_spread',
  'spread_change',
  'imbalance',
  'log_depth',
  'flow_1',
  'flow_2',
  'trend_1',
  'trend_2',
  'trades_1',
  'trades_2',
  'trades_3',
  'trades_4',
  'moves_2',
  'moves_4',
]);
/**
 * Where each weight is drawn to, and how hard, in fills. A day twice as busy brings about twice the fills, which the
 * slow features of one day vary too little to show.
 */
const PRIORS: Partial<Record<Feature, { weight: number; penalty: number }>> = {
  constant: { weight: 0, penalty: 0 },
  trades_4: { weight: 0.7, penalty: 100 },
  moves_4: { weight: 0, penalty: 100 },
};
const PRIOR = COLUMNS.map((column) => PRIORS[FEATURES[column]] ?? { weight: 0, penalty: 10 });
const MAX_STEPS = 40;
/** Newton's steps are cut to this length, and end below the tolerance. */
const [MAX_STEP, TOLERANCE] = [0.7, 0.01];
/** The curvature is most of a step's cost, and is kept after a step shorter than this. */
const SHORT_STEP = 0.05;

/** The weights by feature of the logarithm of one zone's fill rate: a Poisson regression of orders filled on time waited. */
export function fitRate(
  { fills, waits }: Design,
  zone: number,
  folds: readonly number[],
  start?: Float64Array,
): Float64Array {
  const rowsOf = ({ samples, zones }: Rows<Sample>): number[] => {
    const rows: number[] = [];
    for (let row = 0; row < zones.length; row++) {
      if (zones[row] === zone && folds.includes(samples[row].block % FOLDS)) rows.push(row);
    }
    return rows;
  };
  const filledRows = rowsOf(fills);
  const waitingRows = rowsOf(waits);
  // Counts are in fills of the mean size, so that the penalty does not depend on the size of an order.
  const meanSize = filledRows.reduce((sum, row) => sum + fills.samples[row].weight, 0) / filledRows.length;
  const seconds = waitingRows.reduce((sum, row) => sum + waits.samples[row].weight, 0);
  if (!(meanSize > 0 && seconds > 0)) return new Float64Array(FEATURES.length);
  const observed = new Float64Array(COLUMNS.length);
  for (const row of filledRows) addRow(observed, COLUMNS, fills.features, row, fills.samples[row].weight / meanSize);

  const weights = Float64Array.from(COLUMNS, (column) => start?.[column] ?? 0);
  if (start === undefined) weights[0] = Math.log((observed[0] * meanSize) / seconds);
  // The loop below reads every wait many times, and the samples lie scattered in memory.
  const waited = Float64Array.from(waitingRows, (row) => waits.samples[row].weight / meanSize);
  let curvature = new Gram(COLUMNS);
  let length = Infinity;
  for (let step = 0; step < MAX_STEPS; step++) {
    const renews = length > SHORT_STEP;
    if (renews) curvature = new Gram(COLUMNS);
    const slope = observed.map((sum, i) => sum - PRIOR[i].penalty * (weights[i] - PRIOR[i].weight));
    const current = byFeature(COLUMNS, weights);
    for (let i = 0; i < waited.length; i++) {
      const row = waitingRows[i];
      const expected = waited[i] * Math.exp(predict(waits, row, current));
      if (renews) curvature.add(waits.features, row, expected);
      addRow(slope, COLUMNS, waits.features, row, -expected);
    }
    const move = curvature.solve(slope, (i) =>
      i === 0 || curvature.variance(i) > NO_VARIANCE ? PRIOR[i].penalty : Infinity,
    );
    length = Math.max(...move.map(Math.abs));
    for (let i = 0; i < move.length; i++) weights[i] += move[i] * Math.min(1, MAX_STEP / length);
    if (length < TOLERANCE) break;
  }
  return byFeature(COLUMNS, weights);
}
