/** Weights that interpolate, and differentiate, values at the whole positions 0 … count − 1 by a local polynomial. */
export class LagrangeStencil {
  /** The position that the first weight belongs to. */
  first = 0;
  readonly value: Float64Array;
  readonly slope: Float64Array;
  readonly curvature: Float64Array;
  private readonly normalisers: Float64Array;

  /** `count` is at least `points`. */
  constructor(
    readonly points: number,
    readonly count: number,
  ) {
    this.value = new Float64Array(points);
    this.slope = new Float64Array(points);
    this.curvature = new Float64Array(points);
    this.normalisers = new Float64Array(points).fill(1);
    for (let i = 0; i < points; i++) {
      for (let j = 0; j < points; j++) if (j !== i) this.normalisers[i] /= i - j;
    }
  }

  /** Sets `first` and `value`. A position off the grid is moved to its edge. */
  locate(position: number): void {
    const { points, value, normalisers } = this;
    const offset = this.place(position);
    let product = 1;
    for (let i = 0; i < points; i++) {
      value[i] = product * normalisers[i];
      product *= offset - i;
    }
    product = 1;
    for (let i = points - 1; i >= 0; i--) {
      value[i] *= product;
      product *= offset - i;
    }
  }

  /** Sets `slope` and `curvature` too. Off the grid they are 0, as the edge's value is held there. */
  locateWithDerivatives(position: number): void {
    const { points } = this;
    const offset = this.place(position);
    const inside = position >= 0 && position <= this.count - 1 ? 1 : 0;
    for (let i = 0; i < points; i++) {
      let value = this.normalisers[i];
      let slope = 0;
      let curvature = 0;
      for (let j = 0; j < points; j++) {
        if (j === i) continue;
        curvature = curvature * (offset - j) + 2 * slope;
        slope = slope * (offset - j) + value;
        value *= offset - j;
      }
      this.value[i] = value;
      this.slope[i] = slope * inside;
      this.curvature[i] = curvature * inside;
    }
  }

  private place(position: number): number {
    const { points, count } = this;
    const held = Math.min(Math.max(position, 0), count - 1);
    this.first = Math.min(Math.max(Math.floor(held + 1 - points / 2), 0), count - points) | 0;
    return held - this.first;
  }
}
