import { axisNodes } from '../../../numerics/sinh-axis.js';
import type { OptionPricer } from '../pricer.js';
import { chooseGrid, type Grid } from './grid.js';
import { ImplicitStep } from './implicit-step.js';
import { type ExactOptionProblem, latticeSize } from './problem.js';

/** V on one grid. Nodes are ordered by time, then variance, then moneyness. */
export interface Solution {
  readonly grid: Grid;
  /** V at a flat position, at each node. */
  readonly flat: Float64Array;
  /** V − flat, over the lattice at each node. */
  readonly relative: Float32Array;
}

/** The backward differences of orders 1 to 4: the weight of the new level, then those of the earlier ones. */
const BACKWARD_DIFFERENCES = [
  [1, -1],
  [3 / 2, -2, 1 / 2],
  [11 / 6, -3, 3 / 2, -1 / 3],
  [25 / 12, -4, 3, -4 / 3, 1 / 4],
];
/** Weights that extrapolate the last 1 to 4 levels to the next. */
const EXTRAPOLATIONS = [[1], [2, -1], [3, -3, 1], [4, -6, 4, -1]];
/** At resolution 1, in k × distance. The error left is a fraction of the last cycle's change. */
const SWEEP_TOLERANCE = 2e-3;
const FLAT_TOLERANCE = 1e-5;

/** The last few time levels of a field, newest first. */
class History {
  readonly #levels: Float64Array[];
  /** What the earlier levels contribute to the step's equation. */
  readonly source: Float64Array;

  constructor(terminal: Float64Array) {
    this.#levels = [terminal];
    this.source = new Float64Array(terminal.length);
  }

  /** Fills `source`, and returns the new level, holding a first guess. */
  advance(sourceWeights: readonly number[]): Float64Array {
    const levels = this.#levels;
    this.#combine(sourceWeights, this.source);
    const next = levels.length > EXTRAPOLATIONS.length ? levels.pop() : undefined;
    const guess = next ?? new Float64Array(this.source.length);
    this.#combine(EXTRAPOLATIONS[levels.length - 1], guess);
    levels.unshift(guess);
    return guess;
  }

  #combine(weights: readonly number[], out: Float64Array): void {
    out.fill(0);
    weights.forEach((weight, back) => {
      const level = this.#levels[back];
      for (let m = 0; m < out.length; m++) out[m] += weight * level[m];
    });
  }
}

/** V(q, T) = β (q − |q|) with absolute clearing, and 0 without. */
function terminalValue(problem: ExactOptionProblem, nodes: number): Float64Array {
  const { stock, option, absoluteClearing } = problem;
  const size = latticeSize(problem);
  const value = new Float64Array(nodes * size);
  if (!absoluteClearing) return value;
  return value.map((_, at) => {
    const q = Math.floor((at % size) / (2 * option.limit + 1)) - stock.limit;
    return stock.clearingFee * (q - Math.abs(q));
  });
}

/** Solves the HJB equation back from the horizon, by fourth-order backward differences. */
export function march(problem: ExactOptionProblem, pricer: OptionPricer, resolution: number): Solution {
  const grid = chooseGrid(problem, resolution);
  const nodes = grid.moneyness.count * grid.variance.count;
  const taus = axisNodes(grid.rootTime).map((root) => root * root);
  const terminal = terminalValue(problem, nodes);
  const flat = new Float64Array(taus.length * nodes);
  const relative = new Float32Array(taus.length * terminal.length);
  relative.set(terminal);

  const step = new ImplicitStep(problem, grid, pricer);
  const relatives = new History(terminal);
  const flats = new History(new Float64Array(nodes));
  const lifeAtHorizon = problem.pricing.option.maturity - problem.horizon;
  for (let n = 1; n < taus.length; n++) {
    const weights = BACKWARD_DIFFERENCES[Math.min(n, BACKWARD_DIFFERENCES.length) - 1];
    // Differencing τ by the same rule makes the step exact for a value that grows linearly in τ.
    const span = weights.reduce((sum, weight, back) => sum + weight * taus[n - back], 0);
    const decay = weights[0] / span;
    const sourceWeights = weights.slice(1).map((weight) => -weight / span);

    const nextRelative = relatives.advance(sourceWeights);
    step.subtractRisk(lifeAtHorizon + taus[n], relatives.source);
    step.solveRelative(decay, relatives.source, nextRelative, SWEEP_TOLERANCE / resolution ** 3);
    relative.set(nextRelative, n * terminal.length);

    const nextFlat = flats.advance(sourceWeights);
    step.solveFlat(decay, flats.source, nextRelative, nextFlat, FLAT_TOLERANCE);
    flat.set(nextFlat, n * nodes);
  }
  return { grid, flat, relative };
}
