import { expect, it } from 'vitest';
import { bandOf } from '../../../../src/models/stock/exact/bands.js';

it('puts inventories in consecutive bands, at least four wide and at most an eighth of their size beyond 32', () => {
  let start = 0;
  for (let q = 1; q <= 5000; q++) {
    expect(bandOf(-q)).toBe(bandOf(q));
    if (bandOf(q) === bandOf(start)) continue;
    expect(bandOf(q)).toBe(bandOf(start) + 1);
    expect(q - start).toBeGreaterThanOrEqual(4);
    if (start >= 32) expect(q - start).toBeLessThanOrEqual(start / 8);
    start = q;
  }
});
