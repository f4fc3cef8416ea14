import { STRATEGIES } from '../../contract/enums.js';
import type { SimulationRequest } from '../../contract/generated/volquote/v1/simulation.js';
import type { SimulationResult } from '../../contract/generated/volquote/v1/simulation_result.js';
import { Faults } from '../../requests/faults.js';
import {
  checkSimulation,
  runSimulation,
  runSimulationTask,
  type SimulationOutput,
  type SimulationSpec,
  type SimulationTask,
} from '../../research/simulation/index.js';
import type { JobKind } from '../job-kind.js';
import {
  checkPathSteps,
  checkWithin,
  completeExperiment,
  defaultSteps,
  defaultStrategy,
  experimentSpec,
  experimentWarnings,
  pathStepsOf,
} from './experiment.js';

const PREFIX = 'simulation.';

function specOf(request: SimulationRequest, faults: Faults): SimulationSpec {
  const strategies = request.strategies.flatMap((name) => STRATEGIES.short(name) ?? []);
  const { symmetricSpread, symmetricOptionSpread, samplePaths = 0 } = request;
  return {
    ...experimentSpec(request, strategies, faults),
    strategies,
    symmetricSpread,
    symmetricOptionSpread,
    samplePaths,
  };
}

export const simulationKind: JobKind<SimulationRequest, SimulationResult, SimulationTask, SimulationOutput> = {
  resolve(request, { presets, limits }) {
    const faults = new Faults(PREFIX);
    const preset = presets.find(request.preset, `${PREFIX}preset`);
    const resolved: SimulationRequest = {
      ...completeExperiment(request, preset, faults),
      strategies: request.strategies.length > 0 ? request.strategies : [defaultStrategy(preset)],
      symmetricSpread: request.symmetricSpread,
      symmetricOptionSpread: request.symmetricOptionSpread,
      samplePaths: request.samplePaths ?? 1,
    };
    const given = specOf(resolved, faults);
    resolved.steps ??= defaultSteps(given, given.strategies, given.strategies.length, limits.maxPathSteps);
    const spec = { ...given, steps: resolved.steps };
    checkPathSteps(spec, spec.strategies.length, limits.maxPathSteps, faults);
    faults.throwIfAny();
    checkWithin(PREFIX, () => checkSimulation(spec));
    return resolved;
  },

  async run(resolved, execute) {
    const spec = specOf(resolved, new Faults());
    const { strategies } = await runSimulation(spec, execute);
    return {
      strategies: strategies.map((result) => ({ ...result, strategy: STRATEGIES.full(result.strategy) })),
      warnings: experimentWarnings(resolved, spec, spec.strategies),
    };
  },

  runTask: runSimulationTask,
  pathSteps: pathStepsOf,
};
