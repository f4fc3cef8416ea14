import type { SolvedTable } from '../../model/plan.js';
import { axisNodes } from '../../numerics/sinh-axis.js';
import type { OptionProblem } from '../pde/problem.js';
import { solveOptionPrice } from '../pde/solve-option-price.js';
import { planPricer } from '../plan-pricer.js';
import type { OptionPricer } from '../pricer.js';
import { topVariance } from './grid.js';
import { gridDifferences } from './grid-error.js';
import { march, type Solution } from './march.js';
import type { ExactOptionProblem } from './problem.js';
import { affordableResolution, isSolvable, tooLarge } from './size.js';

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

/** A solution, and how far it is from the one before. */
interface Level {
  readonly solution: Solution;
  readonly resolution: number;
  readonly differences: Float32Array;
  /** The largest difference at the variances that the table serves. */
  readonly worst: number;
  /** This level's resolution over that of the one before. */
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

function refine(
  problem: ExactOptionProblem,
  pricer: OptionPricer,
  coarse: Pick<Level, 'solution' | 'resolution'>,
  resolution: number,
): Level {
  const solution = march(problem, pricer, resolution);
  const differences = gridDifferences(problem, coarse.solution, solution);
  const worst = worstServed(problem, solution, differences);
  return { solution, resolution, differences, worst, ratio: resolution / coarse.resolution };
}

/** Richardson's ratio of a level's error to its difference, at the order that the last two differences show. */
function errorPerDifference(earlier: Pick<Level, 'worst' | 'ratio'>, level: Level): number {
  for (let order = HIGHEST_ORDER; order > 1; order -= 0.25) {
    const gain = level.ratio ** order;
    const expected = (earlier.worst * (1 - 1 / gain)) / (earlier.ratio ** order - 1);
    if (level.worst <= expected) return 1 / (gain - 1);
  }
  return 1 / (level.ratio - 1);
}

/** The `exact_option` solver: solves on finer and finer grids, until the table is accurate or as large as allowed. */
export function solveExactOption(problem: ExactOptionProblem): ExactOptionTable {
  if (!isSolvable(problem)) throw tooLarge(problem);
  const pricer = pricerFor(problem);
  let resolution = affordableResolution(problem, 1);
  const lowest = resolution / REFINEMENT ** 2;
  let level = refine(
    problem,
    pricer,
    { solution: march(problem, pricer, lowest), resolution: lowest },
    lowest * REFINEMENT,
  );
  for (;;) {
    const earlier = { worst: level.worst, ratio: level.ratio };
    level = refine(problem, pricer, level, resolution);
    const factor = errorPerDifference(earlier, level);
    resolution = affordableResolution(problem, resolution * REFINEMENT);
    if (factor * level.worst > TOLERANCE && resolution >= LEAST_REFINEMENT * level.resolution) continue;
    const { grid, flat, relative } = level.solution;
    const error = level.differences.map((difference) => factor * difference);
    return { grid, flat, relative, error, bytes: flat.byteLength + relative.byteLength + error.byteLength };
  }
}
