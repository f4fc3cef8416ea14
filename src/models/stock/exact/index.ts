export { planExactStock } from './plan.js';
export type { ExactStockProblem } from './problem.js';
export { type ExactStockTable, solveExactStock } from './solve.js';
