import { expect, test } from 'vitest';
import { simulate } from '../../../src/research/simulation/index.js';
import { specOf } from './specs.js';

test("a million paths give the closed form's mean profit", async () => {
  const { strategies } = await simulate(specOf({ paths: 1_000_000 }));
  expect(Math.abs(strategies[0].profit.mean - 64.845)).toBeLessThan(0.05);
});
