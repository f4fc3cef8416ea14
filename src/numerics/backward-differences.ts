import type { Workspace } from './workspace.js';

/** Where the predictor's weights begin, after the formula's. */
const PREDICTOR = 4;

/** The levels that a formula remembers, newest first. */
export interface Past {
  readonly times: readonly number[];
  readonly levels: readonly Float64Array[];
}

/**
 * The past of a vector y under the variable-step backward differentiation formula for y′ = f(y). A step is
 * `prepare`, then the caller's solve of y = known + implicitStep · f(y) in `trial`, then `accept`.
 */
export class BackwardDifferences {
  readonly known: Float64Array;
  /** The polynomial through the past values, carried on to the new time. Without an error estimate it is `trial`. */
  predicted: Float64Array;
  trial: Float64Array;
  implicitStep = 0;
  private time = 0;
  /** Newest first. */
  private readonly times = [0];
  private readonly past: Float64Array[];
  /** 1 if the order stays one below the predictor's reach, so that their difference measures the error. */
  private readonly spareLevels: number;
  private readonly levels: number;
  private readonly space: Workspace;
  private readonly weights: Float64Array;

  /** Starts at time 0 and at order 1, and rises by one order a step to `maxOrder`, which is 4 at most. */
  constructor(space: Workspace, length: number, maxOrder: number, estimatesError: boolean) {
    this.space = space;
    this.spareLevels = Number(estimatesError);
    this.levels = maxOrder + this.spareLevels;
    this.past = [space.doubles(length)];
    this.known = space.doubles(length);
    this.trial = space.doubles(length);
    this.predicted = estimatesError ? space.doubles(length) : this.trial;
    this.weights = space.doubles(9);
  }

  /** Before the first step this is zeros, for the caller to fill. */
  get latest(): Float64Array {
    return this.past[0];
  }

  get order(): number {
    return Math.max(1, this.times.length - this.spareLevels);
  }

  /** Returns how far `predicted` is from `latest` at most. */
  prepare(time: number): number {
    const { times, past, weights, known, order } = this;
    this.time = time;
    let inverseStep = 0;
    for (let back = 0; back < order; back++) inverseStep += 1 / (time - times[back]);
    this.implicitStep = 1 / inverseStep;
    // Until the past is long enough, the missing levels count with the weight 0.
    for (let back = 0; back < times.length; back++) {
      // The level's Lagrange polynomial at the new time. The formula's own weight is the slope of that through one more.
      let basis = 1;
      for (let other = 0; other < times.length; other++) {
        if (other !== back) basis *= (time - times[other]) / (times[back] - times[other]);
        if (other === order - 1 && back < order) weights[back] = basis / (time - times[back]) / inverseStep;
      }
      weights[PREDICTOR + back] = basis;
    }
    if (this.spareLevels === 0) this.predicted = this.trial;
    const latest = past[0];
    return this.space.call.combineLevels(
      latest.byteOffset,
      (past[1] ?? latest).byteOffset,
      (past[2] ?? latest).byteOffset,
      (past[3] ?? latest).byteOffset,
      (past[4] ?? latest).byteOffset,
      weights.byteOffset,
      known.byteOffset,
      this.predicted.byteOffset,
      known.byteLength,
    );
  }

  /** What `known` would be for a number that had these values at the past levels, newest first. */
  knownOf(values: readonly number[]): number {
    return values.slice(0, this.order).reduce((sum, value, back) => sum + this.weights[back] * value, 0);
  }

  /** What `trial` adds to the global error: the largest weighted entry. */
  localError(weights: Float64Array): number {
    const { times, time } = this;
    const gap = this.space.largestGap(this.trial, this.predicted, weights);
    return (gap * (time - times[0])) / (time - times[times.length - 1]);
  }

  save(): Past {
    return { times: [...this.times], levels: this.past.map((level) => level.slice()) };
  }

  /** Starts from a saved past instead, with each level written by `convert`. */
  resume({ times, levels }: Past, convert: (level: Float64Array, out: Float64Array) => void): void {
    levels.forEach((level, back) => {
      this.times[back] = times[back];
      this.past[back] ??= this.space.doubles(this.known.length);
      convert(level, this.past[back]);
    });
  }

  accept(): void {
    this.times.unshift(this.time);
    this.past.unshift(this.trial);
    if (this.times.length > this.levels) this.times.pop();
    const oldest = this.past.length > this.levels ? this.past.pop() : undefined;
    this.trial = oldest ?? this.space.doubles(this.known.length);
  }
}
