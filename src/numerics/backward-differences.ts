import { addMultiple } from './conjugate-residual.js';
import { derivativeWeights } from './polynomial-stencil.js';

/** The order of the formula, once enough steps have been taken. */
export const BDF_ORDER = 4;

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

  /** Starts at time 0. */
  constructor(initial: Float64Array) {
    this.past = [initial];
    this.known = new Float64Array(initial.length);
    this.predicted = new Float64Array(initial.length);
    this.trial = new Float64Array(initial.length);
  }

  get latest(): Float64Array {
    return this.past[0];
  }

  prepare(time: number): void {
    const { times, past } = this;
    this.time = time;
    // The order stays one below the predictor's reach, so that their difference measures the error.
    const used = times.slice(0, Math.max(1, times.length - 1));
    const [own, ...others] = derivativeWeights([time, ...used], time, 1);
    this.implicitStep = 1 / own;
    combine(
      past,
      others.map((weight) => -weight / own),
      this.known,
    );
    combine(past, derivativeWeights(times, time, 0), this.predicted);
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
    this.times.splice(BDF_ORDER + 1);
    this.trial = this.past.splice(BDF_ORDER + 1)[0] ?? new Float64Array(this.known.length);
  }
}

function combine(vectors: readonly Float64Array[], weights: readonly number[], out: Float64Array): void {
  out.fill(0);
  for (let i = 0; i < weights.length; i++) addMultiple(out, weights[i], vectors[i]);
}
