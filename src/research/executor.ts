/**
 * Runs independent tasks, on any threads or machines, and returns their outputs in the tasks' order. Tasks and
 * outputs are plain data and typed arrays. `share` is this stage's part of the whole run's work, for progress.
 */
export type Executor<Task, Output> = (tasks: readonly Task[], share: number) => Promise<Output[]>;

/** Told how much of one task is done, from 0 to 1. */
export type ProgressListener = (fraction: number) => void;
