export type { Strategy } from '../../models/benchmarks.js';
export type { Executor, ProgressListener } from '../executor.js';
export { checkFrontier, checkSimulation, MAX_SAMPLE_PATHS } from './check.js';
export type * from './result.js';
export { runFrontier, runSimulation, simulate, simulateFrontier } from './run.js';
export { runSimulationTask } from './run-task.js';
export type { ExperimentSpec, FrontierSpec, Scheme, SimulationSpec } from './spec.js';
export { stepNeed, USUAL_STEPS } from './step-count.js';
export type { SimulationOutput, SimulationTask } from './task.js';
