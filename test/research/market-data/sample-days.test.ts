import { expect, test } from 'vitest';
import { sampleDay, syntheticCsv } from '../../../src/research/market-data/synthetic/synthetic-files.js';
import { SAMPLE_MARKET } from '../../../src/research/market-data/synthetic/synthetic-market.js';

test.each([
  [1, 23_400, '2024-01-02'],
  [2, 23_400, '2024-01-03'],
  [2, 200_000, '2024-01-05'],
  [2 ** 32 - 1, 23_400, '2033-07-11'],
])('the sample of seed %d and %d seconds opens on %s', (seed, seconds, date) => {
  const market = { ...SAMPLE_MARKET, seed, seconds };
  const [, firstRow] = syntheticCsv(market, 'quote', sampleDay(market)).next().value.split('\n');
  expect(new Date(Number.parseInt(firstRow, 10) / 1000).toISOString().slice(0, 10)).toBe(date);
});
