import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { BlackOption } from '../../../src/models/portfolio/black.js';

const { rows } = JSON.parse(readFileSync(new URL('../../fixtures/black-prices.json', import.meta.url), 'utf8'));
const TERMS = { isCall: true, strike: 105, forward: 100, years: 0.5, interestRate: 0.04 };

/** The relative change in volatility that one rounding of the price makes, or one rounding if that is less. */
const resolution = (option, volatility, price) =>
  Number.EPSILON * Math.max(1, price / (option.vega(volatility) * volatility));

test('prices and implied volatilities match 60-digit arithmetic, from a minute to ten years and 30 deviations out', () => {
  for (const [isCall, strike, years, volatility, price] of rows) {
    const option = new BlackOption({ isCall, strike, years, forward: 60000, interestRate: 0.03 });
    const name = `${strike} ${years} ${volatility}`;
    expect(Math.abs(option.price(volatility) / price - 1), name).toBeLessThan(1e-12);
    const error = Math.abs(option.impliedVolatility(price) / volatility - 1);
    expect(error, name).toBeLessThan(16 * resolution(option, volatility, price));
  }
});

test('a price gives its volatility back as closely as its digits allow, from any guess', () => {
  const spread = (min, max) => fc.integer({ min: 0, max: 1e9 }).map((n) => min + ((max - min) * n) / 1e9);
  const power = (min, max) => spread(min, max).map((exponent) => 10 ** exponent);
  const inputs = [fc.boolean(), power(-6, 1.5), power(-2.5, 1), power(-6, 1.55), fc.boolean(), power(-4, 2)];
  let solved = 0;
  fc.assert(
    fc.property(...inputs, (isCall, years, volatility, deviations, isAbove, guess) => {
      const strike = 100 * Math.exp((isAbove ? 1 : -1) * Math.min(deviations * volatility * Math.sqrt(years), 300));
      const option = new BlackOption({ ...TERMS, isCall, strike, years });
      const price = option.price(volatility);
      const step = resolution(option, volatility, price);
      if (!(step < 1e-4 && price > 1e-300)) return;
      solved++;
      for (const start of [undefined, guess]) {
        expect(Math.abs(option.impliedVolatility(price, start) / volatility - 1)).toBeLessThan(32 * step);
      }
    }),
    { seed: 1, numRuns: 2000 },
  );
  expect(solved).toBeGreaterThan(1500);
});

test('the least price that a float can hold still has a volatility', () => {
  const option = new BlackOption(TERMS);
  const [least, next] = [Number.MIN_VALUE, 1e-300].map((price) => option.impliedVolatility(price));
  expect(least).toBeLessThan(next);
  expect(least).toBeGreaterThan(0.95 * next);
});

test.each([true, false])('the Greeks are the slopes of the price (call: %s)', (isCall) => {
  const priceAt = (forward, volatility) => new BlackOption({ ...TERMS, isCall, forward }).price(volatility);
  const option = new BlackOption({ ...TERMS, isCall });
  expect(option.forwardDelta(0.3)).toBeCloseTo((priceAt(100.001, 0.3) - priceAt(99.999, 0.3)) / 0.002, 8);
  expect(option.vega(0.3)).toBeCloseTo((priceAt(100, 0.30001) - priceAt(100, 0.29999)) / 0.00002, 6);
});

test('a price at or past a bound has no volatility', () => {
  const put = new BlackOption({ ...TERMS, isCall: false });
  expect([put.lowerBound, put.upperBound]).toEqual([5 * Math.exp(-0.02), 105 * Math.exp(-0.02)]);
  for (const price of [-1, 4, put.lowerBound, put.upperBound, 200])
    expect(put.impliedVolatility(price)).toBeUndefined();
  expect([put.price(1e-200), put.price(1e6)]).toEqual([put.lowerBound, put.upperBound]);
});
