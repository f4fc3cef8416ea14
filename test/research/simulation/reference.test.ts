import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { simulate } from '../../../src/research/simulation/index.js';
import { CONSTANT, specOf } from './specs.js';

const cases = ['simulation', 'objective'].flatMap((name) => {
  const file = JSON.parse(readFileSync(new URL(`../../fixtures/reference/${name}.json`, import.meta.url), 'utf8'));
  return file.cases ?? file;
});

test.each(cases)('$name', async ({ request, expect: expected, tolerance }) => {
  const { preset, model, state, strategies, scheme, paths, steps, seed } = request.simulation;
  const changes = preset === 'paper-impact' ? CONSTANT : model;
  const simulation = await simulate(
    specOf({ model: changes, state, strategies, scheme, paths, steps, seed: BigInt(seed) }),
  );
  for (const [path, value] of Object.entries(expected)) {
    const actual = path.split('.').reduce((parent, key) => parent[key], { result: { simulation } });
    expect(Math.abs(actual - value), path).toBeLessThanOrEqual(tolerance[path] ?? tolerance);
  }
});
