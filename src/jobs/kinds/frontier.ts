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
  defaultSteps,
  defaultStrategy,
  experimentSpec,
  experimentWarnings,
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

/** The point of a sweep that needs the most steps. All take the same, so that they meet the same markets. */
function mostAverse(spec: FrontierSpec): FrontierSpec {
  return { ...spec, model: { ...spec.model, riskAversion: Math.max(...spec.riskAversions) } };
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
    const given = specOf(resolved, faults);
    resolved.steps ??= defaultSteps(
      mostAverse(given),
      [given.strategy],
      given.riskAversions.length,
      limits.maxPathSteps,
    );
    const spec = { ...given, steps: resolved.steps };
    checkPathSteps(spec, spec.riskAversions.length, limits.maxPathSteps, faults);
    faults.throwIfAny();
    checkWithin(PREFIX, () => checkFrontier(spec));
    return resolved;
  },

  async run(resolved, execute) {
    const spec = specOf(resolved, new Faults());
    const { points } = await runFrontier(spec, execute);
    return { points, warnings: experimentWarnings(resolved, mostAverse(spec), [spec.strategy]) };
  },

  runTask: runSimulationTask,
  pathSteps: pathStepsOf,
};
