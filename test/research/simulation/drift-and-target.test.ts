import { describe, expect, test } from 'vitest';
import { rangeOf } from '../../../src/models/core/state.js';
import { planPolicy } from '../../../src/models/plan-policy.js';
import { resolvePlan } from '../../../src/models/solvers.js';
import { simulate } from '../../../src/research/simulation/index.js';
import { CONSTANT, specOf } from './specs.js';

const ALL = ['exact', 'closed_form', 'asymptotic', 'symmetric', 'avellaneda_stoikov', 'inactive'];
const STEERED = { priceDrift: 1.5, targetInventory: 6, orderSize: 2, inventoryLimit: 8, arrivalRate: 40 };
const run = async (changes) => (await simulate(specOf(changes))).strategies;

test('exact reaches its own value with a drift, a target and a moving variance, and is not beaten', async () => {
  const model = { ...STEERED, volOfVariance: 1.5, meanReversion: 2, absoluteClearing: true, clearingFee: 0.2 };
  const spec = specOf({
    model,
    state: { inventory: 2 },
    strategies: ALL,
    scheme: 'continuous',
    paths: 12_000,
    steps: 60,
    symmetricSpread: 1.5,
  });
  const [exact, ...others] = (await simulate(spec)).strategies;
  const exactValue = (changes) =>
    resolvePlan(planPolicy({ ...spec.model, ...changes }, 'exact', rangeOf(spec.state))).value(spec.state);
  const { mean, standardError } = exact.objective;
  expect(Math.abs(mean - exactValue({}))).toBeLessThan(3 * standardError);
  // The sample is large enough to tell.
  expect(Math.abs(mean - exactValue({ priceDrift: 0 }))).toBeGreaterThan(10 * standardError);
  for (const { differenceFromFirst } of others) {
    expect(differenceFromFirst.objective.mean).toBeLessThan(3 * differenceFromFirst.objective.standardError);
  }
});

describe.each(['paper', 'continuous'])('in the %s scheme', (scheme) => {
  test('a held position gains the drift in full, and only its distance from the target is in the objective', async () => {
    const model = { ...STEERED, longRunVariance: 0 };
    for (const paths of [1, 300]) {
      const [result] = await run({
        model,
        state: { inventory: 10, time: 0.5 },
        strategies: ['inactive'],
        scheme,
        paths,
        samplePaths: 1,
      });
      expect(result.inventoryValue.mean).toBeCloseTo(10 * 0.75, 9);
      expect(result.profit.mean).toBeCloseTo(10 * 0.75 - 0.03 * 4, 9);
      expect(result.objective.mean).toBeCloseTo(4 * 0.75, 9);
      expect(result.samplePaths[0].points.at(-1)).toMatchObject({ mid: expect.closeTo(100.75, 9), inventory: 10 });
    }
  });

  test('a target shifts the positions of every strategy, and adds what it gains to the profit', async () => {
    const common = { strategies: ALL, scheme, paths: 8, steps: 40, samplePaths: 8 };
    const model = { ...CONSTANT, ...STEERED };
    const steered = await run({ ...common, model, state: { inventory: 8 } });
    const flat = await run({ ...common, model: { ...model, targetInventory: 0 }, state: { inventory: 2 } });
    steered.forEach((result, i) => {
      const move = result.samplePaths.reduce((sum, { points }) => sum + points.at(-1).mid - 100, 0) / 8;
      expect(result.objective).toEqual(flat[i].objective);
      expect(result.profit.mean).toBeCloseTo(flat[i].profit.mean + 6 * move, 9);
      expect(result.finalInventory.mean).toBeCloseTo(flat[i].finalInventory.mean + 6, 9);
      expect(result.inventoryCurve.mean.at(-1)).toBeCloseTo(result.finalInventory.mean, 9);
      const held = result.samplePaths.flatMap(({ points }) => points.map(({ inventory }) => Math.abs(inventory - 6)));
      expect(Math.max(...held)).toBeLessThanOrEqual(8);
    });
  });

  test('every strategy that has a view leans with the drift', async () => {
    const strategies = ['closed_form', 'asymptotic', 'exact', 'avellaneda_stoikov'];
    for (const { inventoryCurve } of await run({
      model: STEERED,
      state: { inventory: 6 },
      strategies,
      scheme,
      paths: 200,
      steps: 40,
    })) {
      expect(inventoryCurve.mean[20]).toBeGreaterThan(7.5);
    }
  });
});
