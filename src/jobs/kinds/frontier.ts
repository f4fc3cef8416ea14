import { STRATEGIES } from '../../contract/enums.js';
import type { FrontierRequest } from '../../contract/generated/volquote/v1/simulation.js';
import type { FrontierResult } from '../../contract/generated/volquote/v1/simulation_result.js';
import { Faults } from '../../requests/faults.js';
import {
  checkFrontier,
  type FrontierSpec,
  runFrontier,
  runSimulationTask,
  type SimulationOutput,
  type SimulationTask,
} from '../../research/simulation/index.js';
import type { JobKind } from '../job-kind.js';
import {
  checkPathSteps,
  checkWithin,
  completeExperiment,
  defaultStrategy,
  experimentSpec,
  pathStepsOf,
} from './experiment.js';

const PREFIX = 'frontier.';
/** The default sweep, as multiples of the model's risk aversion. */
const DEFAULT_SWEEP = [0, 0.01, 0.03, 0.1, 0.3, 1, 3, 10];

function specOf(request: FrontierRequest, faults: Faults): FrontierSpec {
  const strategy = STRATEGIES.short(request.strategy) ?? 'closed_form';
  const swept = { ...request, model: { ...request.model, riskAversion: request.model?.riskAversion ?? 0 } };
  return { ...experimentSpec(swept, [strategy], faults), strategy, riskAversions: request.riskAversions };
}

function defaultSweep(riskAversion: number | undefined, faults: Faults): number[] {
  if (!riskAversion) faults.add('riskAversions', 'is required unless model.riskAversion is above 0');
  return DEFAULT_SWEEP.map((multiple) => Number((multiple * (riskAversion ?? 0)).toPrecision(12)));
}

export const frontierKind: JobKind<FrontierRequest, FrontierResult, SimulationTask, SimulationOutput> = {
  resolve(request, { presets, limits }) {
    const faults = new Faults(PREFIX);
    const preset = presets.find(request.preset, `${PREFIX}preset`);
    const shared = completeExperiment(request, preset, faults);
    const resolved: FrontierRequest = {
      ...shared,
      strategy: request.strategy ?? defaultStrategy(preset),
      riskAversions:
        request.riskAversions.length > 0 ? request.riskAversions : defaultSweep(shared.model?.riskAversion, faults),
    };
    const spec = specOf(resolved, faults);
    checkPathSteps(spec, spec.riskAversions.length, limits.maxPathSteps, faults);
    faults.throwIfAny();
    checkWithin(PREFIX, () => checkFrontier(spec));
    return resolved;
  },

  run: (resolved, execute) => runFrontier(specOf(resolved, new Faults()), execute),
  runTask: runSimulationTask,
  pathSteps: pathStepsOf,
};
