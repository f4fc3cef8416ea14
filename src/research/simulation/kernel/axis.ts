/** The points among which an axis's nodes are chosen, numbered from 0 to `last`. */
export interface Lattice {
  readonly last: number;
  /** The value at an index. Quotes are interpolated linearly in it. */
  readonly at: (index: number) => number;
  /** Paths take values between the points too, as they do for variance and do not for steps. */
  readonly dense: boolean;
  /** The values that paths are nearly always between. Elsewhere the tolerance is looser. */
  readonly usual?: readonly [number, number];
}

/** The lattice indices of the chosen nodes, ascending from 0 to the last. */
export interface Axis {
  readonly lattice: Lattice;
  readonly nodes: readonly number[];
}

/** The error that is borne inside one cell of a dense lattice, as at a kink, where no node can be added. */
const CELL_TOLERANCE = 1e-2;
const UNUSUAL_SLACK = 25;
const MAX_NODES = 8192;

/** The error in a distance times k, which is the relative error in its fill rate. Far from the mid it is relative. */
export function quoteError(approximate: number, exact: number): number {
  return Math.abs(approximate - exact) / Math.max(1, Math.abs(exact));
}

/** Whether an interval of indices overlaps the usual values. */
export function isUsual({ at, usual }: Lattice, from: number, to: number): boolean {
  return usual === undefined || (at(to) >= usual[0] && at(from) <= usual[1]);
}

/** Chooses nodes along one axis by bisection. */
export class AxisRefiner {
  private readonly samples = new Map<number, readonly number[]>();

  /** `probe` gives k times the distances at one value of this axis and at several of the others. */
  constructor(
    private readonly lattice: Lattice,
    private readonly probe: (value: number) => readonly number[],
  ) {}

  /** Nodes between which linear interpolation meets the tolerance, or undefined if the lattice has no such nodes. */
  refine(tolerance: number): Axis | undefined {
    const { lattice } = this;
    const nodes = [0];
    const ends = lattice.last > 0 ? [lattice.last] : [];
    for (let to = ends.at(-1); to !== undefined; to = ends.at(-1)) {
      const from = nodes[nodes.length - 1];
      if (to - from > 1 && !this.isStraight(from, to, tolerance * (isUsual(lattice, from, to) ? 1 : UNUSUAL_SLACK))) {
        ends.push(Math.floor((from + to) / 2));
        continue;
      }
      if (to - from === 1 && lattice.dense && !(this.error(from, from + 0.5, to) <= CELL_TOLERANCE)) return undefined;
      if (nodes.push(to) > MAX_NODES) return undefined;
      ends.pop();
    }
    return { lattice, nodes };
  }

  /** Whether the two ends are the only nodes needed. */
  isLinear(tolerance: number): boolean {
    return this.isStraight(0, this.lattice.last, tolerance);
  }

  isConstant(): boolean {
    const last = this.sample(this.lattice.last);
    return this.sample(0).every((value, i) => value === last[i]) && this.isLinear(0);
  }

  /** The middle alone would miss an inflection. */
  private isStraight(from: number, to: number, tolerance: number): boolean {
    const middle = Math.floor((from + to) / 2);
    const checks = [middle, Math.floor((from + middle) / 2), Math.floor((middle + to) / 2)];
    return checks.every((index) => this.error(from, index, to) <= tolerance);
  }

  private error(from: number, index: number, to: number): number {
    const { at } = this.lattice;
    const weight = at(to) > at(from) ? (at(index) - at(from)) / (at(to) - at(from)) : 0;
    const before = this.sample(from);
    const after = this.sample(to);
    return this.sample(index).reduce(
      (worst, exact, i) => Math.max(worst, quoteError(before[i] + weight * (after[i] - before[i]), exact)),
      0,
    );
  }

  private sample(index: number): readonly number[] {
    const sample = this.samples.get(index) ?? this.probe(this.lattice.at(index));
    this.samples.set(index, sample);
    return sample;
  }
}
