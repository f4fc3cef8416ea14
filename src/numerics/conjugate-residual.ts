/** Given a residual, writes a search direction and its image under the system's matrix. */
export type SearchDirection = (
  residual: Float64Array,
  iteration: number,
  direction: Float64Array,
  image: Float64Array,
) => void;

/**
 * The generalised conjugate residual method for a non-symmetric linear system. Unlike GMRES it keeps the residual,
 * so it can stop on the largest weighted entry, and its preconditioner may change between iterations.
 */
export class ConjugateResidual {
  /** Iterations over all solves so far. */
  iterations = 0;
  private readonly weights: Float64Array;
  private readonly search: SearchDirection;
  private readonly history: { direction: Float64Array; image: Float64Array; squaredNorm: number }[] = [];
  private readonly restartAfter: number;

  /** `weights` says how much each entry of the residual matters. */
  constructor(weights: Float64Array, restartAfter: number, search: SearchDirection) {
    this.weights = weights;
    this.restartAfter = restartAfter;
    this.search = search;
  }

  /** Writes `solution` and overwrites the right side with the residual. Returns its largest weighted entry. */
  solve(residual: Float64Array, solution: Float64Array, tolerance: number, maxIterations: number): number {
    solution.fill(0);
    let largest = Infinity;
    for (let iteration = 0; iteration < maxIterations && largest > tolerance; iteration++) {
      const slot = iteration % this.restartAfter;
      this.history[slot] ??= {
        direction: new Float64Array(residual.length),
        image: new Float64Array(residual.length),
        squaredNorm: 0,
      };
      const { direction, image } = this.history[slot];
      this.search(residual, iteration, direction, image);
      for (let j = 0; j < slot; j++) {
        const earlier = this.history[j];
        const overlap = dot(image, earlier.image, this.weights) / earlier.squaredNorm;
        addMultiple(image, -overlap, earlier.image);
        addMultiple(direction, -overlap, earlier.direction);
      }
      const squaredNorm = dot(image, image, this.weights);
      if (!(squaredNorm > 0)) return largestWeighted(residual, this.weights);
      this.history[slot].squaredNorm = squaredNorm;
      const length = dot(residual, image, this.weights) / squaredNorm;
      addMultiple(solution, length, direction);
      addMultiple(residual, -length, image);
      largest = largestWeighted(residual, this.weights);
      this.iterations++;
    }
    return largest;
  }
}

/** max |values[i]| weights[i]; NaN if any entry is. */
export function largestWeighted(values: Float64Array, weights: Float64Array): number {
  let largest = 0;
  for (let i = 0; i < values.length; i++) {
    const size = Math.abs(values[i]) * weights[i];
    if (!(size <= largest)) {
      if (Number.isNaN(size)) return NaN;
      largest = size;
    }
  }
  return largest;
}

/** target += factor · source */
export function addMultiple(target: Float64Array, factor: number, source: Float64Array): void {
  for (let i = 0; i < target.length; i++) target[i] += factor * source[i];
}

function dot(first: Float64Array, second: Float64Array, weights: Float64Array): number {
  let sum = 0;
  for (let i = 0; i < first.length; i++) sum += first[i] * second[i] * (weights[i] * weights[i]);
  return sum;
}
