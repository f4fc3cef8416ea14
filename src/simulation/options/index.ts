import type { OptionModel } from '../../model/model.js';
import type { PathSetup, PathSimulator } from '../path-simulator.js';

/** The simulator of both option variants. */
export function createOptionSimulator(setup: PathSetup<OptionModel>): PathSimulator {
  throw new Error(`no simulator for ${setup.model.variant}`);
}
