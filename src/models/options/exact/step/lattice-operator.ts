import type { OptionWorkspace } from '../kernel.js';
import { type ExactOptionProblem, type Lattice, type Leg, latticeOf, pointOf } from '../problem.js';

/** The floats of a leg and of a cell in assembly/lattice.ts, and the place of a leg's fastest rate. */
const LEG = 6;
const CELL = 12;
const FASTEST = 2;
/** In k × distance. Fill rates are exponential in it, so a longer Newton update could overshoot without bound. */
const LARGEST_UPDATE = 1;

/** A leg's fills move `stride` places. Its lines lie `spacing` apart, `across` on each side of the flat position. */
interface Direction {
  readonly leg: Leg;
  readonly stride: number;
  readonly across: number;
  readonly spacing: number;
}

/** The room that a `LatticeOperator` takes. */
export function latticeBytes({ size }: Lattice): number {
  return 256 * size + 2048;
}

/**
 * The fills of both legs, on the lattice of each market node. At the optimal distance a side fills at the rate
 * λ = (A/e) e^(k (U(after) − U(now))) and adds λ/k to the HJB equation, whose Jacobian J is then the generator of the
 * inventory's walk.
 */
export class LatticeOperator {
  readonly lattice: Lattice;
  /** The floats of a field at each node: the lattice, padded to an even number. */
  readonly width: number;
  /** The stock's inventory at each point, and then the option's. */
  readonly inventories: Float64Array;
  private readonly space: OptionWorkspace;
  private readonly quoted: readonly Direction[];
  private readonly legs: Float64Array;

  constructor(space: OptionWorkspace, problem: ExactOptionProblem) {
    const lattice = latticeOf(problem);
    const { size, origin, row } = lattice;
    this.space = space;
    this.lattice = lattice;
    this.width = size + (size % 2);
    this.inventories = space.doubles(2 * this.width);
    for (let point = 0; point < size; point++) {
      const q = Math.round((point - origin) / row);
      this.inventories[point] = q;
      this.inventories[this.width + point] = point - origin - q * row;
    }
    this.quoted = [
      { leg: problem.stock, stride: row, across: problem.option.limit, spacing: 1 },
      { leg: problem.option, stride: 1, across: problem.stock.limit, spacing: row },
    ].filter(({ leg }) => leg.limit > 0);
    // There is a cell for each point, and one of zeros that comes before the start of every line.
    const cells = space.doubles(CELL * (this.width + 1));
    this.legs = space.doubles(LEG * this.quoted.length);
    this.quoted.forEach((direction, index) => {
      const { leg } = direction;
      const { starts, edges } = linesOf(lattice, direction);
      const points = starts.flatMap((start) => [this.width, start]).concat(edges);
      const { byteOffset, byteLength } = space.integersOf(points.map((point) => cells.byteOffset + 8 * CELL * point));
      const places = [byteOffset, byteOffset + 8 * starts.length, byteOffset + byteLength];
      this.legs.set([leg.arrivalDecay, leg.arrivalRate / Math.E, 0, ...places], LEG * index);
    });
    const { mirrored } = lattice;
    space.call.setLattice(
      size,
      this.width,
      origin,
      Number(mirrored),
      this.legs.byteOffset,
      this.quoted.length,
      cells.byteOffset,
    );
  }

  /** The highest total rate of fills on each quoted leg that `sweep` has met since the last call. */
  takeFastest(): number[] {
    return this.quoted.map((_, index) => {
      const fastest = this.legs[LEG * index + FASTEST];
      this.legs[LEG * index + FASTEST] = 0;
      return fastest;
    });
  }

  /** At `count` nodes from `first` on, adds Σ λ/k to `residual`, and applies (1 − J / shift)⁻¹ to it for each leg. */
  sweep(values: Float64Array, residual: Float64Array, first: number, count: number, shift: number): void {
    const start = 8 * first * this.width;
    this.space.call.sweepLegs(values.byteOffset + start, residual.byteOffset + start, count, shift);
  }

  /** Adds gain · `update` less its flat value, damped. Returns the largest undamped change in k × distance. */
  addUpdate(values: Float64Array, update: Float64Array, gain: number): number {
    const nodes = values.length / this.width;
    return this.space.call.addUpdate(values.byteOffset, update.byteOffset, nodes, gain, LARGEST_UPDATE);
  }

  /** The largest k × difference in distance between two tables' lattices, at each node of `out`. */
  steepestGaps(first: Float32Array, second: Float32Array, out: Float32Array): void {
    this.space.call.steepestGaps(first.byteOffset, second.byteOffset, out.length, out.byteOffset);
  }

  /** Σ λ/k at the flat position of a node. */
  flatRevenue(values: Float64Array, node: number): number {
    const start = node * this.width;
    const flat = values[start + this.lattice.origin];
    let revenue = 0;
    for (const { leg, stride } of this.quoted) {
      const k = leg.arrivalDecay;
      const up = Math.exp(k * (values[start + pointOf(this.lattice, stride)] - flat) - 1);
      const down = Math.exp(k * (values[start + pointOf(this.lattice, -stride)] - flat) - 1);
      revenue += (leg.arrivalRate / k) * (up + down);
    }
    return revenue;
  }
}

/**
 * One leg's lines: the first point of each, and the two points of each edge. The edges come level by level, so that
 * neighbouring eliminations are independent and the processor overlaps them.
 */
function linesOf(lattice: Lattice, { leg, stride, across, spacing }: Direction): { starts: number[]; edges: number[] } {
  const { limit } = leg;
  const starts: number[] = [];
  const edges: number[] = [];
  for (let level = -limit; level <= limit; level++) {
    for (let line = lattice.mirrored ? 0 : -across; line <= across; line++) {
      // The line through the flat position is its own mirror image, and only half of it is kept.
      const lowest = lattice.mirrored && line === 0 ? 0 : -limit;
      const place = line * spacing + level * stride;
      if (level === lowest) starts.push(pointOf(lattice, place));
      else if (level > lowest) edges.push(pointOf(lattice, place - stride), pointOf(lattice, place));
    }
  }
  return { starts, edges };
}
