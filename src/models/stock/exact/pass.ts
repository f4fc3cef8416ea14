import { FactorGrid, gridSize } from './grid/factor-grid.js';
import { kernel } from './kernel.js';
import { MAX_TABLE_BYTES } from './limits.js';
import { March, type Progress } from './march.js';
import { type ExactStockProblem, latticeOf } from './problem.js';
import type { Resolution, Span } from './resolution.js';
import { InventoryLines } from './step/inventory-lines.js';
import { type Surface, SurfaceRecorder } from './surface.js';

/** One span of a pass. */
interface Part {
  readonly surface: Surface;
  readonly bytes: number;
  readonly work: number;
  readonly unknowns: number;
}

/** One solve at one resolution. */
export interface Pass {
  readonly resolution: Resolution;
  readonly parts: readonly Part[];
  readonly bytes: number;
  readonly work: number;
  /** The most in any span. */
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
  const parts: Part[] = [];
  let [work, bytes, forcedShare] = [0, 0, 0];
  let progress: Progress | undefined;
  for (const span of resolution.spans) {
    const grid = openGrid(problem, span);
    const lines = new InventoryLines(problem, grid, resolution.farImpact);
    const march = new March(problem, grid, lines, resolution.stepping, span.until, progress);
    const recorder = new SurfaceRecorder(problem, grid);
    const fits = (): boolean => work + march.work <= budget && bytes + recorder.bytes <= MAX_TABLE_BYTES;
    if (!recordSpan(march, recorder, resolution.stepping.mostShare, fits)) return undefined;
    parts.push({ surface: recorder.finish(), bytes: recorder.bytes, work: march.work, unknowns: lines.size });
    work += march.work;
    bytes += recorder.bytes;
    forcedShare = march.forcedSteps / march.steps;
    if (span.until < problem.duration) progress = march.progress();
  }
  return { resolution, parts, bytes, work, unknowns: Math.max(...parts.map(({ unknowns }) => unknowns)), forcedShare };
}

/** A grid in a new workspace, with room for a march. */
function openGrid(problem: ExactStockProblem, { varianceAxis, impactAxis }: Span): FactorGrid {
  const nodes = gridSize(varianceAxis, impactAxis);
  const { edges } = latticeOf(problem);
  // A stencil reads two nodes of ν past the ends of a vector.
  const margin = 16 * impactAxis.nodes.length;
  const space = kernel.open(8 * VECTORS * nodes * edges + ROWS * (8 * (nodes + edges) + margin + 128), margin);
  return new FactorGrid(space, problem, varianceAxis, impactAxis);
}

/** Marches to the end of a span. Returns false if it gets stuck or no longer `fits`. */
function recordSpan(march: March, recorder: SurfaceRecorder, mostShare: number, fits: () => boolean): boolean {
  const { openEnded, steps: firstStep } = march;
  if (!openEnded) {
    recorder.addSlopes(march.time, march.slopes);
    recorder.addFlatValues(march.time, march.flatValues);
  }
  let kept = { time: march.time, steps: firstStep };
  for (let tries = 0; !march.finished; tries++) {
    if (tries > MAX_TRIES || !fits()) return false;
    const moving = !march.settled;
    if (!march.tryStep()) continue;
    const regular = march.steps - kept.steps === STEPS_PER_LAYER || march.time > (1 + mostShare) * kept.time;
    // Interpolation errs most next to an end, so the cells there are one step long.
    const nearEnd = march.steps === firstStep + 1 || march.almostFinished;
    const due = march.finished || ((regular || nearEnd) && !openEnded);
    if (due) kept = { time: march.time, steps: march.steps };
    if (moving && (due || march.settled)) recorder.addSlopes(march.time, march.slopes);
    if (due) recorder.addFlatValues(march.time, march.flatValues);
  }
  return true;
}
