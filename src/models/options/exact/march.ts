import { BackwardDifferences } from '../../../numerics/backward-differences.js';
import { axisNodes } from '../../../numerics/sinh-axis.js';
import type { OptionPricer } from '../pricer.js';
import { chooseGrid, type Grid } from './grid.js';
import { kernel } from './kernel.js';
import { tooSlow } from './limits.js';
import { type ExactOptionProblem, latticeOf, terminalValue } from './problem.js';
import { FLAT_WIDTH, ImplicitStep } from './step/implicit-step.js';
import { LatticeOperator, latticeBytes } from './step/lattice-operator.js';
import { Work } from './work.js';

/** V on one grid. Nodes are ordered by time, then variance, then moneyness. */
export interface Solution {
  readonly grid: Grid;
  /** V at a flat position, at each node. */
  readonly flat: Float64Array;
  /** How far V − flat has moved since the horizon, over the lattice at each node. */
  readonly relative: Float32Array;
}

const ORDER = 4;
/** At resolution 1, in k × distance. The error left is a fraction of the last cycle's change. */
const SWEEP_TOLERANCE = 2e-3;
const FLAT_TOLERANCE = 1e-5;
/** A march keeps fewer fields than this, and fewer numbers than this beside them at each node. */
const FIELDS = 8;
const PER_NODE = 64;

/**
 * Solves the HJB equation back from the horizon, by fourth-order backward differences. The unknown is U = V − βq, which
 * leaves the clearing fee in the terminal value alone. It throws if the sweeps do not settle, or `work` runs out.
 */
export function march(
  problem: ExactOptionProblem,
  pricer: OptionPricer,
  resolution: number,
  work = new Work(),
): Solution {
  const grid = chooseGrid(problem, resolution);
  const lattice = latticeOf(problem);
  const nodes = grid.moneyness.count * grid.variance.count;
  const space = kernel.open(8 * nodes * (FIELDS * lattice.size + PER_NODE) + latticeBytes(lattice));
  const taus = axisNodes(grid.rootTime).map((root) => root * root);
  const fills = new LatticeOperator(space, problem);
  const step = new ImplicitStep(space, problem, grid, fills, pricer, work);
  const relatives = new BackwardDifferences(space, nodes * fills.width, ORDER, false);
  const flats = new BackwardDifferences(space, nodes * FLAT_WIDTH, ORDER, false);
  const terminal = space.doublesOf(
    fills.inventories.subarray(0, fills.width).map((q) => terminalValue(problem, q) - problem.stock.clearingFee * q),
  );
  for (let node = 0; node < nodes; node++) relatives.latest.set(terminal, node * fills.width);

  const flat = new Float64Array(taus.length * nodes);
  const relative = new Float32Array(flat.length * lattice.size);
  const level = space.singles(nodes * lattice.size);
  const lifeAtHorizon = problem.pricing.option.maturity - problem.horizon;
  // The steps are even in n, in which the solution is smooth.
  for (let n = 1; n < taus.length; n++) {
    if (work.spent > work.budget) throw tooSlow(problem);
    relatives.prepare(n);
    flats.prepare(n);
    // Differencing τ by the same rule makes the step exact for a value that grows linearly in τ.
    const decay = 1 / (taus[n] - relatives.knownOf(Array.from(taus.subarray(0, n)).reverse()));

    step.subtractRisk(lifeAtHorizon + taus[n], decay, relatives.known);
    step.solveRelative(decay, relatives.known, relatives.trial, SWEEP_TOLERANCE / resolution ** 3);
    step.solveFlat(decay, flats.known, relatives.trial, flats.trial, FLAT_TOLERANCE);
    relatives.accept();
    flats.accept();

    space.call.recordLevel(relatives.latest.byteOffset, terminal.byteOffset, nodes, level.byteOffset);
    relative.set(level, n * level.length);
    for (let node = 0; node < nodes; node++) flat[n * nodes + node] = flats.latest[FLAT_WIDTH * node];
  }
  return { grid, flat, relative };
}
