import { BUILT_IN_PRESETS } from '../../src/service/built-in-presets.js';
import { Faults } from '../../src/service/faults.js';
import { resolveModel } from '../../src/service/resolve-model.js';

const preset = BUILT_IN_PRESETS.find(({ name }) => name === 'paper');

/** The `paper` preset's parameters, as the solvers and the simulator take them. */
export const PAPER = resolveModel(preset?.model ?? {}, 'stock', [], undefined, new Faults());
