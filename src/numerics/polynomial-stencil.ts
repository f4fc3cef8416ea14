/** The weights of the polynomial through a few neighbouring nodes of an uneven grid, at one point. */
export class PolynomialStencil {
  readonly weights: Float64Array;
  /** The first node of the stencil, and how many it has. */
  start = 0;
  count = 0;
  /** The last node at or below the point. */
  cell = 0;
  private point = NaN;
  private readonly nodes: Float64Array;
  private readonly kink: number;

  /** No stencil reaches across the node `kink`, where the function need not be smooth. */
  constructor(nodes: Float64Array, size: number, kink = 0) {
    this.nodes = nodes;
    this.kink = kink;
    this.weights = new Float64Array(size);
  }

  /** Centres the stencil on `point`. A point beyond the grid counts as the nearest end. */
  moveTo(point: number): void {
    if (point === this.point) return;
    this.point = point;
    const { nodes, weights, kink } = this;
    const last = nodes.length - 1;
    const x = Math.min(Math.max(point, nodes[0]), nodes[last]);
    const cell = cellOf(nodes, x);
    const belowKink = cell < kink;
    const from = belowKink ? 0 : kink;
    const to = belowKink ? kink : last;
    const count = Math.min(weights.length, to - from + 1);
    const start = Math.max(from, Math.min(cell + 1 - (count >> 1), to + 1 - count));
    // Measured in the stencil's own width, the products below stay in range however close the nodes are.
    const unit = count > 1 ? 1 / (nodes[start + count - 1] - nodes[start]) : 1;
    for (let i = 0; i < count; i++) {
      const node = nodes[start + i];
      let weight = 1;
      let denominator = 1;
      for (let j = 0; j < count; j++) {
        if (j === i) continue;
        weight *= (x - nodes[start + j]) * unit;
        denominator *= (node - nodes[start + j]) * unit;
      }
      weights[i] = weight / denominator;
    }
    this.cell = cell;
    this.start = start;
    this.count = count;
  }

  /** A copy of the stencil at `point`. */
  at(point: number): { start: number; weights: Float64Array } {
    this.moveTo(point);
    return { start: this.start, weights: this.weights.slice(0, this.count) };
  }
}

/** The last of the rising `nodes` that is at or below x, or 0 if none is. */
export function cellOf(nodes: ArrayLike<number>, x: number): number {
  let low = 0;
  let high = nodes.length - 1;
  while (low < high) {
    const middle = (low + high + 1) >> 1;
    if (nodes[middle] <= x) low = middle;
    else high = middle - 1;
  }
  return low;
}

/** Weights that give the value (order 0) or a derivative at x of the polynomial through `nodes`. */
export function derivativeWeights(nodes: ArrayLike<number>, x: number, order: 0 | 1 | 2): number[] {
  const weights: number[] = [];
  for (let i = 0; i < nodes.length; i++) {
    // The Lagrange basis polynomial as a Taylor series about x, built up one linear factor at a time.
    let value = 1;
    let slope = 0;
    let curvature = 0;
    for (let j = 0; j < nodes.length; j++) {
      if (j === i) continue;
      const offset = x - nodes[j];
      const gap = nodes[i] - nodes[j];
      curvature = (curvature * offset + 2 * slope) / gap;
      slope = (slope * offset + value) / gap;
      value = (value * offset) / gap;
    }
    weights.push(order === 0 ? value : order === 1 ? slope : curvature);
  }
  return weights;
}
