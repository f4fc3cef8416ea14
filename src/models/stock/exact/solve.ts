import type { SolvedTable } from '../../core/plan.js';
import { affordableAdaptation, affordableRefinement, canBeChecked, FAR_OFF_WORK } from './budget.js';
import { type Comparison, compareParts } from './compare.js';
import { kernel } from './kernel.js';
import { MAX_WORK, tooLarge } from './limits.js';
import { type Pass, runPass } from './pass.js';
import { type ExactStockProblem, isMoving } from './problem.js';
import { firstResolution } from './resolution.js';
import { type Surface, trimmed } from './surface.js';

/** The part of a table that serves the times up to `until`. */
export interface TableSpan extends Surface {
  readonly until: number;
  /** The estimated error of the slopes, laid out as `Comparison.nearby`. */
  readonly errors: Float32Array;
}

export interface ExactStockTable extends SolvedTable {
  readonly spans: readonly TableSpan[];
}

/**
 * The finer pass's error over its difference from the coarser. At fourth order that is 1 / (1.4⁴ − 1) = 0.35. Where
 * the two are still far apart, the finer need not be the better by much.
 */
const CONVERGED_SHARE = 0.6;
const UNCONVERGED_SHARE = 2;
/** Two passes may share the error of a few steps, which their difference then hides. */
const SHARED_STEP_ERRORS = 2;
/**
 * The variance floor and the cross term at ν = 0 converge slowly, so a small difference proves less there. With moving
 * impact, no estimate is below this share of the tolerance.
 */
const MOVING_IMPACT_FLOOR = 0.3;
const VALUE_TOLERANCE = 1e-3;
const MAX_PASSES = 8;
const MAX_ADAPTATIONS = 3;
/** An error of more than this many tolerances is not about to vanish, and gets only a share of the time. */
const FAR_OFF = 30;

/**
 * Solves on finer and finer grids until two in a row agree to the tolerance, and keeps the finer. If the bounds on
 * time and memory come first, the table's errors show which states are beyond the tolerance.
 */
export function solveExactStock(problem: ExactStockProblem): ExactStockTable {
  try {
    return refinedTable(problem);
  } finally {
    kernel.release();
  }
}

function refinedTable(problem: ExactStockProblem): ExactStockTable {
  let { pass, spent } = adaptedPass(problem);
  let comparison: Comparison | undefined;
  for (let count = 1; pass !== undefined && count < MAX_PASSES; count++) {
    const farOff = comparison !== undefined && comparison.largest > FAR_OFF * problem.tolerance;
    const resolution = affordableRefinement(problem, pass, comparison, (farOff ? FAR_OFF_WORK : MAX_WORK) - spent);
    const finer = resolution && runPass(problem, resolution, MAX_WORK - spent);
    if (finer === undefined) break;
    spent += finer.work;
    comparison = compareParts(finer.parts, pass.parts);
    pass = finer;
    const error = estimator(problem, pass)(comparison.largest);
    if (error <= problem.tolerance && CONVERGED_SHARE * comparison.largestInValue <= VALUE_TOLERANCE) break;
  }
  if (
    pass === undefined ||
    comparison === undefined ||
    !Number.isFinite(comparison.largest + comparison.largestInValue)
  ) {
    throw tooLarge(problem, 'the solve did not finish within its bounds on time and memory');
  }
  const estimate = estimator(problem, pass);
  const { parts, resolution, bytes } = pass;
  const spans = comparison.nearby.map((errors, span) => {
    for (let at = 0; at < errors.length; at++) errors[at] = estimate(errors[at]);
    const { surface } = parts[span];
    return {
      ...surface,
      slopes: trimmed(surface.slopes),
      flat: trimmed(surface.flat),
      until: resolution.spans[span].until,
      errors,
    };
  });
  return { spans, bytes };
}

/** Gives the error of a pass where it differs by so much from the last. */
function estimator({ tolerance, impact }: ExactStockProblem, { resolution }: Pass): (difference: number) => number {
  const shared = SHARED_STEP_ERRORS * resolution.stepping.tolerance;
  const floor = isMoving(impact) ? MOVING_IMPACT_FLOOR * tolerance : 0;
  return (difference) => {
    const share = CONVERGED_SHARE * difference <= tolerance ? CONVERGED_SHARE : UNCONVERGED_SHARE;
    return Math.max(share * difference + shared, floor);
  };
}

/** The first pass, solved again on grids that follow its fronts. These passes are not compared with each other. */
function adaptedPass(problem: ExactStockProblem): { pass: Pass | undefined; spent: number } {
  let pass = runPass(problem, firstResolution(problem), MAX_WORK / 2);
  let spent = pass?.work ?? 0;
  for (let count = 0; pass !== undefined && count < MAX_ADAPTATIONS; count++) {
    const budget = FAR_OFF_WORK - spent;
    const resolution = affordableAdaptation(problem, pass, budget);
    if (resolution === undefined) break;
    const adapted = runPass(problem, resolution, budget);
    spent += adapted?.work ?? budget;
    if (adapted === undefined || !canBeChecked(problem, adapted, (MAX_WORK - spent) / 2)) break;
    pass = adapted;
  }
  return { pass, spent };
}
