import { Kernel, type Workspace } from '../../../numerics/workspace.js';

type Call =
  | 'residualRow'
  | 'solveBand'
  | 'setLattice'
  | 'sweepLegs'
  | 'addUpdate'
  | 'steepestGaps'
  | 'subtractRisk'
  | 'recordLevel';

export type OptionWorkspace = Workspace<Call>;

/** The loops in assembly/. */
export const kernel = new Kernel<Call>('exact-option.wasm');
