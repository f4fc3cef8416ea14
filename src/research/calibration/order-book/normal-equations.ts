import { FEATURES, type Feature } from '../../../models/order-book/features.js';

/** The sums Σ w x xᵀ of a regression on some of the features. The first of them must be the constant. */
export class Gram {
  readonly columns: readonly number[];
  /** Row after row. Only the lower triangle is kept. */
  readonly sums: Float64Array;
  private readonly row: Float64Array;

  constructor(columns: readonly number[]) {
    this.columns = columns;
    this.sums = new Float64Array(columns.length ** 2);
    this.row = new Float64Array(columns.length);
  }

  static of(parts: readonly Gram[]): Gram {
    const total = new Gram(parts[0].columns);
    for (const { sums } of parts) {
      for (let i = 0; i < sums.length; i++) total.sums[i] += sums[i];
    }
    return total;
  }

  add(features: Float32Array, row: number, weight: number): void {
    const { columns, sums, row: x } = this;
    const n = columns.length;
    for (let i = 0; i < n; i++) {
      x[i] = features[row * FEATURES.length + columns[i]];
      const scaled = weight * x[i];
      for (let j = 0; j <= i; j++) sums[i * n + j] += scaled * x[j];
    }
  }

  /** A column's variance about its weighted mean. */
  variance(column: number): number {
    const { sums } = this;
    const n = this.columns.length;
    return Math.max(0, sums[column * n + column] / sums[0] - (sums[column * n] / sums[0]) ** 2);
  }

  /** Σ w (x · weights)² */
  squares(weights: Float64Array): number {
    const n = weights.length;
    let total = 0;
    for (let i = 0; i < n; i++) {
      for (let j = 0; j <= i; j++) total += (i === j ? 1 : 2) * weights[i] * weights[j] * this.sums[i * n + j];
    }
    return total;
  }

  /** Solves (Σ w x xᵀ + diag(penalty)) β = right by Cholesky's method. A column with an infinite penalty gets 0. */
  solve(right: Float64Array, penalty: (column: number) => number): Float64Array {
    const n = right.length;
    const lower = this.sums.slice();
    const solution = right.slice();
    for (let i = 0; i < n; i++) {
      lower[i * n + i] += penalty(i);
      for (let j = 0; j <= i; j++) {
        let rest = lower[i * n + j];
        for (let k = 0; k < j; k++) rest -= lower[i * n + k] * lower[j * n + k];
        lower[i * n + j] = i === j ? (rest > 0 ? Math.sqrt(rest) : Infinity) : rest / lower[j * n + j];
      }
      for (let k = 0; k < i; k++) solution[i] -= lower[i * n + k] * solution[k];
      solution[i] /= lower[i * n + i];
    }
    for (let i = n - 1; i >= 0; i--) {
      for (let k = i + 1; k < n; k++) solution[i] -= lower[k * n + i] * solution[k];
      solution[i] /= lower[i * n + i];
    }
    return solution;
  }
}

export function columnsOf(features: readonly Feature[]): number[] {
  return features.map((feature) => FEATURES.indexOf(feature));
}

/** Adds a row's columns, times a weight, to some sums. */
export function addRow(
  sums: Float64Array,
  columns: readonly number[],
  features: Float32Array,
  row: number,
  weight: number,
): void {
  for (let i = 0; i < columns.length; i++) sums[i] += weight * features[row * FEATURES.length + columns[i]];
}

export function sumOf(parts: readonly Float64Array[]): Float64Array {
  return parts[0].map((_, i) => parts.reduce((sum, part) => sum + part[i], 0));
}

/** Weights on some columns, as weights on every feature. */
export function byFeature(columns: readonly number[], weights: Float64Array): Float64Array {
  const all = new Float64Array(FEATURES.length);
  for (const [i, column] of columns.entries()) all[column] = weights[i];
  return all;
}

/** Below this variance a feature is taken not to vary, and gets no weight. */
export const NO_VARIANCE = 1e-8;
