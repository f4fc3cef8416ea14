import { derivativeWeights } from './polynomial-stencil.js';
import type { Workspace } from './workspace.js';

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
  /** The formula for y′: the weight of the new level, then those of the past ones. */
  slopeWeights: readonly number[] = [];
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
    this.slopeWeights = derivativeWeights([time].concat(times.slice(0, order)), time, 1);
    this.implicitStep = 1 / this.slopeWeights[0];
    // Until the past is long enough, the missing levels count with the weight 0.
    for (let back = 0; back < order; back++) weights[back] = -this.slopeWeights[back + 1] * this.implicitStep;
    weights.set(derivativeWeights(times, time, 0), 4);
    if (this.spareLevels === 0) this.predicted = this.trial;
    const level = (back: number): number => (past[back] ?? past[0]).byteOffset;
    return this.space.call.combineLevels(
      level(0),
      level(1),
      level(2),
      level(3),
      level(4),
      weights.byteOffset,
      known.byteOffset,
      this.predicted.byteOffset,
      known.byteLength,
    );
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
    this.times.splice(this.levels);
    this.trial = this.past.splice(this.levels)[0] ?? this.space.doubles(this.known.length);
  }
}
