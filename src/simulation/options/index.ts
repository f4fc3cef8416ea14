import type { OptionModel } from '../../model/model.js';
import type { PathSetup, PathSimulator } from '../path-simulator.js';
import { OptionSimulator } from './option-simulator.js';

/** The simulator of both option variants. */
export function createOptionSimulator(setup: PathSetup<OptionModel>): PathSimulator {
  return new OptionSimulator(setup);
}
