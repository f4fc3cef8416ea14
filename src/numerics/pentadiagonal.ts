/** A band stores each row's five weights, for the columns from two before the diagonal to two after it. */
export const BAND = 5;

/**
 * The band of the first or second derivative on uneven nodes: that of the polynomial through each node, `below`
 * nodes before it and `above` after it (2 or fewer each, and fewer at the ends).
 */
export function derivativeBand(nodes: Float64Array, order: 1 | 2, below = 2, above = 2): Float64Array {
  const band = new Float64Array(BAND * nodes.length);
  for (let row = 0; row < nodes.length; row++) {
    const first = Math.max(row - below, 0);
    const last = Math.min(row + above, nodes.length - 1);
    for (let column = first; column <= last; column++) {
      // The column's Lagrange polynomial, as a Taylor series about the row's node.
      let [value, slope, halfCurvature] = [1, 0, 0];
      for (let other = first; other <= last; other++) {
        if (other === column) continue;
        const gap = nodes[column] - nodes[other];
        const offset = nodes[row] - nodes[other];
        halfCurvature = (halfCurvature * offset + slope) / gap;
        slope = (slope * offset + value) / gap;
        value = (value * offset) / gap;
      }
      band[BAND * row + 2 + column - row] = order === 1 ? slope : 2 * halfCurvature;
    }
  }
  return band;
}

/** Solves (1 − factor · band) x = b for many right-hand sides at once. It does not pivot: the band must dissipate. */
export class Pentadiagonal {
  readonly #size: number;
  /** L below the diagonal, U above it, and the reciprocal of each pivot on it. */
  readonly #lu: Float64Array;

  constructor(size: number) {
    this.#size = size;
    this.#lu = new Float64Array(BAND * size);
  }

  factor(band: Float64Array, factor: number): void {
    const lu = this.#lu;
    for (let row = 0, at = 0; row < this.#size; row++, at += BAND) {
      for (let entry = at; entry < at + BAND; entry++) lu[entry] = -factor * band[entry];
      lu[at + 2] += 1;
      for (let back = Math.min(row, 2); back > 0; back--) {
        const pivot = at - BAND * back + 2;
        const entry = at + 2 - back;
        lu[entry] *= lu[pivot];
        lu[entry + 1] -= lu[entry] * lu[pivot + 1];
        lu[entry + 2] -= lu[entry] * lu[pivot + 2];
      }
      lu[at + 2] = 1 / lu[at + 2];
    }
  }

  /** In place. Row i of the right-hand sides is the `width` values from `start` + i · `width` on. */
  solve(values: Float64Array, start: number, width: number): void {
    const lu = this.#lu;
    const last = this.#size - 1;
    for (let row = 1; row <= last; row++) {
      const far = lu[BAND * row];
      const near = lu[BAND * row + 1];
      // A neighbour past the end has weight 0, so any row can stand in for it.
      const reach = Math.min(row, 2) * width;
      const end = start + (row + 1) * width;
      for (let m = end - width; m < end; m++) values[m] -= near * values[m - width] + far * values[m - reach];
    }
    for (let row = last; row >= 0; row--) {
      const inverse = lu[BAND * row + 2];
      const near = lu[BAND * row + 3];
      const far = lu[BAND * row + 4];
      const next = Math.min(last - row, 1) * width;
      const reach = Math.min(last - row, 2) * width;
      const end = start + (row + 1) * width;
      for (let m = end - width; m < end; m++) {
        values[m] = (values[m] - near * values[m + next] - far * values[m + reach]) * inverse;
      }
    }
  }
}
