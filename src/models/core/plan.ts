/** Each solver that a plan can ask for. */
export type SolverName = 'exact_stock' | 'option_price' | 'option_risk' | 'exact_option';

/** A numerical solve, described as plain data so that any thread can run it. */
export interface Solve {
  readonly solver: SolverName;
  /** Equal keys give equal tables. It starts with the solver's name. */
  readonly key: string;
  /** The solver's input. */
  readonly problem: unknown;
}

/** A solver's output: plain data and typed arrays, which can move between threads. */
export interface SolvedTable {
  /** The memory that the table holds. */
  readonly bytes: number;
}

/**
 * Something that can be built once its solves have run. Making a plan and building from it are both cheap, since a
 * quote does both. A plan depends on its arguments alone, so an answer never depends on what was asked before.
 */
export interface Plan<T> {
  readonly solves: readonly Solve[];
  /** `tables[i]` is the output of `solves[i]`. */
  build(tables: readonly SolvedTable[]): T;
}

const NO_SOLVES: readonly Solve[] = [];

/** A plan with nothing to solve. */
export function readyPlan<T>(value: T): Plan<T> {
  return { solves: NO_SOLVES, build: () => value };
}

export function mapPlan<T, U>(plan: Plan<T>, convert: (value: T) => U): Plan<U> {
  return { solves: plan.solves, build: (tables) => convert(plan.build(tables)) };
}

export function joinPlans<A, B, T>(first: Plan<A>, second: Plan<B>, join: (a: A, b: B) => T): Plan<T> {
  const split = first.solves.length;
  return {
    solves: first.solves.concat(second.solves),
    build: (tables) => join(first.build(tables.slice(0, split)), second.build(tables.slice(split))),
  };
}
