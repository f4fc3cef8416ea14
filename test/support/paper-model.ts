import { Faults } from '../../src/requests/faults.js';
import { BUILT_IN_PRESETS } from '../../src/requests/presets/built-in-presets.js';
import { resolveModel } from '../../src/requests/resolve-model.js';

const preset = BUILT_IN_PRESETS.find(({ name }) => name === 'paper');

/** The `paper` preset's parameters, as the solvers and the simulator take them. */
export const PAPER = resolveModel(preset?.model ?? {}, 'stock', [], undefined, new Faults());
