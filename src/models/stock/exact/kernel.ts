import { Kernel, type Workspace } from '../../../numerics/workspace.js';

type Call =
  | 'setFactors'
  | 'addGenerator'
  | 'resolveAxis'
  | 'setLines'
  | 'linearise'
  | 'applyMatrix'
  | 'advance'
  | 'approach'
  | 'calm'
  | 'recordLayer'
  | 'bandGaps'
  | 'largestInLines';

export type StockWorkspace = Workspace<Call>;

/** The loops in assembly/. */
export const kernel = new Kernel<Call>('exact-stock.wasm');
