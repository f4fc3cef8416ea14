import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { quotePortfolio } from '../../../src/index.js';
import { BTC, btcOption, STOCKS, stock } from './books.js';
import { objectiveOf } from './exact-hjb.js';

const PAGE = readFileSync(new URL('../../../docs/methods/portfolio.md', import.meta.url), 'utf8');

const limited = (inventoryLimit, instruments) => instruments.map((one) => ({ inventoryLimit, ...one }));
const options = [btcOption('put', 55000, 0.25), btcOption('call', 60000, 0.08), btcOption('call', 70000, 0.25)];
const chain = { riskAversion: 0.001, underlyings: [{ ...BTC, deltaHedged: true }], instruments: limited(4, options) };
const future = {
  id: 'future',
  underlying: 'BTC',
  orderSize: 0.5,
  inventoryLimit: 2,
  arrivalRate: 0.01,
  arrivalDecay: 0.1,
};
const correlated = (...values) => values.map((value, at) => ({ first: 'AAB'[at], second: 'BCC'[at], value }));
const basket = (count, limit, ...values) => ({
  ...{ riskAversion: 0.001, secondsPerYear: 5_896_800, underlyings: STOCKS.slice(0, count) },
  correlations: correlated(...values),
  instruments: limited(
    limit,
    STOCKS.slice(0, count).map((one) => stock(one)),
  ),
});

const BOOKS = {
  'Three delta-hedged options, limits of 4': chain,
  'The same at ten times the risk aversion': { ...chain, riskAversion: 0.01 },
  'Two stocks with a correlation of 0.9, limits of 10': basket(2, 1000, 0.9),
  'Two delta-hedged options, limits of 4, a horizon of four hours': {
    ...{ ...chain, riskAversion: 0.003, horizonSeconds: 14_400 },
    instruments: chain.instruments.slice(0, 2),
  },
  'Two stocks with a correlation of 0.9, limits of 5, a horizon of two minutes': {
    ...basket(2, 500, 0.9),
    horizonSeconds: 120,
  },
};

// A limit of a few orders that binds together with the risk, where the sum of their two terms is least accurate.
const TIGHT_BOOKS = {
  'Two options and a future, unhedged, limits of 4': {
    ...{ riskAversion: 0.0002, underlyings: [BTC] },
    instruments: limited(4, [...options.slice(0, 2), future]),
  },
  'Three stocks with correlations of 0.6, −0.2 and 0.3, limits of 4': basket(3, 400, 0.6, -0.2, 0.3),
  'One stock at thirty times that risk aversion, a limit of 2': { ...basket(1, 200), riskAversion: 0.03 },
};

// With the price rules out of the way, every side that the limit allows has its distance.
const together = (request) => quotePortfolio({ ...request, venue: { minPrice: -1e9 } }).results;
const alone = (request) => request.instruments.map((one) => together({ ...request, instruments: [one] })[0]);
const sharesOf = (request) => {
  const best = objectiveOf(request);
  return [together, alone].map((quote) => (100 * objectiveOf(request, quote)) / best);
};

test("the lattice's optimum for one instrument with no risk is the known 2 (A z / e k) cos(π / 2(n + 1))", () => {
  const request = { ...basket(1, 300), riskAversion: 0 };
  const known = ((2 * 0.3 * 100) / (Math.E * (8000 / 150))) * Math.cos(Math.PI / 8);
  expect(objectiveOf(request) / known).toBeCloseTo(1, 6);
  expect(objectiveOf(request, together) / known).toBeCloseTo(1, 6);
});

const rowOf = (name, [joint, separate]) => `| ${name} | ${joint.toFixed(2)}% | ${separate.toFixed(1)}% |`;

test.each(Object.keys(BOOKS))('%s: the quotes are within half a percent of the optimum', (name) => {
  const [joint, separate] = sharesOf(BOOKS[name]);
  expect(joint).toBeGreaterThanOrEqual(99.5);
  expect(joint).toBeLessThanOrEqual(100);
  expect(separate).toBeLessThan(joint);
  expect(PAGE).toContain(rowOf(name, [joint, separate]));
});

test.each(Object.keys(TIGHT_BOOKS))('%s: the quotes fall as short as the methods page says', (name) => {
  expect(PAGE).toContain(rowOf(name, sharesOf(TIGHT_BOOKS[name])));
});
