// The inner loops of the exact stock solver. A vector of slopes has a row for each edge (q, q + 1), and in it an entry
// for each node in (ν, η). The loops take two nodes at a time, so no step of an elimination waits for the last.
export { blendSlices, pool } from '../../../../numerics/assembly/tables';
export {
  addMultiple,
  combineLevels,
  dot,
  freeMemory,
  largest,
  largestGap,
} from '../../../../numerics/assembly/vectors';
export { addGenerator, resolveAxis, setFactors } from './factors';
export { advance, applyMatrix, approach, calm, linearise, setLines } from './lines';
export { bandGaps, largestInLines, recordLayer } from './surface';
