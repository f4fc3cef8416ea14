import type { FactorGrid } from '../grid/factor-grid.js';
import type { InventoryLines } from './inventory-lines.js';

/** A line is rough while Newton's method moves one of its slopes by more than this. */
const ROUGH_CHANGE = 0.1;
const MAX_ITERATIONS = 12;
/** Applying L costs about this share of a sweep. */
const GENERATOR_WORK = 0.4;
/** A slope costs this many times more on a lone pair of lines, where each edge waits for the last. */
const LINE_WORK = 1;

/**
 * Newton's method on single lines of inventories, with their neighbours held still. A front keeps a few lines far from
 * their solution for many iterations, which would otherwise each sweep the whole grid. It only improves a guess.
 */
export class LineRelaxation {
  /** As `SlopeEquation.work`. */
  work = 0;
  private readonly grid: FactorGrid;
  private readonly lines: InventoryLines;
  /** Each even node whose line or the next is rough. A line that was rough in one step is likely to be so in the next. */
  private readonly rough = new Set<number>();

  constructor(grid: FactorGrid, lines: InventoryLines) {
    this.grid = grid;
    this.lines = lines;
  }

  get idle(): boolean {
    return this.rough.size === 0;
  }

  /** Notes the lines that the last Newton step of the whole grid moved far. */
  mark(): void {
    for (let node = 0; node < this.grid.size; node += 2) if (this.isRough(node)) this.rough.add(node);
  }

  /** Moves the rough lines of `slopes` towards D = known + step · (L D + the inventory terms). Overwrites the rest. */
  relax(known: Float64Array, step: number, slopes: Float64Array, held: Float64Array, change: Float64Array): void {
    const { grid, lines } = this;
    grid.addGenerator(held, known, step, slopes);
    this.work += GENERATOR_WORK * slopes.length;
    for (const node of this.rough) {
      // The lines' own share of L stays implicit, or a stiff L would overshoot.
      const own = 1 / (1 + step * Math.max(grid.exitRates[node], grid.exitRates[node + 1]));
      for (let at = node; at < slopes.length; at += grid.size) {
        held[at] = slopes[at] + own * (held[at] - slopes[at]);
        held[at + 1] = slopes[at + 1] + own * (held[at + 1] - slopes[at + 1]);
      }
      let iterations = 0;
      do lines.improvePair(node, held, own * step, slopes, change);
      while (++iterations < MAX_ITERATIONS && this.isRough(node));
      this.work += LINE_WORK * 2 * lines.lattice.edges * iterations;
      if (iterations === 1) this.rough.delete(node);
    }
  }

  private isRough(node: number): boolean {
    const { moves } = this.lines;
    return moves[node] > ROUGH_CHANGE || moves[node + 1] > ROUGH_CHANGE;
  }
}
