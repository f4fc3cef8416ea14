import { expect, it } from 'vitest';
import { LayerBlend, SliceBlend } from '../../src/numerics/slice-blend.js';
import { Kernel } from '../../src/numerics/workspace.js';

// Every solver's kernel has the shared loops.
const kernel = new Kernel('exact-stock.wasm');

it('gives zeros, with their margins, where the last workspace left numbers', () => {
  kernel.open(4096).doubles(400).fill(NaN);
  const values = kernel.open(4096, 80).doubles(10);
  expect(Array.from(new Float64Array(values.buffer, values.byteOffset - 80, 30))).toEqual(new Array(30).fill(0));
});

it('keeps a small memory for the next solve, and lets go of a large one', () => {
  const bufferAfter = (length) => {
    const { buffer } = kernel.open(8 * length).doubles(length);
    kernel.release();
    return buffer === kernel.open(8).doubles(1).buffer;
  };
  expect([bufferAfter(1000), bufferAfter(2 ** 22)]).toEqual([true, false]);
});

it('weighs each row alike, and never loses a NaN', () => {
  const space = kernel.open(4096);
  const weights = space.doublesOf([1, 0.5]);
  const values = space.doublesOf([1, -8, 3, 2]);
  const ones = space.doublesOf([1, 1, 1, 1]);
  expect(space.largest(values, weights)).toBe(4);
  expect(space.largestGap(values, ones, weights)).toBe(4.5);
  expect(space.dot(values, ones, weights)).toBe(2.5);
  values[0] = NaN;
  expect(space.largest(values, weights)).toBeNaN();
});

it.each([1, 5, 16, 23])('blends slices of %d entries, by stencils of unequal lengths', (length) => {
  const space = kernel.open(2 ** 16);
  const source = space.singles(4 * length);
  source.set(source.map((_, i) => i * i));
  const stencils = [
    { start: 0, weights: [1, -2, 0.5] },
    { start: 2, weights: [3, 1] },
    { start: 0, weights: [2] },
  ];
  const expected = stencils.map(({ start, weights }) =>
    Array.from({ length }, (_, i) => weights.reduce((sum, w, j) => sum + w * source[(start + j) * length + i], 0)),
  );
  const out = space.singles(3 * length);
  new SliceBlend(space, stencils).apply(source, 0, out);
  expect(Array.from(out)).toEqual(expected.flat());
  const layers = new LayerBlend(space, (level) => source.slice(level * length, (level + 1) * length), 3);
  expect(stencils.map((stencil) => Array.from(layers.at(stencil)))).toEqual(expected);
});

it('raises each error to the largest within two places along each axis, and keeps the entries of a point apart', () => {
  const space = kernel.open(2 ** 12);
  const sizes = space.singles(2 * 7 * 4);
  sizes[2 * 3 + 1] = 5;
  space.poolNearby(sizes, 2, [7, 1, 4]);
  const near = (at) => at % 2 === 1 && Math.abs(((at >> 1) % 7) - 3) <= 2 && at < 2 * 7 * 3;
  expect(Array.from(sizes)).toEqual(Array.from(sizes, (_, at) => (near(at) ? 5 : 0)));
});
