import { expect, test } from 'vitest';
import { normalQuantile } from '../../../../src/numerics/normal.js';
import { logWaitTable, normalTable, readQuantile } from '../../../../src/research/simulation/market/quantile-table.js';

/** Words from both ends to the middle, evenly in the logarithm of the distance from the end. */
const WORDS = Array.from({ length: 20_001 }, (_, i) => Math.floor(2 ** ((31 * i) / 20_000)) - 1).flatMap((word) => [
  word,
  ~word,
]);

test.each([
  ['normal', normalTable, normalQuantile, 3e-6],
  ['log wait', logWaitTable, (u) => Math.log(-Math.log(u)), 6e-6],
])('the %s table is right from tail to tail', (_name, table, exact, tolerance) => {
  const errors = WORDS.map((word) => Math.abs(readQuantile(table(), word) - exact(((word >>> 1) | 1) / 2 ** 31)));
  expect(Math.max(...errors)).toBeLessThan(tolerance);
});
