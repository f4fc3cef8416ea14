import type { FactorGrid } from './grid/factor-grid.js';
import type { InventoryLines } from './inventory-lines.js';

/** A line is rough while Newton's method moves one of its slopes by more than this. */
const ROUGH_CHANGE = 0.1;
const MAX_ITERATIONS = 12;
/** Applying L costs about this share of a sweep. */
const GENERATOR_WORK = 0.4;

/**
 * Newton's method on single lines of inventories, with their neighbours held still. A front keeps a few lines far from
 * their solution for many iterations, which would otherwise each sweep the whole grid. It only improves a guess.
 */
export class LineRelaxation {
  /** As `SlopeEquation.work`. */
  work = 0;
  private readonly grid: FactorGrid;
  private readonly lines: InventoryLines;
  /** The nodes of the rough lines. A line that was rough in one step is likely to be so in the next. */
  private readonly rough = new Set<number>();

  constructor(grid: FactorGrid, lines: InventoryLines) {
    this.grid = grid;
    this.lines = lines;
  }

  /** Notes the lines that a Newton step of the whole grid moved far. */
  mark(change: Float64Array): void {
    for (let node = 0; node < this.grid.size; node++) if (this.isRough(change, node)) this.rough.add(node);
  }

  /** Moves the rough lines of `slopes` towards D = known + step · (L D + the inventory terms). Overwrites the rest. */
  relax(known: Float64Array, step: number, slopes: Float64Array, held: Float64Array, change: Float64Array): void {
    if (this.rough.size === 0) return;
    const { edges } = this.lines.lattice;
    held.set(known);
    this.grid.addGenerator(slopes, step, held);
    this.work += GENERATOR_WORK * slopes.length;
    for (const node of this.rough) {
      // The line's own share of L stays implicit, or a stiff L would overshoot.
      const own = 1 / (1 + step * this.grid.exitRates[node]);
      for (let at = node * edges; at < (node + 1) * edges; at++) held[at] = slopes[at] + own * (held[at] - slopes[at]);
      if (this.solveLine(node, held, own * step, slopes, change) === 1) this.rough.delete(node);
    }
  }

  /** Solves D = held + step · the inventory terms roughly on one line, and returns the iterations that took. */
  private solveLine(
    node: number,
    held: Float64Array,
    step: number,
    slopes: Float64Array,
    change: Float64Array,
  ): number {
    const { lines } = this;
    const { edges } = lines.lattice;
    for (let iteration = 1; ; iteration++) {
      for (let at = node * edges; at < (node + 1) * edges; at++) change[at] = held[at] - slopes[at];
      lines.linearise(slopes, step, change, node, node + 1);
      lines.solve(change, node, node + 1);
      lines.advance(slopes, change, step, node, node + 1);
      this.work += edges;
      if (iteration === MAX_ITERATIONS || !this.isRough(change, node)) return iteration;
    }
  }

  private isRough(change: Float64Array, node: number): boolean {
    const { edges } = this.lines.lattice;
    for (let at = node * edges; at < (node + 1) * edges; at++) if (Math.abs(change[at]) > ROUGH_CHANGE) return true;
    return false;
  }
}
