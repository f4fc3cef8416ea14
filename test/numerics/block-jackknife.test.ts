import { expect, test } from 'vitest';
import { BLOCKS, BlockSums, blockAt } from '../../src/numerics/block-jackknife.js';
import { explainedShare, quantileOf, sortedSample } from '../../src/numerics/sample-statistics.js';
import { SeededRandom } from '../../src/numerics/seeded-random.js';

test("the jackknife error of a mean is the textbook one of the blocks' means", () => {
  const sums = new BlockSums(2);
  for (let block = 0; block < BLOCKS; block++) {
    sums.add(block, 0, block);
    sums.add(block, 1, 1);
  }
  const { value, standardError } = sums.measure(([sum, count]) => sum / count);
  expect(value).toBe((BLOCKS - 1) / 2);
  // The sample variance of 0 … n − 1 is n (n + 1) / 12.
  expect(standardError).toBeCloseTo(Math.sqrt((BLOCKS + 1) / 12), 12);
});

test('a statistic that rests on one block has no finite error', () => {
  const sums = new BlockSums(2);
  sums.add(blockAt(1), 0, 6);
  sums.add(blockAt(1), 1, 2);
  expect(sums.measure(([sum, count]) => sum / count)).toEqual({ value: 3, standardError: Infinity });
});

test('a sample spans a long series and leaves out NaN', () => {
  const sample = sortedSample(1e7, (i) => (i < 5e6 ? Number.NaN : -i));
  expect(quantileOf(sample, 0.5) / -7.5e6).toBeCloseTo(1, 3);
  expect(quantileOf(new Float64Array(0), 0.5)).toBeNaN();
});

test('R² weighs its points', () => {
  const points = [
    { observed: 0, fitted: 0, weight: 3 },
    { observed: 4, fitted: 2, weight: 1 },
  ];
  expect(explainedShare(points)).toBeCloseTo(1 - 4 / 12, 12);
  expect(explainedShare(points.slice(1))).toBeUndefined();
});

test('neighbouring seeds give unrelated standard normal streams', () => {
  const [first, second] = [new SeededRandom(1), new SeededRandom(2)];
  const pairs = Array.from({ length: 40_000 }, () => [first.normal(), second.normal()]);
  const mean = (term) => pairs.reduce((sum, pair) => sum + term(pair), 0) / pairs.length;
  expect(Math.abs(mean(([x]) => x))).toBeLessThan(0.015);
  expect(Math.abs(mean(([x]) => x * x) - 1)).toBeLessThan(0.022);
  expect(Math.abs(mean(([x, y]) => x * y))).toBeLessThan(0.015);
  expect(new SeededRandom(1).normal()).toBe(pairs[0][0]);
});
