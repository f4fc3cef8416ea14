import { type Comparison, differencesAlong } from './compare.js';
import { type Axis, firstAxis, firstNodeCounts, refineAxis } from './grid/axis.js';
import { impactFactor, varianceFactor } from './grid/factors.js';
import type { Stepping } from './march.js';
import type { ExactStockProblem } from './problem.js';
import { interpolationErrors } from './roughness.js';
import type { AxisName, Surface } from './surface.js';

/** The grid from the end of the last span, or the horizon, until this time. */
export interface Span {
  readonly until: number;
  readonly varianceAxis: Axis;
  readonly impactAxis: Axis;
}

/** How finely one pass solves. */
export interface Resolution {
  /** There is only one unless ν is the only factor. */
  readonly spans: readonly Span[];
  readonly stepping: Stepping;
  /** How many standard deviations of each factor lie between the served range and the boundary. */
  readonly deviations: number;
  /** See `levelledReward`. Like the boundary it recedes with each pass, so that comparing passes measures its effect. */
  readonly farImpact: number;
}

/** Each pass narrows every cell and step by at least this factor, so that its error is well under the last pass's. */
export const MIN_REFINEMENT = 1.4;
export const MAX_REFINEMENT = 3;

/**
 * The first pass's fewest served cells, and its `Stepping` with a step's share of the tolerance. With one factor cells
 * are cheap, so every limit starts from a grid on which two passes settle the paper's parameters up to a limit of 200.
 * With two, the grid grows only as it must.
 */
const ONE_FACTOR_START = { cells: 24, leastCount: 70, leastShare: 0.02, mostShare: 0.12, stepShare: 0.25 };
const TWO_FACTOR_START = { cells: 6, leastCount: 16, leastShare: 0.05, mostShare: 0.2, stepShare: 0.1 };
const FIRST_FAR_IMPACT = 3;
const FIRST_DEVIATIONS = 3.5;
const MORE_DEVIATIONS = 0.4;
/** The share of the tolerance that interpolation along one axis may take. */
const INTERPOLATION_SHARE = 0.15;
/** The floor on steps falls faster than the steps do, so that it binds less with each pass. */
const FLOOR_REFINEMENT = 1.7;

function startOf({ maxVariance, maxImpact }: ExactStockProblem): typeof ONE_FACTOR_START {
  return maxVariance > 0 && maxImpact > 0 ? TWO_FACTOR_START : ONE_FACTOR_START;
}

export function firstResolution(problem: ExactStockProblem): Resolution {
  const { cells, leastCount, leastShare, mostShare, stepShare } = startOf(problem);
  return {
    spans: [
      {
        until: problem.duration,
        varianceAxis: firstAxis(varianceFactor(problem), cells, FIRST_DEVIATIONS),
        impactAxis: firstAxis(impactFactor(problem), cells, FIRST_DEVIATIONS),
      },
    ],
    stepping: { tolerance: stepShare * problem.tolerance, leastShare, leastCount, mostShare },
    deviations: FIRST_DEVIATIONS,
    farImpact: FIRST_FAR_IMPACT,
  };
}

/** About how many nodes the second pass has at least, without laying any out. */
export function secondPassNodes(problem: ExactStockProblem): { served: number; all: number } {
  const { cells } = startOf(problem);
  let served = 1;
  let all = 1;
  for (const factor of [varianceFactor(problem), impactFactor(problem)]) {
    if (factor === undefined) continue;
    const counts = firstNodeCounts(factor, cells, FIRST_DEVIATIONS);
    served *= MIN_REFINEMENT * counts.served;
    all *= MIN_REFINEMENT * counts.all;
  }
  return { served, all };
}

/**
 * Narrows every cell, and by up to `most` where the last surface is rough or differs from the one before it.
 */
export function refine(
  problem: ExactStockProblem,
  { resolution, parts }: { resolution: Resolution; parts: readonly { surface: Surface }[] },
  comparison: Comparison | undefined,
  most: number,
): Resolution {
  const ratios = (span: number, along: AxisName): number[] => {
    const { surface } = parts[span];
    const roughness = interpolationErrors(surface, along, problem.limit);
    const differences = comparison && differencesAlong(comparison.nearby[span], surface, along);
    return cellRatios(resolution.spans[span][along], MAX_REFINEMENT, (cell) => {
      // A difference is the error of the pass before the last, which is one refinement further back.
      const forDifference = ((differences?.[cell] ?? 0) / problem.tolerance) ** (1 / 4) / MIN_REFINEMENT;
      return Math.min(Math.max(smoothingRatio(problem, roughness[cell]), forDifference, MIN_REFINEMENT), most);
    });
  };
  const deviations = resolution.deviations + MORE_DEVIATIONS;
  const { tolerance, leastShare, leastCount, mostShare } = resolution.stepping;
  return {
    spans: resolution.spans.map(({ until, varianceAxis, impactAxis }, span) => ({
      until,
      varianceAxis: refineAxis(varianceFactor(problem), varianceAxis, ratios(span, 'varianceAxis'), deviations),
      impactAxis: refineAxis(impactFactor(problem), impactAxis, ratios(span, 'impactAxis'), deviations),
    })),
    stepping: {
      // One step of a fourth-order formula errs by the fifth power of its length.
      tolerance: tolerance / MIN_REFINEMENT ** 5,
      leastShare: leastShare / FLOOR_REFINEMENT,
      leastCount: leastCount * MIN_REFINEMENT,
      mostShare: mostShare / MIN_REFINEMENT,
    },
    deviations,
    farImpact: resolution.farImpact * MIN_REFINEMENT,
  };
}

/** The solution can turn sharply at a kink of the equation, in a layer that no measure of roughness foresees. */
export function cellRatios({ nodes, kink }: Axis, atKink: number, ratio: (cell: number) => number): number[] {
  return Array.from({ length: nodes.length - 1 }, (_, cell) =>
    kink > 0 && (cell === kink || cell === kink - 1) ? atKink : ratio(cell),
  );
}

/** How many times narrower a cell with this error of interpolation should be. */
export function smoothingRatio({ tolerance }: ExactStockProblem, roughness = 0): number {
  return (roughness / (INTERPOLATION_SHARE * tolerance)) ** (1 / 5);
}
