import { VARIANTS } from '../../../dist/contract/enums.js';
import { Faults } from '../../../dist/requests/faults.js';
import { BUILT_IN_PRESETS } from '../../../dist/requests/presets/built-in-presets.js';
import { resolveModel } from '../../../dist/requests/resolve-model.js';

/** A built-in preset's parameters, as the solvers and the simulator take them. */
export function presetModel(name) {
  const { model, variant } = BUILT_IN_PRESETS.find((preset) => preset.name === name);
  return resolveModel(model, VARIANTS.short(variant), [], undefined, new Faults());
}
