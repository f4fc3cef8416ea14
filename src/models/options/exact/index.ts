export { planExactOption } from './plan.js';
export type { ExactOptionProblem } from './problem.js';
export { type ExactOptionTable, solveExactOption } from './solve.js';
