// The inner loops of the exact option solver. A field holds a lattice of inventories at each node in (ν, s − K).
export { blendSlices, pool } from '../../../../numerics/assembly/tables';
export {
  addMultiple,
  combineLevels,
  dot,
  freeMemory,
  largest,
  largestGap,
} from '../../../../numerics/assembly/vectors';
export { addUpdate, recordLevel, setLattice, steepestGaps, subtractRisk, sweepLegs } from './lattice';
export { residualRow, solveBand } from './market';
