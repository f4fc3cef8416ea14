import type { SolvedTable } from '../../core/plan.js';
import { readerCache } from '../../core/reader-cache.js';
import { GridShape, TIER } from './grid-shape.js';
import { MoveScale, TAIL_SHARE } from './move-scale.js';
import type { OptionProblem } from './problem.js';

/** A result's name, and the error that it is allowed, as a share of its largest value over moneyness. */
export interface Quantity {
  readonly name: string;
  readonly tolerance: number;
}

/** A quantity whose estimated error is above its tolerance. */
export interface Shortfall extends Quantity {
  readonly error: number;
}

/** How far a table differs from one solved on half its grid, by that grid's time and row, then by quantity. */
export interface GridErrors {
  readonly problem: OptionProblem;
  readonly quantities: readonly Quantity[];
  readonly shares: Float32Array;
}

export interface CheckedTable extends SolvedTable {
  readonly errors: GridErrors;
}

/** Writes each quantity from the full grid and from the half grid, `tau` before the table's end. */
export type Probe = (moneyness: number, variance: number, tau: number, full: Float64Array, half: Float64Array) => void;

export const NO_SHORTFALLS: readonly Shortfall[] = [];

/** In units of the move's scale. */
const PROBED_MONEYNESS = 6;
/**
 * The full grid's error over the difference between the grids. It is near a tenth where the solution is smooth, but
 * that error is far inside the tolerances. What counts is a kink that neither grid resolves.
 */
const ERROR_PER_DIFFERENCE = 2;

export function halfGrid(problem: OptionProblem): OptionProblem {
  return { ...problem, refinement: problem.refinement / 2 };
}

/** The rows past these only keep the boundary away from the variances that are served. */
function servedRows(shape: GridShape, problem: OptionProblem): number {
  return Math.ceil(shape.rowOf(TIER * problem.typicalVariance)) + 1;
}

/** Compares the grids at the nodes of the half grid, whose `problem` this is. */
export function measureGridErrors(problem: OptionProblem, quantities: readonly Quantity[], probe: Probe): GridErrors {
  const shape = new GridShape(problem);
  const scale = new MoveScale(problem, problem.variancePremium, TAIL_SHARE);
  const rows = servedRows(shape, problem);
  const ys = Array.from({ length: shape.columns }, (_, column) => shape.moneynessAt(column)).filter(
    (y) => Math.abs(y) <= PROBED_MONEYNESS,
  );
  const shares = new Float32Array(shape.times.count * rows * quantities.length);
  const [full, half, largest, difference] = Array.from({ length: 4 }, () => new Float64Array(quantities.length));
  for (let slice = 0, at = 0; slice < shape.times.count; slice++) {
    const tau = Math.min(shape.times.time(slice), problem.span);
    scale.over(tau + problem.gap);
    for (let row = 0; row < rows; row++) {
      const variance = shape.varianceAt(row);
      const deviation = Math.sqrt(scale.at(variance));
      largest.fill(0);
      difference.fill(0);
      for (const y of ys) {
        probe(y * deviation, variance, tau, full, half);
        for (let i = 0; i < full.length; i++) {
          largest[i] = Math.max(largest[i], Math.abs(full[i]), Math.abs(half[i]));
          difference[i] = Math.max(difference[i], Math.abs(full[i] - half[i]));
        }
      }
      for (let i = 0; i < full.length; i++) shares[at++] = largest[i] === 0 ? 0 : difference[i] / largest[i];
    }
  }
  return { problem, quantities, shares };
}

const layoutOf = readerCache(({ errors: { problem } }: CheckedTable) => {
  const shape = new GridShape(problem);
  return { shape, rows: servedRows(shape, problem) };
});

function cellOf(position: number, count: number): number {
  return Math.min(Math.max(Math.floor(position), 0), count - 2);
}

/** What a table gives too roughly at this variance and time before its end, by the worst corner of their cell. */
export function shortfallsOf(table: SolvedTable, variance: number, tau: number): readonly Shortfall[] {
  const { problem, quantities, shares } = (table as CheckedTable).errors;
  const frozen = variance === 0 && problem.meanReversion * problem.longRunVariance === 0;
  if (frozen || !(tau > 0)) return NO_SHORTFALLS;
  const { shape, rows } = layoutOf(table);
  const count = quantities.length;
  const cell = cellOf(shape.times.position(tau), shape.times.count) * rows + cellOf(shape.rowOf(variance), rows);
  let found = NO_SHORTFALLS;
  for (let i = 0; i < count; i++) {
    const near = cell * count + i;
    const far = near + rows * count;
    const error = ERROR_PER_DIFFERENCE * Math.max(shares[near], shares[near + count], shares[far], shares[far + count]);
    if (error > quantities[i].tolerance) found = [...found, { ...quantities[i], error }];
  }
  return found;
}
