import { derivativeWeights } from './polynomial-stencil.js';

/**
 * The past of a vector y under the variable-step backward differentiation formula for y′ = f(y). A step is
 * `prepare`, then the caller's solve of y = known + implicitStep · f(y) in `trial`, then `accept`.
 */
export class BackwardDifferences {
  readonly known: Float64Array;
  /** The polynomial through the past values, carried on to the new time. */
  readonly predicted: Float64Array;
  trial: Float64Array;
  implicitStep = 0;
  private time = 0;
  /** Newest first. */
  private readonly times = [0];
  private readonly past: Float64Array[];
  private readonly maxOrder: number;

  /** Starts at time 0 and at order 1, and rises by one order a step to `maxOrder`, which is 4 at most. */
  constructor(initial: Float64Array, maxOrder: number) {
    this.maxOrder = maxOrder;
    this.past = [initial];
    this.known = new Float64Array(initial.length);
    this.predicted = new Float64Array(initial.length);
    this.trial = new Float64Array(initial.length);
  }

  get latest(): Float64Array {
    return this.past[0];
  }

  /** The order stays one below the predictor's reach, so that their difference measures the error. */
  get order(): number {
    return Math.max(1, this.times.length - 1);
  }

  prepare(time: number): void {
    const { times, past, known, predicted } = this;
    this.time = time;
    const [own, ...others] = derivativeWeights([time, ...times.slice(0, this.order)], time, 1);
    this.implicitStep = 1 / own;
    // Until the past is long enough, the missing vectors count with the weight 0.
    const [y0, y1 = y0, y2 = y0, y3 = y0, y4 = y0] = past;
    const [k0, k1 = 0, k2 = 0, k3 = 0] = others.map((weight) => -weight / own);
    const [p0, p1 = 0, p2 = 0, p3 = 0, p4 = 0] = derivativeWeights(times, time, 0);
    for (let i = 0; i < known.length; i++) {
      known[i] = k0 * y0[i] + k1 * y1[i] + k2 * y2[i] + k3 * y3[i];
      predicted[i] = p0 * y0[i] + p1 * y1[i] + p2 * y2[i] + p3 * y3[i] + p4 * y4[i];
    }
  }

  /** What `trial` adds to the global error: the largest weighted entry. */
  localError(weights: Float64Array): number {
    const { trial, predicted, times, time } = this;
    let largest = 0;
    for (let i = 0; i < trial.length; i++) {
      const error = Math.abs(trial[i] - predicted[i]) * weights[i];
      if (error > largest) largest = error;
    }
    return (largest * (time - times[0])) / (time - times[times.length - 1]);
  }

  accept(): void {
    this.times.unshift(this.time);
    this.past.unshift(this.trial);
    this.times.splice(this.maxOrder + 1);
    this.trial = this.past.splice(this.maxOrder + 1)[0] ?? new Float64Array(this.known.length);
  }
}
