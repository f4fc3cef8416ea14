import { VARIANTS } from '../../../dist/contract/enums.js';
import { BUILT_IN_PRESETS } from '../../../dist/service/built-in-presets.js';
import { Faults } from '../../../dist/service/faults.js';
import { resolveModel } from '../../../dist/service/resolve-model.js';

/** A built-in preset's parameters, as the solvers and the simulator take them. */
export function presetModel(name) {
  const { model, variant } = BUILT_IN_PRESETS.find((preset) => preset.name === name);
  return resolveModel(model, VARIANTS.short(variant), [], undefined, new Faults());
}
