import { VolquoteError } from '../../../errors.js';
import type { SolvedTable } from '../../core/plan.js';
import type { OptionProblem } from '../pde/problem.js';
import { solveOptionPrice } from '../pde/solve-option-price.js';
import { planPricer } from '../plan-pricer.js';
import type { OptionPricer } from '../pricer.js';
import { gridDifferences, largestServed, nearbyDifferences } from './compare.js';
import { topVariance } from './grid.js';
import { kernel } from './kernel.js';
import { affordableResolution, isSolvable, MAX_WORK, tooLarge, tooSlow } from './limits.js';
import { march, type Solution } from './march.js';
import type { ExactOptionProblem } from './problem.js';
import { NOT_CONVERGED } from './step/shift-cycle.js';
import { Work } from './work.js';

export interface ExactOptionTable extends SolvedTable, Solution {
  /** At each node, an estimate of the largest k × error in distance over all inventories. */
  readonly error: Float32Array;
}

/** Grids are refined until the estimated k × error in distance is below this at every state that the table serves. */
const TOLERANCE = 4e-3;
/** The ratio of one grid's resolution to the last one's. */
const REFINEMENT = Math.SQRT2;
/** A last grid, cut down to fit in memory, is worth solving only if it is at least this much finer. */
const LEAST_REFINEMENT = 1.15;
/** The scheme is of fourth order, but an estimate relies on no more than this, and on no less than the first. */
const HIGHEST_ORDER = 3;

/** How far a solution is from the one before. */
interface Comparison {
  /** The largest k × difference in distance at the variances that the table serves. */
  readonly worst: number;
  /** The ratio of the two resolutions. */
  readonly ratio: number;
}

function pricerFor(problem: ExactOptionProblem): OptionPricer {
  const range = { minVariance: 0, maxVariance: topVariance(problem), minImpact: 0, maxImpact: 0, earliestTime: 0 };
  const plan = planPricer(problem.pricing, range);
  return plan.build(plan.solves.map((solve) => solveOptionPrice(solve.problem as OptionProblem)));
}

/** Richardson's ratio of a solution's error to its difference, at the order that the last two differences show. */
function errorPerDifference(latest: Comparison, earlier: Comparison | undefined): number {
  for (let order = HIGHEST_ORDER; earlier !== undefined && order > 1; order -= 0.25) {
    const gain = latest.ratio ** order;
    const expected = (earlier.worst * (1 - 1 / gain)) / (earlier.ratio ** order - 1);
    if (latest.worst <= expected) return 1 / (gain - 1);
  }
  return 1 / (latest.ratio - 1);
}

/** Two coarse resolutions to compare with, then the standard one and all finer ones that fit. */
function resolutionsFor(problem: ExactOptionProblem): number[] {
  let finest = affordableResolution(problem, 1);
  const resolutions = [finest / REFINEMENT ** 2, finest / REFINEMENT, finest];
  for (;;) {
    const next = affordableResolution(problem, finest * REFINEMENT);
    if (next < LEAST_REFINEMENT * finest) return resolutions;
    resolutions.push(next);
    finest = next;
  }
}

/**
 * Solves on finer and finer grids until the estimated error is within the tolerance, and keeps the finest. If the bounds
 * on time and memory come first, the table's errors show which states are beyond it.
 */
export function solveExactOption(problem: ExactOptionProblem, budget = MAX_WORK): ExactOptionTable {
  if (!isSolvable(problem)) throw tooLarge(problem);
  try {
    return refinedTable(problem, new Work(budget));
  } finally {
    kernel.release();
  }
}

function refinedTable(problem: ExactOptionProblem, work: Work): ExactOptionTable {
  const pricer = pricerFor(problem);
  const resolutions = resolutionsFor(problem);
  let coarse: { readonly solution: Solution; readonly resolution: number } | undefined;
  let earlier: Comparison | undefined;
  let table: ExactOptionTable | undefined;
  let failure = tooSlow(problem);
  let workAtOne = 0;
  for (const [index, resolution] of resolutions.entries()) {
    // A pass is of use only with another to compare it with. Each of the three axes grows with the resolution.
    const needed = coarse === undefined ? resolution ** 3 + (resolutions[index + 1] ?? Infinity) ** 3 : resolution ** 3;
    const { spent } = work;
    if (spent + workAtOne * needed > work.budget) break;
    const solution = tryMarch(problem, pricer, resolution, work);
    workAtOne = (work.spent - spent) / resolution ** 3;
    if (solution instanceof VolquoteError) {
      failure = solution;
      continue;
    }
    if (coarse !== undefined) {
      const differences = gridDifferences(problem, coarse.solution, solution);
      const worst = largestServed(problem, solution.grid, differences);
      const latest = { worst, ratio: resolution / coarse.resolution };
      const factor = errorPerDifference(latest, earlier);
      const error = nearbyDifferences(problem, solution.grid, differences);
      for (let node = 0; node < error.length; node++) error[node] *= factor;
      table = { ...solution, error, bytes: solution.flat.byteLength + solution.relative.byteLength + error.byteLength };
      if (earlier !== undefined && factor * worst <= TOLERANCE) break;
      earlier = latest;
    }
    coarse = { solution, resolution };
  }
  if (table === undefined) throw failure;
  return table;
}

/** A grid may be too coarse for the sweeps to settle, or too fine for the work that is left. Others may still serve. */
function tryMarch(
  problem: ExactOptionProblem,
  pricer: OptionPricer,
  resolution: number,
  work: Work,
): Solution | VolquoteError {
  try {
    return march(problem, pricer, resolution, work);
  } catch (error) {
    if (error instanceof VolquoteError && (error.reason === NOT_CONVERGED || work.spent > work.budget)) return error;
    throw error;
  }
}
