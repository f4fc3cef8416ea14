import { adapt } from './adaptation.js';
import type { Comparison } from './compare.js';
import { servedPart } from './grid/axis.js';
import { MAX_TABLE_BYTES, MAX_UNKNOWNS, MAX_WORK } from './limits.js';
import type { Pass } from './pass.js';
import { type ExactStockProblem, latticeOf } from './problem.js';
import { MAX_REFINEMENT, MIN_REFINEMENT, type Resolution, refine, type Span } from './resolution.js';

/** The work that a solve may spend on errors that are not about to vanish. */
export const FAR_OFF_WORK = 0.2 * MAX_WORK;
/** A pass that checks another must finish, so its size is given this much room beyond the forecast. */
const SPARE_ROOM = 1.35;
/** The inventories that an adaptation aims at shrink by this factor until it is affordable. */
const REACH_SHRINKING = 0.85;
/** A grid for all inventories may take this many times the budget, since it spares further passes. */
const WHOLE_REACH_BONUS = 1.25;

interface Cost {
  readonly work: number;
  readonly bytes: number;
  readonly unknowns: number;
}

/** The next resolution, or a milder one, or nothing if even that would pass the limits. */
export function affordableRefinement(
  problem: ExactStockProblem,
  pass: Pass,
  comparison: Comparison | undefined,
  budget: number,
): Resolution | undefined {
  for (const most of [MAX_REFINEMENT, MIN_REFINEMENT]) {
    const next = refine(problem, pass, comparison, most);
    const { work, bytes, unknowns } = forecast(problem, pass, next, refinedSteps(problem));
    // The first check must finish, so it is given room to spare unless it is as mild as can be.
    const spare = comparison === undefined && most > MIN_REFINEMENT;
    const fits = work <= (spare ? FAR_OFF_WORK / 2 : budget) && bytes <= MAX_TABLE_BYTES / (spare ? 2 : 1);
    if (fits && unknowns <= MAX_UNKNOWNS) return next;
  }
  return undefined;
}

/**
 * A grid adapted to as many inventories as `budget` allows, counting the pass that will check it. Fronts sharpen with
 * the position, and a grid spread thinly over all of them would resolve none.
 */
export function affordableAdaptation(problem: ExactStockProblem, pass: Pass, budget: number): Resolution | undefined {
  for (let reach = problem.limit; reach > 0; reach = Math.floor(REACH_SHRINKING * reach)) {
    const next = adapt(problem, pass, reach);
    if (next === undefined) return undefined;
    const shorter = pass.resolution.stepping.leastShare / next.stepping.leastShare;
    const cost = forecast(problem, pass, next, shorter ** pass.forcedShare);
    const allowed = reach === problem.limit ? WHOLE_REACH_BONUS * budget : budget;
    if (canBeChecked(problem, cost, allowed - cost.work)) return next;
  }
  return undefined;
}

/** Whether the mildest refinement of a pass with this cost fits. */
export function canBeChecked(problem: ExactStockProblem, { work, bytes, unknowns }: Cost, budget: number): boolean {
  const moreNodes = MIN_REFINEMENT ** (Math.sign(problem.maxVariance) + Math.sign(problem.maxImpact));
  const growth = moreNodes * refinedSteps(problem);
  return (
    growth * work <= budget &&
    SPARE_ROOM * growth * bytes <= MAX_TABLE_BYTES &&
    SPARE_ROOM * moreNodes * unknowns <= MAX_UNKNOWNS
  );
}

function refinedSteps({ duration }: ExactStockProblem): number {
  return duration === Infinity ? 1 : MIN_REFINEMENT;
}

/** What a pass at the resolution `next` will take, if it has `moreSteps` times the steps of `pass`. */
function forecast(problem: ExactStockProblem, pass: Pass, next: Resolution, moreSteps: number): Cost {
  const nodes = ({ varianceAxis, impactAxis }: Span): number => varianceAxis.nodes.length * impactAxis.nodes.length;
  const servedNodes = ({ varianceAxis, impactAxis }: Span): number =>
    servedPart(varianceAxis).nodes.length * servedPart(impactAxis).nodes.length;
  let work = 0;
  let bytes = 0;
  next.spans.forEach((span, index) => {
    // A span is one of the last pass's, or a part of its only one.
    const source = pass.parts.length > 1 ? index : 0;
    const [before, part] = [pass.resolution.spans[source], pass.parts[source]];
    const from = next.spans[index - 1]?.until ?? 0;
    const { times } = part.surface.slopes;
    const share =
      pass.parts.length > 1 ? 1 : times.filter((time) => time >= from && time <= span.until).length / times.length;
    work += (moreSteps * share * part.work * nodes(span)) / nodes(before);
    bytes += (moreSteps * share * part.bytes * servedNodes(span)) / servedNodes(before);
  });
  return { work, bytes, unknowns: Math.max(...next.spans.map(nodes)) * latticeOf(problem).edges };
}
