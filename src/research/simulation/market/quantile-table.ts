import { normalQuantile } from '../../../numerics/normal.js';

// A uniform u is first folded to the nearer end of (0, 1), as the odd number 2^31 u or 2^31 (u − 1). The upper 16 bits
// of that number as a 32-bit float then name a cell: 128 to an octave, so that cells narrow as the tails steepen.

/** The cells of the folded numbers 1 and −1. Those of larger numbers follow. */
export const FIRST_CELLS = [0x3f80, 0xbf80] as const;
const CELLS_PER_SIDE = 30 * 128 + 1;
const SCALE = 2 ** 31;

const float = new Float32Array(1);
const bits = new Uint32Array(float.buffer);

/** For u below ½ and then above it: each cell's line in the folded number, as an intercept and a slope. */
export type QuantileTable = readonly [Float32Array, Float32Array];

/** `quantile` takes the signed distance from the nearer end. Each line is shifted to halve its worst error. */
function tabulate(quantile: (fromEnd: number) => number): QuantileTable {
  const side = (firstCell: number): Float32Array => {
    const edge = (cell: number): number => {
      bits[0] = (firstCell + cell) << 16;
      return float[0];
    };
    const lines = new Float32Array(2 * CELLS_PER_SIDE);
    for (let cell = 0, left = quantile(edge(0) / SCALE); cell < CELLS_PER_SIDE; cell++) {
      const middle = (edge(cell) + edge(cell + 1)) / 2;
      const right = quantile(edge(cell + 1) / SCALE);
      const slope = (right - left) / (edge(cell + 1) - edge(cell));
      lines[2 * cell] = (left + right) / 4 + quantile(middle / SCALE) / 2 - slope * middle;
      lines[2 * cell + 1] = slope;
      left = right;
    }
    return lines;
  };
  return [side(FIRST_CELLS[0]), side(FIRST_CELLS[1])];
}

let normals: QuantileTable | undefined;
let logWaits: QuantileTable | undefined;

/** The standard normal quantile of u, within 3e-6. */
export function normalTable(): QuantileTable {
  normals ??= tabulate((fromEnd) => Math.sign(fromEnd) * normalQuantile(Math.abs(fromEnd)));
  return normals;
}

/** ln(−ln u), the logarithm of a wait at a rate of 1, within 6e-6. */
export function logWaitTable(): QuantileTable {
  logWaits ??= tabulate((fromEnd) => Math.log(fromEnd > 0 ? -Math.log(fromEnd) : -Math.log1p(fromEnd)));
  return logWaits;
}

/** A table's value at the uniform of a random word. The kernel does the same in assembly/random.ts. */
export function readQuantile(table: QuantileTable, word: number): number {
  float[0] = (word >> 1) | 1;
  const lines = table[word >>> 31];
  const at = 2 * (((bits[0] >>> 16) & 0x7fff) - FIRST_CELLS[0]);
  return lines[at] + lines[at + 1] * float[0];
}
