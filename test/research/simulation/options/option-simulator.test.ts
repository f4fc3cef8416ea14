import { describe, expect, it } from 'vitest';
import type { OptionModel } from '../../../../src/models/core/model.js';
import { rangeOf } from '../../../../src/models/core/state.js';
import { planPricer } from '../../../../src/models/options/plan-pricer.js';
import { zeroGreeks } from '../../../../src/models/options/pricer.js';
import { planRiskMoments, zeroMoments } from '../../../../src/models/options/risk/moments.js';
import { resolvePlan } from '../../../../src/models/solvers.js';
import {
  type Distribution,
  type SimulationSpec,
  type Strategy,
  simulate,
} from '../../../../src/research/simulation/index.js';
import { likelyRange } from '../../../../src/research/simulation/market/state-range.js';
import { exactPolicy, optionModel, stateOf } from '../../../models/options/exact/models.js';

const HEDGED = { variant: 'option_hedged' } as const;

async function run(model: OptionModel, strategies: Strategy[], changes: Partial<SimulationSpec> = {}) {
  const defaults = {
    state: stateOf(),
    scheme: 'continuous',
    paths: 3000,
    steps: 50,
    seed: 11n,
    samplePaths: 0,
  } as const;
  return (await simulate({ model, strategies, ...defaults, ...changes })).strategies;
}

function expectMean({ mean, standardError }: Distribution, expected: number, relativeBias = 0) {
  expect(Math.abs(mean - expected)).toBeLessThan(3.5 * standardError + relativeBias * Math.abs(expected));
}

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

  it('bears risk within a step: the variance of its gain is its quadratic variation', async () => {
    const model = optionModel({ inventoryLimit: 3, arrivalRate: 200 }, { strike: 98 });
    const spreads = { symmetricSpread: 1, symmetricOptionSpread: 1 };
    const [{ revenue, objective, inventoryValue }] = await run(model, ['symmetric'], { ...spreads, steps: 10 });
    expect(Math.abs((0.1 * inventoryValue.std ** 2) / (revenue.mean - objective.mean) - 1)).toBeLessThan(0.1);
  });

  it.each(['continuous', 'paper'] as const)('fills each leg at its own rate in the %s scheme', async (scheme) => {
    const model = optionModel({ inventoryLimit: Infinity }, { arrivalRate: 6, arrivalDecay: 3 });
    const spreads = { symmetricSpread: 1, symmetricOptionSpread: 0.4 };
    const [{ bidFills, askFills, option, averageSpread }] = await run(model, ['symmetric'], {
      ...spreads,
      scheme,
      paths: 1000,
    });
    for (const fills of [bidFills, askFills]) expectMean(fills, 20 * Math.exp(-0.75));
    for (const fills of [option?.bidFills, option?.askFills]) expectMean(fills as Distribution, 6 * Math.exp(-0.6));
    expect([averageSpread, option?.averageSpread]).toEqual([1, expect.closeTo(0.4, 9)]);
  });

  it.each(['continuous', 'paper'] as const)('keeps to both limits, on one market, in the %s scheme', async (scheme) => {
    const model = optionModel({ orderSize: 10, inventoryLimit: 25, riskAversion: 0.001 }, { inventoryLimit: 10 });
    const results = await run(model, ['closed_form', 'symmetric'], { scheme, paths: 20, samplePaths: 20 });
    const [first, second] = results.map(({ samplePaths }) => samplePaths.flatMap(({ points }) => points));
    expect(second.map(({ optionMid }) => optionMid)).toEqual(first.map(({ optionMid }) => optionMid));
    expect(new Set(second.map(({ inventory }) => inventory))).toEqual(new Set([-20, -10, 0, 10, 20]));
    expect(new Set(second.map(({ optionInventory }) => optionInventory))).toEqual(new Set([-10, 0, 10]));
    for (const point of second) expect(point.optionBid === undefined).toBe(point.optionInventory === 10);
  });

  it.each(['continuous', 'paper'] as const)('says how many fills were at no price in the %s scheme', async (scheme) => {
    const shareAt = async (strike) => {
      const changes = { scheme, paths: 50, symmetricOptionSpread: 1 };
      const [{ option, nonPositiveFillFraction }] = await run(optionModel(HEDGED, { strike }), ['symmetric'], changes);
      const [bids, asks] = [option?.bidFills.mean ?? 0, option?.askFills.mean ?? 0];
      return [nonPositiveFillFraction, bids / (bids + asks)];
    };
    // Every bid for a worthless option is negative, and no ask is.
    const [worthless, bidShare] = await shareAt(200);
    expect(worthless).toBeCloseTo(bidShare, 12);
    expect((await shareAt(50))[0]).toBe(0);
  });

  it('holds −q°Δ shares, and ends with the option at its payoff', async () => {
    const state = stateOf({ inventory: 7, optionInventory: 1 });
    const [result] = await run(optionModel(HEDGED), ['closed_form'], { state, paths: 10, samplePaths: 10 });
    expect(result.inventoryCurve.mean[0]).toBeCloseTo(-0.482578, 5);
    expect([result.averageSpread, result.bidFills.mean]).toEqual([undefined, 0]);
    for (const { points } of result.samplePaths) {
      const { mid, optionMid, inventory, optionInventory = 0 } = points[50];
      expect(optionMid).toBeCloseTo(Math.max(mid - 100, 0), 12);
      expect(inventory).toBeCloseTo(mid > 100 ? -optionInventory : 0, 12);
    }
  });

  it.each([
    ['at the horizon', {}, { time: 1 }],
    ['with no variance', { longRunVariance: 0 }, { variance: 0 }],
    ['with no variance, hedged', { ...HEDGED, meanReversion: 0 }, { variance: 0 }],
  ])('bears no risk %s', async (_, changes, state) => {
    const model = optionModel({ inventoryLimit: 1, ...changes });
    const spec = { state: stateOf({ optionInventory: 1, ...state }), paths: 20, samplePaths: 1 };
    for (const { objective, revenue, inventoryValue } of await run(model, ['exact', 'asymptotic'], spec)) {
      expect(objective.mean).toBe(revenue.mean);
      expect(inventoryValue.std).toBe(0);
    }
  });

  it('refuses avellaneda_stoikov', async () => {
    await expect(run(optionModel(), ['avellaneda_stoikov'])).rejects.toThrow(/avellaneda_stoikov/);
  });
});
