import { derivativeWeights } from './polynomial-stencil.js';

/** A band stores each row's five weights, for the columns from two before the diagonal to two after it. */
export const BAND = 5;

/**
 * The band of the first or second derivative on uneven nodes: that of the polynomial through each node, `below`
 * nodes before it and `above` after it (2 or fewer each, and fewer at the ends).
 */
export function derivativeBand(nodes: Float64Array, order: 1 | 2, below = 2, above = 2): Float64Array {
  const band = new Float64Array(BAND * nodes.length);
  for (let row = 0; row < nodes.length; row++) {
    const first = Math.max(row - below, 0);
    const weights = derivativeWeights(nodes.subarray(first, row + above + 1), nodes[row], order);
    band.set(weights, BAND * row + 2 + first - row);
  }
  return band;
}
