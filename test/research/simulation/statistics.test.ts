import { describe, expect, test } from 'vitest';
import { mergeMoments, momentsOf, NO_MOMENTS } from '../../../src/numerics/moments.js';
import { normalQuantile } from '../../../src/numerics/normal.js';
import {
  EMPTY_SKETCH,
  lowerTailMean,
  mergeSketches,
  sketchHistogram,
  sketchOf,
  sketchQuantile,
} from '../../../src/numerics/quantile-sketch.js';
import { PathRandom } from '../../../src/research/simulation/market/random.js';

const random = new PathRandom(5n);
const sampleOf = (size, shape) => Float64Array.from({ length: size }, (_, i) => shape(random.uniform(i, 0), i));
const chunksOf = (values, size) =>
  Array.from({ length: Math.ceil(values.length / size) }, (_, i) => values.slice(i * size, (i + 1) * size));
const sketchInChunks = (values, size) => chunksOf(values, size).map(sketchOf).reduce(mergeSketches, EMPTY_SKETCH);

function sortedQuantile(sorted, probability) {
  const position = probability * (sorted.length - 1);
  const below = sorted[Math.floor(position)];
  return below + (position % 1) * (sorted[Math.ceil(position)] - below);
}

function sortedTailMean(sorted, probability) {
  const wanted = probability * sorted.length;
  return sorted.reduce((sum, value, i) => sum + value * Math.min(1, Math.max(0, wanted - i)), 0) / wanted;
}

describe.each([
  ['normal', 50_000, (u) => 65 + 7 * normalQuantile(u), 2e-3],
  ['normal, far from 0', 50_000, (u) => -1e9 + normalQuantile(u), 2e-3],
  ['normal, tiny', 50_000, (u) => 1e-20 * normalQuantile(u), 2e-3],
  ['normal with an outlier', 50_000, (u, i) => (i === 777 ? 1e7 : normalQuantile(u)), 2e-3],
  ['heavy losses', 50_000, (u) => -Math.exp(normalQuantile(u)), 5e-3],
  ['few distinct values', 50_000, (u) => Math.round(3 * normalQuantile(u)) / 10, 1e-12],
  ['a small sample', 333, (u) => normalQuantile(u), 1e-12],
  ['one value', 1, () => -3, 0],
  ['all zero', 5000, () => 0, 0],
])('a sketch of %s', (_name, size, shape, tolerance) => {
  const values = sampleOf(size, shape);
  const sorted = values.slice().sort();
  const sketch = sketchInChunks(values, 4096);
  const allowed = tolerance * (sortedQuantile(sorted, 0.9) - sortedQuantile(sorted, 0.1));

  test('gives the quantiles and tail means of the sorted sample', () => {
    expect(sketch.bins.byteLength).toBeLessThanOrEqual(12_288);
    for (const p of [0.01, 0.025, 0.05, 0.5, 0.95, 0.99]) {
      expect(Math.abs(sketchQuantile(sketch, p) - sortedQuantile(sorted, p))).toBeLessThanOrEqual(allowed);
      const mean = sortedTailMean(sorted, p);
      expect(Math.abs(lowerTailMean(sketch, p) - mean)).toBeLessThanOrEqual(allowed + 1e-13 * Math.abs(mean));
    }
  });

  test('gives exact counts', () => {
    const histogram = sketchHistogram(sketch, sortedQuantile(sorted, 0.01), sortedQuantile(sorted, 0.99), 40);
    const { start, binWidth, counts, below, above } = histogram;
    const countBelow = (bin) => values.filter((value) => value < start + bin * binWidth).length;
    expect(counts.length).toBeLessThanOrEqual(41);
    expect(counts).toEqual(counts.map((_, bin) => countBelow(bin + 1) - countBelow(bin)));
    expect([below, above]).toEqual([countBelow(0), size - countBelow(counts.length)]);
  });

  test('does not depend on how the sample was split', () => {
    expect(sketchInChunks(values, 300)).toEqual(sketch);
  });
});

test('merged moments are those of the whole sample', () => {
  const values = sampleOf(1000, (u) => 1e6 + u ** 3);
  const merged = chunksOf(values, 77).reduce(
    (all, part) => mergeMoments(all, momentsOf(part, part.length)),
    NO_MOMENTS,
  );
  const mean = values.reduce((sum, value) => sum + (value - 1e6), 0) / 1000;
  expect(merged.mean - 1e6).toBeCloseTo(mean, 8);
  for (const power of [2, 3, 4]) {
    expect(merged[`m${power}`]).toBeCloseTo(
      values.reduce((sum, value) => sum + (value - 1e6 - mean) ** power, 0),
      6,
    );
  }
});
