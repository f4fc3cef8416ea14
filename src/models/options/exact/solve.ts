import { VolquoteError } from '../../../errors.js';
import { axisNodes } from '../../../numerics/sinh-axis.js';
import type { SolvedTable } from '../../core/plan.js';
import type { OptionProblem } from '../pde/problem.js';
import { solveOptionPrice } from '../pde/solve-option-price.js';
import { planPricer } from '../plan-pricer.js';
import type { OptionPricer } from '../pricer.js';
import { gridDifferences } from './compare.js';
import { topVariance } from './grid.js';
import { kernel } from './kernel.js';
import { affordableResolution, isSolvable, tooLarge } from './limits.js';
import { march, type Solution } from './march.js';
import type { ExactOptionProblem } from './problem.js';
import { NOT_CONVERGED, notConverged } from './step/shift-cycle.js';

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

function worstServed(problem: ExactOptionProblem, { grid }: Solution, differences: Float32Array): number {
  const variances = axisNodes(grid.variance);
  return differences.reduce((worst, difference, node) => {
    const variance = variances[Math.floor(node / grid.moneyness.count) % variances.length];
    return variance <= problem.maxVariance ? Math.max(worst, difference) : worst;
  }, 0);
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

/** A grid that is too coarse for the sweeps to settle gives nothing, and a finer one may still succeed. */
function marchIfStable(problem: ExactOptionProblem, pricer: OptionPricer, resolution: number): Solution | undefined {
  try {
    return march(problem, pricer, resolution);
  } catch (error) {
    if (error instanceof VolquoteError && error.reason === NOT_CONVERGED) return undefined;
    throw error;
  }
}

/** The `exact_option` solver: solves on finer and finer grids, until the table is accurate or as large as allowed. */
export function solveExactOption(problem: ExactOptionProblem): ExactOptionTable {
  if (!isSolvable(problem)) throw tooLarge(problem);
  try {
    return refinedTable(problem);
  } finally {
    kernel.release();
  }
}

function refinedTable(problem: ExactOptionProblem): ExactOptionTable {
  const pricer = pricerFor(problem);
  const resolutions = resolutionsFor(problem);
  let coarse: { readonly solution: Solution; readonly resolution: number } | undefined;
  let earlier: Comparison | undefined;
  for (const resolution of resolutions) {
    const solution = marchIfStable(problem, pricer, resolution);
    if (solution === undefined) continue;
    if (coarse !== undefined) {
      const differences = gridDifferences(problem, coarse.solution, solution);
      const latest = { worst: worstServed(problem, solution, differences), ratio: resolution / coarse.resolution };
      const factor = errorPerDifference(latest, earlier);
      if ((earlier !== undefined && factor * latest.worst <= TOLERANCE) || resolution === resolutions.at(-1)) {
        const error = differences.map((difference) => factor * difference);
        return {
          ...solution,
          error,
          bytes: solution.flat.byteLength + solution.relative.byteLength + error.byteLength,
        };
      }
      earlier = latest;
    }
    coarse = { solution, resolution };
  }
  throw notConverged();
}
