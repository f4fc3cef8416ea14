import { LRUCache } from 'lru-cache';
import type { Plan, Solve, SolvedTable, SolverName } from './core/plan.js';
import { solveExactOption } from './options/exact/index.js';
import { solveOptionPrice } from './options/pde/solve-option-price.js';
import { solveOptionRisk } from './options/risk/solve-option-risk.js';
import { solveExactStock } from './stock/exact/index.js';

/** Tables that `resolvePlan` keeps on each thread. */
const THREAD_CACHE_BYTES = 256 * 2 ** 20;

const SOLVERS: Record<SolverName, (problem: never) => SolvedTable> = {
  exact_stock: solveExactStock,
  option_price: solveOptionPrice,
  option_risk: solveOptionRisk,
  exact_option: solveExactOption,
};

/** Runs one solve on the calling thread. */
export function runSolve({ solver, problem }: Solve): SolvedTable {
  return SOLVERS[solver](problem as never);
}

const threadCache = new LRUCache<string, SolvedTable>({
  maxSize: THREAD_CACHE_BYTES,
  sizeCalculation: (table) => Math.max(1, Math.ceil(table.bytes)),
});

/** Builds a plan, first solving on the calling thread whatever it has not solved lately. */
export function resolvePlan<T>(plan: Plan<T>): T {
  return plan.build(
    plan.solves.map((solve) => {
      const table = threadCache.get(solve.key) ?? runSolve(solve);
      threadCache.set(solve.key, table);
      return table;
    }),
  );
}
