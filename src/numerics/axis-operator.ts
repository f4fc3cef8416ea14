/** Five weights a node, for its neighbours at −2 … 2 along the axis. */
const BAND = 5;

/**
 * The operator a ∂² + b ∂ + c along one axis of a grid with unit spacing, as fourth-order differences, with the means to
 * solve (1 − weight·operator) x = r on every line at once. At the ends of a line it needs no boundary value: there is
 * no diffusion, and a drift counts only when it leads into the grid.
 *
 * Vectors are flat and carry `padding` zeros at each end, at least two strides, so that the loops need no edge cases.
 */
export class AxisOperator {
  readonly diffusion: Float64Array;
  readonly drift: Float64Array;
  readonly reaction: Float64Array;
  private readonly band: Float64Array;
  /** LU factors: two multipliers, the inverse pivot and two upper entries a node. */
  private readonly factors: Float64Array;
  /** Each node's index along the axis. */
  private readonly indices: Int32Array;

  constructor(
    private readonly count: number,
    private readonly stride: number,
    private readonly size: number,
    private readonly padding: number,
  ) {
    this.diffusion = new Float64Array(size);
    this.drift = new Float64Array(size);
    this.reaction = new Float64Array(size);
    this.band = new Float64Array(BAND * size);
    this.factors = new Float64Array(BAND * (size + padding));
    this.indices = Int32Array.from({ length: size }, (_, node) => Math.floor(node / stride) % count);
  }

  /** Takes up the current coefficients, times `dt`, and factors 1 − weight·dt·operator. */
  prepare(dt: number, weight: number): void {
    const { band, indices, count, size, diffusion, drift, reaction } = this;
    for (let node = 0; node < size; node++) {
      const a = diffusion[node] * dt;
      const b = drift[node] * dt;
      const index = indices[node];
      const at = BAND * node;
      if (index < 2) this.edgeRow(at + 2, 1, index, a, b);
      else if (index > count - 3) this.edgeRow(at + 2, -1, count - 1 - index, a, -b);
      else {
        // A fourth difference blends into third-order upwinding as drift comes to outweigh diffusion.
        const damping = (Math.abs(b) * b * b) / (b * b + 16 * a * a + 1e-300);
        band[at] = (b - a - damping) * (1 / 12);
        band[at + 1] = (4 * a - 2 * b + damping) * (1 / 3);
        band[at + 2] = -2.5 * a - 0.5 * damping;
        band[at + 3] = (4 * a + 2 * b + damping) * (1 / 3);
        band[at + 4] = (-b - a - damping) * (1 / 12);
      }
      band[at + 2] += reaction[node] * dt;
    }
    this.factor(weight);
  }

  /** out += weight·dt·operator·values */
  addProduct(values: Float64Array, weight: number, out: Float64Array): void {
    const { band, stride, padding } = this;
    const end = padding + this.size;
    for (let k = padding, at = 0; k < end; k++, at += BAND) {
      const near = band[at + 1] * values[k - stride] + band[at + 3] * values[k + stride];
      const far = band[at] * values[k - 2 * stride] + band[at + 4] * values[k + 2 * stride];
      out[k] += weight * (band[at + 2] * values[k] + near + far);
    }
  }

  /** Solves in place. */
  solve(values: Float64Array): void {
    const { factors, stride, padding } = this;
    const end = padding + this.size;
    for (let k = padding, at = BAND * k; k < end; k++, at += BAND) {
      values[k] = values[k] - factors[at] * values[k - 2 * stride] - factors[at + 1] * values[k - stride];
    }
    for (let k = end - 1, at = BAND * k; k >= padding; k--, at -= BAND) {
      const known = values[k] * factors[at + 2] - factors[at + 4] * values[k + 2 * stride];
      values[k] = known - factors[at + 3] * values[k + stride];
    }
  }

  /** The row of a node `depth` (0 or 1) from an end. `inward` is the direction into the grid, and `b` is along it. */
  private edgeRow(centre: number, inward: number, depth: number, a: number, b: number): void {
    const { band } = this;
    const entering = Math.max(b, 0);
    const leaving = Math.max(-b, 0);
    band[centre - 2 * inward] = 0;
    band[centre - inward] = depth === 0 ? 0 : a - entering / 3 + leaving;
    band[centre] = depth === 0 ? -1.5 * entering : -2 * a - entering / 2 - leaving;
    band[centre + inward] = depth === 0 ? 2 * entering : a + entering;
    band[centre + 2 * inward] = depth === 0 ? -entering / 2 : -entering / 6;
  }

  private factor(weight: number): void {
    const { band, factors, size } = this;
    const back = BAND * this.stride;
    for (let from = 0, at = BAND * this.padding; from < BAND * size; from += BAND, at += BAND) {
      // The upper entries are stored divided by their pivot.
      const far = -weight * band[from];
      const near = -weight * band[from + 1] - far * factors[at - 2 * back + 3];
      const pivot = 1 - weight * band[from + 2] - far * factors[at - 2 * back + 4] - near * factors[at - back + 3];
      const inverse = 1 / pivot;
      factors[at] = far * factors[at - 2 * back + 2];
      factors[at + 1] = near * factors[at - back + 2];
      factors[at + 2] = inverse;
      factors[at + 3] = (-weight * band[from + 3] - near * factors[at - back + 4]) * inverse;
      factors[at + 4] = -weight * band[from + 4] * inverse;
    }
  }
}
