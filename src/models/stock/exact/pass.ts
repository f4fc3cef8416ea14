import { FactorGrid, gridSize } from './grid/factor-grid.js';
import { kernel } from './kernel.js';
import { MAX_TABLE_BYTES } from './limits.js';
import { March } from './march.js';
import { type ExactStockProblem, latticeOf } from './problem.js';
import type { Resolution } from './resolution.js';
import { InventoryLines } from './step/inventory-lines.js';
import { type Surface, SurfaceRecorder } from './surface.js';

/** One solve at one resolution. */
export interface Pass {
  readonly resolution: Resolution;
  readonly surface: Surface;
  readonly bytes: number;
  readonly work: number;
  readonly unknowns: number;
  /** The share of the steps that are `March.forcedSteps`. */
  readonly forcedShare: number;
}

/** Interpolation is more accurate than a step, so the table keeps one step in this many while steps are short. */
const STEPS_PER_LAYER = 3;
/** However small the grid, a march that needs more tries than this is stuck. */
const MAX_TRIES = 30_000;
/** The most vectors of slopes that a march keeps, and of numbers for each node or edge. */
const VECTORS = 42;
const ROWS = 250;

/** Gives nothing if the pass takes more than `budget`, or its table outgrows the bound. */
export function runPass(problem: ExactStockProblem, resolution: Resolution, budget: number): Pass | undefined {
  const { varianceAxis, impactAxis } = resolution;
  const nodes = gridSize(varianceAxis, impactAxis);
  const { edges } = latticeOf(problem);
  // A stencil reads two nodes of ν past the ends of a vector.
  const margin = 16 * impactAxis.nodes.length;
  const space = kernel.open(8 * VECTORS * nodes * edges + ROWS * (8 * (nodes + edges) + margin + 128), margin);
  const grid = new FactorGrid(space, problem, varianceAxis, impactAxis);
  const march = new March(problem, grid, new InventoryLines(problem, grid, resolution.farImpact), resolution.stepping);
  const recorder = new SurfaceRecorder(problem, grid);
  const openEnded = problem.duration === Infinity;
  if (!openEnded) {
    recorder.addSlopes(0, march.slopes);
    recorder.addFlatValues(0, march.flatValues);
  }
  let kept = { time: 0, steps: 0 };
  for (let tries = 0; !march.finished; tries++) {
    if (tries > MAX_TRIES || march.work > budget || recorder.bytes > MAX_TABLE_BYTES) return undefined;
    const moving = !march.settled;
    if (!march.tryStep()) continue;
    const regular =
      march.steps - kept.steps === STEPS_PER_LAYER || march.time > (1 + resolution.stepping.mostShare) * kept.time;
    const due = march.finished || (regular && !openEnded);
    if (due) kept = { time: march.time, steps: march.steps };
    if (moving && (due || march.settled)) recorder.addSlopes(march.time, march.slopes);
    if (due) recorder.addFlatValues(march.time, march.flatValues);
  }
  const forcedShare = march.forcedSteps / march.steps;
  return {
    resolution,
    surface: recorder.finish(),
    bytes: recorder.bytes,
    work: march.work,
    unknowns: march.slopes.length,
    forcedShare,
  };
}
