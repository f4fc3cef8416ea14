/** Enough values for a quantile to be good to a fraction of a percent. */
const SAMPLE_SIZE = 50_000;

/** Evenly spaced values from a long series, in rising order. NaN values are left out. */
export function sortedSample(length: number, valueAt: (index: number) => number): Float64Array {
  const size = Math.min(length, SAMPLE_SIZE);
  const sample = new Float64Array(size);
  let count = 0;
  for (let i = 0; i < size; i++) {
    sample[count] = valueAt(Math.floor((i * length) / size));
    if (!Number.isNaN(sample[count])) count++;
  }
  return sample.subarray(0, count).sort();
}

/** A quantile of sorted values that is itself one of them; NaN when there are none. */
export function quantileOf(sorted: Float64Array, probability: number): number {
  return sorted.length === 0 ? Number.NaN : sorted[Math.floor(probability * (sorted.length - 1))];
}

export interface FittedPoint {
  readonly observed: number;
  readonly fitted: number;
  /** 1 when absent. */
  readonly weight?: number;
}

/** R²: the share of the variation in what was observed that the fit explains. Undefined when there is no variation. */
export function explainedShare(points: readonly FittedPoint[]): number | undefined {
  const sum = (term: (point: FittedPoint) => number): number =>
    points.reduce((total, point) => total + (point.weight ?? 1) * term(point), 0);
  const mean = sum(({ observed }) => observed) / sum(() => 1);
  const variation = sum(({ observed }) => (observed - mean) ** 2);
  if (points.length < 2 || variation === 0) return undefined;
  return 1 - sum(({ observed, fitted }) => (observed - fitted) ** 2) / variation;
}
