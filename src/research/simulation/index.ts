export type { Strategy } from '../../models/benchmarks.js';
export { checkFrontier, checkSimulation } from './check.js';
export type * from './result.js';
export { runFrontier, runSimulation, simulate, simulateFrontier } from './run.js';
export { runSimulationTask } from './run-task.js';
export type { ExperimentSpec, FrontierSpec, SimulationSpec } from './spec.js';
export { stepNeed, USUAL_STEPS } from './step-count.js';
export type { SimulationOutput, SimulationTask } from './task.js';
