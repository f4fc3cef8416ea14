import { expect, it } from 'vitest';
import { normalCdf, normalPdf, normalQuantile } from '../../src/numerics/normal.js';

// From the C library's erfc.
it.each([
  [-30, 4.906713927148764e-198],
  [-10.2, 9.913625122560129e-25],
  [-9.97, 1.0311441838944326e-23],
  [-5.53, 1.6011539388090975e-8],
  [-1.96, 0.024997895148220435],
  [-0.03, 0.48803352658588733],
  [0, 0.5],
  [0.7, 0.758036347776927],
  [3.1, 0.9990323967867817],
])('gives the distribution function at %d', (x, expected) => {
  expect(Math.abs(normalCdf(x) / expected - 1)).toBeLessThan(1e-15 * (1 + x * x));
});

it('inverts the distribution function', () => {
  for (let x = -37; x < 2; x += 0.0173) {
    expect(Math.abs(normalQuantile(normalCdf(x)) - x)).toBeLessThan(4e-15 * (1 + Math.abs(x)));
  }
});

it('has the right limits', () => {
  expect([normalCdf(-Infinity), normalCdf(Infinity), normalPdf(Infinity)]).toEqual([0, 1, 0]);
  expect([0, 0.5, 1, 2].map(normalQuantile)).toEqual([-Infinity, 0, Infinity, Number.NaN]);
});
