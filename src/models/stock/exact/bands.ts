import type { Lattice } from './problem.js';

/** Inventories share an error estimate in bands: below 8 in size, then in fours up to 32, then eight to an octave. */
export function bandOf(inventory: number): number {
  const size = Math.abs(inventory);
  if (size < 8) return 0;
  const shift = Math.max(28 - Math.clz32(size), 2);
  return 8 * (shift - 2) + (size >> shift) - 1;
}

export function bandCount({ lowest, edges }: Lattice): number {
  return bandOf(lowest + edges) + 1;
}
