import { likelyRange } from '../market/state-range.js';
import type { PathSetup } from '../path-simulator.js';
import { type Axis, AxisRefiner, type Lattice } from './axis.js';
import type { PolicySampler } from './policy-sampler.js';
import { Prober } from './prober.js';

/** AXIS_CELLS in assembly/locate.ts. */
export const AXIS_CELLS = 4096;
/** A bid and an ask, as 64-bit floats. */
export const NODE_BYTES = 16;

/** The `quoteError` allowed along each axis: the first that gives a table of a bearable size. */
const TOLERANCES = [1e-4, 4e-4, 1e-3, 3e-3];
const AFFINE_TOLERANCE = 1e-11;
/** An affine policy is sampled at every step up to this many. Beyond, its time axis has the tolerance below. */
const MAX_UNINTERPOLATED_STEPS = 2 ** 15;
const AFFINE_TIME_TOLERANCE = 1e-7;
const MAX_ROW_NODES = 2 ** 18;
/** Only the rows near the inventories that paths reach are filled. The others take address space and no memory. */
const MAX_LIKELY_BYTES = 128 * 2 ** 20;
const MAX_RESERVED_BYTES = 2 ** 30;
/** Rows that are loaded beyond the likely ones. */
const EXTRA_ROWS = 12;
/** A path leaves the usual range with a chance of about e^−4, and then not for long. */
const USUAL_EXPONENT = 4;
const PROBE_TIMES = [0, 0.5, 0.9, 0.98, 1];
/** The mean error at the centres of cells, over the tolerance, above which the probes have missed something. */
const AUDIT_SLACK = 5;

/** How a policy is tabulated: rows over (step, impact, variance), interpolated linearly along each. */
export interface TableDesign {
  /**
   * `quadratic`: three rows, the coefficients of a polynomial in the change in inventory.
   * `affine`: the same with two variances, which hold at any variance.
   * `inventories`: one row for each change in inventory.
   */
  readonly form: 'affine' | 'quadratic' | 'inventories';
  readonly firstRow: number;
  readonly lastRow: number;
  /** About how many rows will be filled. */
  readonly likelyRows: number;
  readonly steps: Axis;
  readonly impacts: Axis;
  readonly variances: Axis;
}

export function rowNodes({ steps, impacts, variances }: TableDesign): number {
  return steps.nodes.length * impacts.nodes.length * variances.nodes.length;
}

export function likelyBytes(design: TableDesign): number {
  return design.likelyRows * rowNodes(design) * NODE_BYTES;
}

export function reservedBytes(design: TableDesign): number {
  return (design.lastRow - design.firstRow + 1) * rowNodes(design) * NODE_BYTES;
}

/** Even in √ν, in which the variance's volatility is constant. */
function varianceLattice(min: number, max: number): Lattice {
  const root = (index: number): number => Math.sqrt(min) + ((Math.sqrt(max) - Math.sqrt(min)) * index) / AXIS_CELLS;
  const at = (index: number): number => (index === 0 ? min : Math.min(max, root(index) ** 2));
  return { last: AXIS_CELLS, at, dense: true };
}

/** Even in ln η. It is a single point unless impact is stochastic, since no other policy reads `state.impact`. */
function impactLattice({ model, start, range }: PathSetup): Lattice {
  if (model.impact.kind !== 'stochastic' || start.impact === 0)
    return { last: 0, at: () => start.impact, dense: false };
  const { minImpact: min, maxImpact: max } = range;
  return { last: AXIS_CELLS, at: (index) => Math.min(max, min * (max / min) ** (index / AXIS_CELLS)), dense: true };
}

/** Designs the table that stands in for a policy, or returns undefined if none is both accurate and small enough. */
export function designTable(setup: PathSetup, sampler: PolicySampler): TableDesign | undefined {
  const { model, policy, range, start, grid } = setup;
  const prober = new Prober(setup, sampler);
  const steps: Lattice = { last: grid.steps - 1, at: (step) => step, dense: false };
  const usual = likelyRange(model, start, USUAL_EXPONENT);
  const impacts: Lattice = { ...impactLattice(setup), usual: [usual.minImpact, usual.maxImpact] };
  const variances: Lattice = {
    ...varianceLattice(range.minVariance, range.maxVariance),
    usual: [usual.minVariance, usual.maxVariance],
  };
  const someSteps = [...new Set(PROBE_TIMES.map((fraction) => Math.round(fraction * steps.last)))];
  const someImpacts = [...new Set([usual.minImpact, start.impact, usual.maxImpact])];
  const someVariances = [
    usual.minVariance,
    start.variance,
    (usual.minVariance + usual.maxVariance) / 2,
    usual.maxVariance,
  ];
  const alongSteps = new AxisRefiner(steps, (step) => prober.probe([step], someImpacts, someVariances));
  const alongImpacts = new AxisRefiner(impacts, (impact) => prober.probe(someSteps, [impact], someVariances));
  const probeVariance = (variance: number): number[] => prober.probe(someSteps, someImpacts, [variance]);

  if (policy.quadraticInInventory && !setup.solved) {
    // Twice the range, from 0, because an affine table is trusted outside the range too.
    const wide = varianceLattice(0, 2 * range.maxVariance || 1);
    const straight = alongImpacts.isConstant() && new AxisRefiner(wide, probeVariance).isLinear(AFFINE_TOLERANCE);
    const affine = straight ? affineDesign(steps, alongSteps, wide, start.impact) : undefined;
    if (affine) return affine;
  }

  const alongVariances = new AxisRefiner(variances, probeVariance);
  const [firstRow, lastRow] = policy.quadraticInInventory ? [0, 2] : prober.reach;
  const likelyRows = Math.min(lastRow - firstRow, prober.likely[1] - prober.likely[0] + EXTRA_ROWS) + 1;
  const form = policy.quadraticInInventory ? 'quadratic' : 'inventories';
  for (const tolerance of TOLERANCES) {
    const [steps, impacts, variances] = [alongSteps, alongImpacts, alongVariances].map((axis) =>
      axis.refine(tolerance),
    );
    if (!(steps && impacts && variances)) continue;
    const design: TableDesign = { form, firstRow, lastRow, likelyRows, steps, impacts, variances };
    if (rowNodes(design) > MAX_ROW_NODES || likelyBytes(design) > MAX_LIKELY_BYTES) continue;
    if (reservedBytes(design) > MAX_RESERVED_BYTES) continue;
    return prober.audit(steps, impacts, variances) <= AUDIT_SLACK * tolerance ? design : undefined;
  }
  return undefined;
}

function affineDesign(
  steps: Lattice,
  refiner: AxisRefiner,
  variances: Lattice,
  impact: number,
): TableDesign | undefined {
  const axis =
    steps.last < MAX_UNINTERPOLATED_STEPS
      ? { lattice: steps, nodes: Array.from({ length: steps.last + 1 }, (_, step) => step) }
      : refiner.refine(AFFINE_TIME_TOLERANCE);
  return (
    axis && {
      form: 'affine',
      firstRow: 0,
      lastRow: 2,
      likelyRows: 3,
      steps: axis,
      impacts: { lattice: { last: 0, at: () => impact, dense: false }, nodes: [0] },
      variances: { lattice: variances, nodes: [0, variances.last] },
    }
  );
}
