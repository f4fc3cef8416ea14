import { fieldError, type VolquoteError } from '../../errors.js';
import { type Axis, servedPart } from './axis.js';
import { type ExactStockProblem, latticeOf } from './problem.js';

export const MAX_TABLE_BYTES = 128 * 2 ** 20;
/** Sweeps over one unknown that a solve may take: under a minute on one core. */
export const MAX_WORK = 8e8;
/** Slopes in one time step. A solve keeps up to 40 arrays of this length. */
export const MAX_UNKNOWNS = 500_000;

export function unknownsOn(problem: ExactStockProblem, variance: Axis, impact: Axis): number {
  return latticeOf(problem).edges * variance.nodes.length * impact.nodes.length;
}

/** The bytes that one time step adds to the table. */
export function layerBytes(problem: ExactStockProblem, variance: Axis, impact: Axis): number {
  const nodes = servedPart(variance).nodes.length * servedPart(impact).nodes.length;
  return nodes * (latticeOf(problem).edges + 2) * Float64Array.BYTES_PER_ELEMENT;
}

export function tooLarge(problem: ExactStockProblem, cause: string): VolquoteError {
  const description =
    `of ${problem.limit} orders is too large for the exact method with these parameters: ${cause}. ` +
    'Lower it, raise model.orderSize or use the asymptotic method';
  return fieldError([{ field: 'model.inventoryLimit', description }], 'PROBLEM_TOO_LARGE');
}

/** Refuses, from the parameters alone, a problem that cannot fit. */
export function checkSize(problem: ExactStockProblem): void {
  if (problem.limit > 2000) throw tooLarge(problem, 'the most is 2000');
}
