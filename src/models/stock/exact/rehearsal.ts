import type { Solve } from '../../core/plan.js';
import type { ExactStockProblem } from './problem.js';

const problem: ExactStockProblem = {
  limit: 8,
  duration: 20,
  holdingRisk: 0.002,
  drift: 0,
  meanReversion: 0.001,
  longRunVariance: 1,
  volOfVariance: 0.05,
  fee: 0.05,
  absoluteClearing: false,
  impact: { kind: 'none' },
  impactRisk: 0,
  impactCost: 0,
  maxVariance: 8,
  maxImpact: 0,
  tolerance: 1e-3,
};

/** A small solve of no model in particular. It makes a new thread compile the solver, and its table is thrown away. */
export const REHEARSAL: Solve = { solver: 'exact_stock', key: 'rehearsal', problem };
