import { describe, expect, it } from 'vitest';
import type { OptionModel } from '../../../../src/models/core/model.js';
import { rangeOf } from '../../../../src/models/core/state.js';
import { planPricer } from '../../../../src/models/options/plan-pricer.js';
import { zeroGreeks } from '../../../../src/models/options/pricer.js';
import { planRiskMoments, zeroMoments } from '../../../../src/models/options/risk/moments.js';
import { resolvePlan } from '../../../../src/models/solvers.js';
import { likelyRange } from '../../../../src/research/simulation/market/state-range.js';
import { exactPolicy, optionModel, stateOf } from '../../../models/options/exact/models.js';
import { expectMean, HEDGED, run } from './runs.js';

function momentsOf(model: OptionModel, state = stateOf()) {
  const moments = zeroMoments();
  resolvePlan(planRiskMoments(model, rangeOf(state))).at(state, moments);
  return moments;
}

describe('a frozen position', () => {
  it.each([
    ['at maturity', {}, {}],
    ['before maturity', { meanReversion: 2, volOfVariance: 1 }, { maturity: 1.5, type: 'put' as const }],
  ])('has, hedged and closed %s, the variance that M gives', async (_, changes, option) => {
    const model = optionModel({ ...HEDGED, ...changes }, option);
    const state = stateOf({ optionInventory: 3 });
    const [{ profit, objective }] = await run(model, ['inactive'], { state, paths: 8000 });
    const value = 9 * momentsOf(model).m;
    expectMean(objective, value, 0.005);
    expectMean(profit, 0);
    expect(Math.abs(profit.std ** 2 / ((-2 * value) / model.riskAversion) - 1)).toBeLessThan(0.07);
  });

  it.each(['continuous', 'paper'] as const)('has the variance that H1 and H2 give in the %s scheme', async (scheme) => {
    const model = optionModel();
    const state = stateOf({ inventory: -1, optionInventory: 2 });
    const [{ profit, objective }] = await run(model, ['inactive'], { state, scheme, paths: 5000 });
    const { h1, h2 } = momentsOf(model);
    const value = -0.1 * 4 - 2 * h1 + 4 * h2;
    expectMean(objective, value, scheme === 'paper' ? 0.04 : 0.01);
    expect(Math.abs(profit.std ** 2 / (-value / 0.1) - 1)).toBeLessThan(0.1);
  });

  it("is hedged perfectly at ξ = 0 in the continuous scheme, and to the known error in the paper's", async () => {
    const model = optionModel({ ...HEDGED, volOfVariance: 0 });
    const state = stateOf({ optionInventory: 1, variance: 3 });
    const [continuous] = await run(model, ['inactive'], { state, paths: 200 });
    const [paper] = await run(model, ['inactive'], { state, paths: 200, scheme: 'paper' });
    expect(continuous.profit.std).toBeLessThan(1e-12);
    expect(continuous.option?.hedgeGain.std).toBeGreaterThan(0.5);
    // A binomial market is complete, so only the gap between its delta and the model's is left.
    expect(paper.profit.std).toBeGreaterThan(1e-3);
    expect(paper.profit.std).toBeLessThan(0.05);
  });

  it.each([{ variancePremium: 0.8 }, { volatilityRiskPrice: 1.5 }])('earns the premium %o, hedged', async (premium) => {
    const model = optionModel(HEDGED, premium);
    const [{ profit }] = await run(model, ['inactive'], {
      state: stateOf({ optionInventory: 1 }),
      steps: 100,
      paths: 1000,
    });
    const [fair, priced] = [optionModel(), model].map((pricing) => {
      const greeks = zeroGreeks();
      resolvePlan(planPricer(pricing, rangeOf(stateOf()))).greeks(0, 4, 1, greeks);
      return greeks.price;
    });
    expectMean(profit, fair - priced, 0.02);
  });
});

describe('a quoting dealer', () => {
  it.each([
    [
      'stock_and_option',
      optionModel(
        { clearingFee: 0.2, absoluteClearing: true, riskAversion: 0.4, meanReversion: 1, volOfVariance: 1 },
        { type: 'put', arrivalRate: 10, arrivalDecay: 2, maturity: 1.2, variancePremium: 0.5 },
      ),
    ],
    ['option_hedged', optionModel({ ...HEDGED, riskAversion: 40, inventoryLimit: 5 }, { strike: 98.4, maturity: 1.5 })],
  ])("reaches the exact policy's value in %s, and nothing beats it", async (_, model) => {
    const state = stateOf({ inventory: model.variant === 'option_hedged' ? 0 : -1, optionInventory: 2 });
    const [exact, ...others] = await run(model, ['exact', 'asymptotic', 'closed_form', 'symmetric'], { state });
    expectMean(
      exact.objective,
      exactPolicy(model, stateOf({ variance: likelyRange(model, state).maxVariance })).value(state),
    );
    for (const { differenceFromFirst } of others) {
      expect(differenceFromFirst?.objective.mean).toBeLessThan(3 * (differenceFromFirst?.objective.standardError ?? 0));
    }
  });

  it.each([
    ['stock_and_option', optionModel({ inventoryLimit: 6, arrivalRate: 15, riskAversion: 0.1 })],
    ['option_hedged', optionModel({ ...HEDGED, riskAversion: 40, inventoryLimit: 10 }, { maturity: 1.5 })],
  ])('loses under a hundredth by the asymptotic method in %s, where the limits rarely bind', async (_, model) => {
    const [exact, asymptotic] = await run(model, ['exact', 'asymptotic'], { paths: 4000 });
    expect(asymptotic.objective.mean / exact.objective.mean).toBeGreaterThan(0.99);
  });
});
