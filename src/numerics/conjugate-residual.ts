import type { Workspace } from './workspace.js';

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
  private readonly space: Workspace;
  private readonly weights: Float64Array;
  private readonly search: SearchDirection;
  private readonly history: Search[] = [];
  private readonly restartAfter: number;

  /** `weights` says how much each entry in a row of the residual matters. */
  constructor(space: Workspace, weights: Float64Array, restartAfter: number, search: SearchDirection) {
    this.space = space;
    this.weights = weights;
    this.restartAfter = restartAfter;
    this.search = search;
  }

  /** Writes `solution` and overwrites the right side with the residual. Returns its largest weighted entry. */
  solve(residual: Float64Array, solution: Float64Array, tolerance: number, maxIterations: number): number {
    const { space, weights } = this;
    solution.fill(0);
    let largest = Infinity;
    for (let iteration = 0; iteration < maxIterations && largest > tolerance; iteration++) {
      const slot = iteration % this.restartAfter;
      this.history[slot] ??= {
        direction: space.doubles(residual.length),
        image: space.doubles(residual.length),
        squaredNorm: 0,
      };
      const search = this.history[slot];
      const { direction, image } = search;
      this.search(residual, iteration, direction, image);
      for (let j = 0; j < slot; j++) {
        const earlier = this.history[j];
        const overlap = space.dot(image, earlier.image, weights) / earlier.squaredNorm;
        space.addMultiple(image, image, -overlap, earlier.image);
        space.addMultiple(direction, direction, -overlap, earlier.direction);
      }
      this.sweeps += 1 + slot / 8;
      // An image of 0, from a residual that is 0 already, adds nothing now or later.
      search.squaredNorm = space.dot(image, image, weights) || 1;
      // Moves along the direction as far as shrinks the residual most.
      const length = space.dot(image, residual, weights) / search.squaredNorm;
      if (!Number.isFinite(length)) return NaN;
      space.addMultiple(solution, solution, length, direction);
      space.addMultiple(residual, residual, -length, image);
      largest = space.largest(residual, weights);
    }
    return largest;
  }
}
