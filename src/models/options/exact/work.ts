import { transformEvaluations } from '../fourier/affine-time-value.js';

/** What a node costs in a sweep beside its lattice, and what one term of a Fourier price costs. */
const NODE_WORK = 6;
const TERM_WORK = 12;

/** Counts sweeps over one unknown, or their equal in pricing: a measure of time that is the same on every machine. */
export class Work {
  private sweeps = 0;
  private readonly earlierTerms = transformEvaluations();

  constructor(readonly budget = Infinity) {}

  get spent(): number {
    return this.sweeps + TERM_WORK * (transformEvaluations() - this.earlierTerms);
  }

  addSweep(nodes: number, unknownsPerNode: number): void {
    this.sweeps += nodes * (unknownsPerNode + NODE_WORK);
  }
}
