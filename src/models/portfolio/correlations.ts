import { dot } from './factorise.js';
import type { Steps } from './steps.js';

/** Rounding may leave a singular matrix's least eigenvalue this far below zero. */
const ROUNDING = 1e-11;

/** The correlations of the underlyings' prices, row by row, with ones on the diagonal. */
export type Correlations = readonly Float64Array[];

/** The first underlying whose correlations cannot hold together with those among the ones before it, if there is one. */
export function* firstImpossible(correlations: Correlations): Steps<number | undefined> {
  const factor: Float64Array[] = [];
  for (const [i, given] of correlations.entries()) {
    const row = new Float64Array(i + 1);
    for (let j = 0; j < i; j++) row[j] = (given[j] - dot(row, factor[j], j)) / factor[j][j];
    const left = 1 + ROUNDING - dot(row, row, i);
    if (!(left > 0)) return i;
    row[i] = Math.sqrt(left);
    factor.push(row);
    yield;
  }
  return undefined;
}

/** The underlyings in groups with no correlation between one group and another. */
export function independentGroups(correlations: Correlations): number[][] {
  const placed = new Uint8Array(correlations.length);
  const groups: number[][] = [];
  for (let first = 0; first < placed.length; first++) {
    if (placed[first]) continue;
    placed[first] = 1;
    const group = [first];
    for (const member of group) {
      for (let other = first + 1; other < placed.length; other++) {
        if (placed[other] || correlations[member][other] === 0) continue;
        placed[other] = 1;
        group.push(other);
      }
    }
    groups.push(group);
  }
  return groups;
}
