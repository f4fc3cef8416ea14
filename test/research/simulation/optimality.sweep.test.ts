import fc from 'fast-check';
import { expect, test } from 'vitest';
import { rangeOf } from '../../../src/models/core/state.js';
import { planPolicy } from '../../../src/models/plan-policy.js';
import { resolvePlan } from '../../../src/models/solvers.js';
import { simulate } from '../../../src/research/simulation/index.js';
import { DAY, specOf } from './specs.js';

const between = (low, high) => fc.noBias(fc.integer({ min: 0, max: 1000 })).map((i) => low + ((high - low) * i) / 1000);

const IMPACTS = {
  stock: fc.constant({ kind: 'none' }),
  impact_constant: fc.record({ kind: fc.constant('constant'), size: between(0.02, 0.2) }),
  impact_coordinated: fc.record({
    kind: fc.constant('coordinated'),
    product: between(0.1, 0.3),
    varianceFloor: between(1, 2),
  }),
  impact_stochastic: fc.record({
    kind: fc.constant('stochastic'),
    size: between(0.05, 0.15),
    drift: between(-0.2, 0.2),
    volatility: between(0.05, 0.25),
    correlation: between(-0.9, 0.9),
  }),
};

const parameters = (variant) =>
  fc.record({
    horizon: between(0.3, 1.5),
    riskAversion: between(0.02, 0.6),
    clearingFee: between(0, 0.3),
    meanReversion: between(0, 5),
    longRunVariance: between(1, 6),
    volOfVariance: between(0, 3),
    correlation: between(-1, 1),
    arrivalRate: between(10, 60),
    arrivalDecay: between(0.8, 2.5),
    absoluteClearing: fc.noBias(fc.boolean()),
    chargeImpactCost: fc.noBias(fc.boolean()),
    orderSize: fc.noBias(fc.constantFrom(1, 0.5, 2)),
    impact: IMPACTS[variant],
  });

async function expectExactIsBest(changes) {
  const strategies = ['exact', 'closed_form', 'asymptotic', 'symmetric', 'avellaneda_stoikov', 'inactive'];
  const spec = specOf({ strategies, scheme: 'continuous', symmetricSpread: 1.5, ...changes });
  const [exact, ...others] = (await simulate(spec)).strategies;
  const value = resolvePlan(planPolicy(spec.model, 'exact', rangeOf(spec.state))).value(spec.state);
  expect(Math.abs(exact.objective.mean - value)).toBeLessThan(4 * exact.objective.standardError);
  expect(exact.outOfRangeFraction).toBeLessThan(1e-3);
  for (const { strategy, differenceFromFirst } of others) {
    expect(differenceFromFirst.objective.mean, strategy).toBeLessThan(4 * differenceFromFirst.objective.standardError);
  }
}

test.each(Object.keys(IMPACTS))('exact reaches its value and is not beaten: %s', async (variant) => {
  const orders = fc.noBias(fc.integer({ min: -2, max: 2 }));
  const property = fc.asyncProperty(parameters(variant), between(0.5, 6), orders, (model, variance, held) =>
    expectExactIsBest({
      model: { ...model, variant, inventoryLimit: 3 * model.orderSize },
      state: { variance, inventory: held * model.orderSize },
      paths: 10_000,
      steps: 60,
    }),
  );
  await fc.assert(property, { seed: 31, numRuns: 2, endOnFailure: true });
});

test('exact reaches its value over a day in 200 steps, with many fills in each', () =>
  expectExactIsBest({ model: DAY, paths: 500, symmetricSpread: 0.04 }));
