import type { SolvedTable } from '../../model/plan.js';
import { type Axis, firstAxis, refineAxis } from './axis.js';
import { type Comparison, compareSurfaces } from './compare.js';
import { FactorGrid } from './factor-grid.js';
import { impactFactor, varianceFactor } from './factors.js';
import { layerBytes, MAX_TABLE_BYTES, MAX_UNKNOWNS, MAX_WORK, tooLarge, unknownsOn } from './limits.js';
import { March } from './march.js';
import { type ExactStockProblem, latticeOf } from './problem.js';
import { interpolationErrors } from './roughness.js';
import { type Surface, SurfaceRecorder } from './surface.js';

export interface ExactStockTable extends SolvedTable, Surface {
  /** The estimated error of the slopes, laid out as `Comparison.nearby`. */
  readonly errors: Float32Array;
  /** What the steps and iterations may leave that no comparison of grids shows. */
  readonly leastError: number;
}

/** How finely one pass solves. */
export interface Resolution {
  readonly variance: Axis;
  readonly impact: Axis;
  /** The error that one time step may add. */
  readonly stepTolerance: number;
  /** How many standard deviations of each factor lie between the served range and the boundary. */
  readonly deviations: number;
}

export interface Pass {
  readonly resolution: Resolution;
  readonly surface: Surface;
  readonly bytes: number;
  readonly work: number;
}

const FIRST_DEVIATIONS = 3.5;
const MORE_DEVIATIONS = 0.4;
const FIRST_STEP_SHARE = 0.1;
/** Each pass narrows every cell and step by at least this factor, so that its error is well under the last pass's. */
const MIN_REFINEMENT = 1.4;
const MAX_REFINEMENT = 3;
/** The share of the tolerance that interpolation along one axis should take. */
const INTERPOLATION_SHARE = 0.15;
const VALUE_TOLERANCE = 1e-3;
const MAX_PASSES = 8;
const MAX_TRIES = 20_000;

/** Solves on finer and finer grids until two in a row agree to the tolerance, and keeps the finer. */
export function solveExactStock(problem: ExactStockProblem): ExactStockTable {
  let pass = runPass(problem, firstResolution(problem), MAX_WORK);
  let budget = MAX_WORK - (pass?.work ?? 0);
  let comparison: Comparison | undefined;
  for (let count = 1; pass !== undefined && count < MAX_PASSES; count++) {
    const resolution = affordableRefinement(problem, pass, budget);
    const finer = resolution && runPass(problem, resolution, budget);
    if (finer === undefined) break;
    budget -= finer.work;
    comparison = compareSurfaces(finer.surface, pass.surface);
    pass = finer;
    if (comparison.largest <= problem.tolerance && comparison.largestInValue <= VALUE_TOLERANCE) break;
  }
  if (pass === undefined || comparison === undefined) {
    throw tooLarge(problem, 'no two grids fit the bounds on time and memory');
  }
  return {
    ...pass.surface,
    errors: comparison.nearby,
    leastError: pass.resolution.stepTolerance,
    bytes: pass.bytes + comparison.nearby.byteLength,
  };
}

export function firstResolution(problem: ExactStockProblem): Resolution {
  return {
    variance: firstAxis(varianceFactor(problem), FIRST_DEVIATIONS),
    impact: firstAxis(impactFactor(problem), FIRST_DEVIATIONS),
    stepTolerance: FIRST_STEP_SHARE * problem.tolerance,
    deviations: FIRST_DEVIATIONS,
  };
}

/** The next resolution, with no cell narrowed by more than `most`, or nothing if the limits allow none. */
function affordableRefinement(problem: ExactStockProblem, pass: Pass, budget: number): Resolution | undefined {
  const { variance, impact } = pass.resolution;
  for (const most of [MAX_REFINEMENT, MIN_REFINEMENT]) {
    const next = refine(problem, pass, most);
    const unknowns = unknownsOn(problem, next.variance, next.impact);
    const steps = problem.duration === Infinity ? 1 : MIN_REFINEMENT;
    const work = (pass.work * steps * unknowns) / unknownsOn(problem, variance, impact);
    const growth = layerBytes(problem, next.variance, next.impact) / layerBytes(problem, variance, impact);
    if (unknowns <= MAX_UNKNOWNS && work <= budget && pass.bytes * steps * growth <= MAX_TABLE_BYTES) return next;
  }
  return undefined;
}

/** Narrows every cell, and most those across which the last surface is roughest. */
export function refine(problem: ExactStockProblem, { resolution, surface }: Pass, most: number): Resolution {
  const deviations = resolution.deviations + MORE_DEVIATIONS;
  const ratios = (axis: Axis, errors: readonly number[]): number[] =>
    Array.from({ length: axis.nodes.length - 1 }, (_, cell) => {
      const wanted = ((errors[cell] ?? 0) / (INTERPOLATION_SHARE * problem.tolerance)) ** (1 / 5);
      return Math.min(Math.max(wanted, MIN_REFINEMENT), most);
    });
  const { variance, impact } = resolution;
  const varianceRatios = ratios(variance, interpolationErrors(surface, 'varianceAxis'));
  const impactRatios = ratios(impact, interpolationErrors(surface, 'impactAxis'));
  return {
    variance: refineAxis(varianceFactor(problem), variance, varianceRatios, deviations),
    impact: refineAxis(impactFactor(problem), impact, impactRatios, deviations),
    stepTolerance: resolution.stepTolerance / MIN_REFINEMENT ** 5,
    deviations,
  };
}

/** Solves at one resolution, or gives nothing if that takes more than `budget` or the table outgrows its bound. */
export function runPass(problem: ExactStockProblem, resolution: Resolution, budget: number): Pass | undefined {
  const grid = new FactorGrid(problem, resolution.variance, resolution.impact);
  const march = new March(problem, grid, resolution.stepTolerance);
  const recorder = new SurfaceRecorder(grid, latticeOf(problem));
  const record = (slopes: boolean): void => {
    if (slopes) recorder.addSlopes(march.time, march.slopes);
    recorder.addFlatValues(march.time, march.flatValues);
  };
  const openEnded = problem.duration === Infinity;
  if (!openEnded) record(true);
  for (let tries = 0; !march.finished; tries++) {
    if (tries > MAX_TRIES || march.work > budget || recorder.bytes > MAX_TABLE_BYTES) return undefined;
    const moving = !march.settled;
    if (march.tryStep() && !openEnded) record(moving);
  }
  if (openEnded) record(true);
  return { resolution, surface: recorder.finish(), bytes: recorder.bytes, work: march.work };
}
