/** A sample's size, mean, and sums of the second to fourth powers of its deviations from the mean. */
export interface Moments {
  readonly count: number;
  readonly mean: number;
  readonly m2: number;
  readonly m3: number;
  readonly m4: number;
}

export const NO_MOMENTS: Moments = { count: 0, mean: 0, m2: 0, m3: 0, m4: 0 };

/** The moments of the first `count` values, at least one. Equal values have exactly no spread. */
export function momentsOf(values: Float64Array, count: number): Moments {
  let offset = 0;
  for (let i = 0; i < count; i++) offset += values[i] - values[0];
  const mean = values[0] + offset / count;
  let m2 = 0;
  let m3 = 0;
  let m4 = 0;
  for (let i = 0; i < count; i++) {
    const d = values[i] - mean;
    const square = d * d;
    m2 += square;
    m3 += square * d;
    m4 += square * square;
  }
  return { count, mean, m2, m3, m4 };
}

/** The moments of two samples together, by Pébay's formulas. */
export function mergeMoments(a: Moments, b: Moments): Moments {
  if (a.count === 0) return b;
  if (b.count === 0) return a;
  const count = a.count + b.count;
  const p = a.count / count;
  const q = b.count / count;
  const d = b.mean - a.mean;
  const between = d * d * count * p * q;
  return {
    count,
    mean: a.mean + d * q,
    m2: a.m2 + b.m2 + between,
    m3: a.m3 + b.m3 + between * d * (p - q) + 3 * d * (p * b.m2 - q * a.m2),
    m4:
      a.m4 +
      b.m4 +
      between * d * d * (p * p - p * q + q * q) +
      6 * d * d * (p * p * b.m2 + q * q * a.m2) +
      4 * d * (p * b.m3 - q * a.m3),
  };
}

/** The unbiased variance; 0 for a single value. */
export function sampleVariance({ count, m2 }: Moments): number {
  return count > 1 ? m2 / (count - 1) : 0;
}

/** The standard error of `sampleVariance`, which depends on the fourth moment; 0 for a single value. */
export function varianceStandardError(moments: Moments): number {
  const { count: n, m4 } = moments;
  if (n < 2) return 0;
  return Math.sqrt(Math.max(0, m4 / n - (sampleVariance(moments) ** 2 * (n - 3)) / (n - 1)) / n);
}
