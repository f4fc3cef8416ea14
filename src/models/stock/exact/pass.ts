import { FactorGrid } from './grid/factor-grid.js';
import { InventoryLines } from './inventory-lines.js';
import { MAX_TABLE_BYTES } from './limits.js';
import { March } from './march.js';
import type { ExactStockProblem } from './problem.js';
import type { Resolution } from './resolution.js';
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

/** Gives nothing if the pass takes more than `budget`, or its table outgrows the bound. */
export function runPass(problem: ExactStockProblem, resolution: Resolution, budget: number): Pass | undefined {
  const grid = new FactorGrid(problem, resolution.varianceAxis, resolution.impactAxis);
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
