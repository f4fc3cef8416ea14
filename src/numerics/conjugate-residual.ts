/** Given a residual, writes a search direction and its image under the system's matrix. */
export type SearchDirection = (
  residual: Float64Array,
  iteration: number,
  direction: Float64Array,
  image: Float64Array,
) => void;

interface Search {
  readonly direction: Float64Array;
  readonly image: Float64Array;
  squaredNorm: number;
}

/**
 * The generalised conjugate residual method for a non-symmetric linear system. Unlike GMRES it keeps the residual,
 * so it can stop on the largest weighted entry, and its preconditioner may change between iterations.
 */
export class ConjugateResidual {
  /** The cost of all solves so far: 1 for each iteration, and more for each earlier direction that it works against. */
  sweeps = 0;
  private readonly weights: Float64Array;
  private readonly search: SearchDirection;
  private readonly history: Search[] = [];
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
      largest = this.descend(this.history[slot], residual, solution);
      this.sweeps += 1 + slot / 8;
    }
    return largest;
  }

  /** Moves along a direction as far as shrinks the residual most, and returns its largest weighted entry. */
  private descend(search: Search, residual: Float64Array, solution: Float64Array): number {
    const { weights } = this;
    const { direction, image } = search;
    let squaredNorm = 0;
    let overlap = 0;
    for (let i = 0; i < image.length; i++) {
      const weighted = image[i] * weights[i] * weights[i];
      squaredNorm += weighted * image[i];
      overlap += weighted * residual[i];
    }
    // An image of 0, from a residual that is 0 already, adds nothing now or later.
    search.squaredNorm = squaredNorm === 0 ? 1 : squaredNorm;
    const length = overlap / search.squaredNorm;
    if (!Number.isFinite(length)) return NaN;
    let largest = 0;
    for (let i = 0; i < image.length; i++) {
      solution[i] += length * direction[i];
      residual[i] -= length * image[i];
      const size = Math.abs(residual[i]) * weights[i];
      if (size > largest) largest = size;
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
