import type { PathSetup } from '../path-simulator.js';
import { type Axis, AxisRefiner, type Lattice, quoteError } from './axis.js';
import type { PolicySampler } from './policy-sampler.js';

/** AXIS_CELLS in assembly/locate.ts. */
export const AXIS_CELLS = 4096;
/** A bid and an ask, as 64-bit floats. */
export const NODE_BYTES = 16;

/** The `quoteError` allowed along each axis: the first that gives a table of a bearable size. */
const TOLERANCES = [1e-4, 4e-4, 1e-3];
const AFFINE_TOLERANCE = 1e-11;
/** An affine policy is sampled at every step up to this many. Beyond, its time axis has the tolerance below. */
const MAX_UNINTERPOLATED_STEPS = 2 ** 15;
const AFFINE_TIME_TOLERANCE = 1e-7;
const MAX_ROW_NODES = 2 ** 17;
/** With every row filled. Only the rows near the inventories that paths reach are. */
const MAX_TABLE_BYTES = 256 * 2 ** 20;
const PROBE_INVENTORIES = [0, 1, -1, 3, -3, 8, -8, 20, -20, 50, -50];
const AUDIT_POINTS = 48;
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
  readonly steps: Axis;
  readonly impacts: Axis;
  readonly variances: Axis;
}

export function rowNodes({ steps, impacts, variances }: TableDesign): number {
  return steps.nodes.length * impacts.nodes.length * variances.nodes.length;
}

export function tableBytes(design: TableDesign): number {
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

function valuesAt({ last, at }: Lattice, fractions: readonly number[]): number[] {
  return [...new Set(fractions.map((fraction) => at(Math.round(fraction * last))))];
}

/** Samples a policy at a few inventories, in units of 1/k. */
class Prober {
  private readonly changes: readonly number[];

  constructor(
    private readonly setup: PathSetup,
    private readonly sampler: PolicySampler,
    [lowest, highest]: readonly [number, number],
  ) {
    const changes = PROBE_INVENTORIES.map((inventory) => Math.round(inventory - setup.start.inventory));
    this.changes = [...new Set([0, ...changes].map((change) => Math.min(highest, Math.max(lowest, change))))];
  }

  probe(steps: readonly number[], impacts: readonly number[], variances: readonly number[]): number[] {
    const k = this.setup.model.arrivalDecay;
    const values: number[] = [];
    for (const step of steps) {
      for (const impact of impacts) {
        for (const variance of variances) {
          this.sampler.moveTo(step, variance, impact);
          for (const change of this.changes) {
            const { bid, ask } = this.sampler.limited(change);
            values.push(k * bid, k * ask);
          }
        }
      }
    }
    return values;
  }

  /** The mean error at the centres of cells spread over the table, where each axis was probed at only a few places. */
  audit({ steps, impacts, variances }: TableDesign): number {
    let total = 0;
    for (let point = 1; point <= AUDIT_POINTS; point++) {
      const cell = ({ nodes, lattice }: Axis, irrational: number): number[] => {
        const first = Math.floor(((point * irrational) % 1) * (nodes.length - 1));
        const neighbouringSteps = !lattice.dense && nodes[first + 1] === nodes[first] + 1;
        return nodes.slice(first, first + (neighbouringSteps ? 1 : 2)).map(lattice.at);
      };
      const ends = [cell(steps, Math.SQRT2), cell(impacts, Math.E), cell(variances, Math.PI)];
      const [step, impact, variance] = ends.map((pair) => [(pair[0] + pair[pair.length - 1]) / 2]);
      const exact = this.probe(step, impact, variance);
      const corners = this.probe(ends[0], ends[1], ends[2]);
      const means = exact.map(() => 0);
      corners.forEach((value, i) => {
        means[i % exact.length] += (value * exact.length) / corners.length;
      });
      total += Math.max(...exact.map((value, i) => quoteError(means[i], value)));
    }
    return total / AUDIT_POINTS;
  }
}

/** The least and greatest change in inventory that a path can reach. */
function reachOf({ scheme, grid }: PathSetup, { lowestChange, highestChange }: PolicySampler): [number, number] {
  const most = scheme === 'paper' ? grid.steps : Infinity;
  return [Math.max(-most, Math.min(0, lowestChange)), Math.min(most, Math.max(0, highestChange))];
}

/** Designs the table that stands in for a policy, or returns undefined if none is both accurate and small enough. */
export function designTable(setup: PathSetup, sampler: PolicySampler): TableDesign | undefined {
  const { policy, range, start, grid } = setup;
  const reach = reachOf(setup, sampler);
  const prober = new Prober(setup, sampler, reach);
  const steps: Lattice = { last: grid.steps - 1, at: (step) => step, dense: false };
  const impacts = impactLattice(setup);
  const variances = varianceLattice(range.minVariance, range.maxVariance);
  const someSteps = valuesAt(steps, [0, 0.5, 0.9, 0.98, 1]);
  const someImpacts = valuesAt(impacts, [0, 0.5, 1]);
  const someVariances = [...valuesAt(variances, [0, 0.15, 1]), start.variance];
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
  const [firstRow, lastRow] = policy.quadraticInInventory ? [0, 2] : reach;
  const form = policy.quadraticInInventory ? 'quadratic' : 'inventories';
  for (const tolerance of TOLERANCES) {
    const [steps, impacts, variances] = [alongSteps, alongImpacts, alongVariances].map((axis) =>
      axis.refine(tolerance),
    );
    if (!(steps && impacts && variances)) continue;
    const design: TableDesign = { form, firstRow, lastRow, steps, impacts, variances };
    if (rowNodes(design) > MAX_ROW_NODES || tableBytes(design) > MAX_TABLE_BYTES) continue;
    return prober.audit(design) <= AUDIT_SLACK * tolerance ? design : undefined;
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
      steps: axis,
      impacts: { lattice: { last: 0, at: () => impact, dense: false }, nodes: [0] },
      variances: { lattice: variances, nodes: [0, variances.last] },
    }
  );
}
