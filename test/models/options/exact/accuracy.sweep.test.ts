import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import type { OptionModel } from '../../../../src/models/core/model.js';
import { type MarketState, rangeOf } from '../../../../src/models/core/state.js';
import { gridDifferences } from '../../../../src/models/options/exact/compare.js';
import { march } from '../../../../src/models/options/exact/march.js';
import { ExactOptionPolicy } from '../../../../src/models/options/exact/policy.js';
import { exactOptionProblem } from '../../../../src/models/options/exact/problem.js';
import { planPricer } from '../../../../src/models/options/plan-pricer.js';
import { planRiskMoments, zeroMoments } from '../../../../src/models/options/risk/moments.js';
import { planPolicy } from '../../../../src/models/plan-policy.js';
import { resolvePlan } from '../../../../src/models/solvers.js';
import { solveByMatrixExponential, solveExplicitly } from './explicit-solver.js';
import { exactPolicy, optionModel, quote, stateOf } from './models.js';

/** The promised bound on k × error in distance. */
const TOLERANCE = 5e-3;

/** Compares every open side at every inventory with a value function, within the promise and the policy's estimate. */
function expectToMatch(model: OptionModel, at: Partial<MarketState>, value: (q: number, p: number) => number) {
  const policy = exactPolicy(model, stateOf(at));
  const { inventoryLimit: limit, clearingFee: beta, option } = model;
  const estimate = policy.errorEstimate?.(stateOf(at)) ?? 0;
  const check = (distance: number, k: number, gain: number) => {
    const error = Math.abs(distance - (1 / k - gain));
    expect(k * error).toBeLessThan(TOLERANCE);
    // The references carry errors of their own.
    expect(error).toBeLessThan(estimate + 3e-4 / k);
  };
  for (let q = -limit; q <= limit; q++) {
    for (let p = -option.inventoryLimit; p <= option.inventoryLimit; p++) {
      const state = { ...at, inventory: q, optionInventory: p };
      const { bid, ask, optionBid, optionAsk } = quote(policy, state);
      const now = value(q, p);
      if (q < limit) check(bid, model.arrivalDecay, value(q + 1, p) - now - beta);
      if (q > -limit) check(ask, model.arrivalDecay, value(q - 1, p) - now + beta);
      if (p < option.inventoryLimit) check(optionBid, option.arrivalDecay, value(q, p + 1) - now);
      if (p > -option.inventoryLimit) check(optionAsk, option.arrivalDecay, value(q, p - 1) - now);
      expect(Math.abs(policy.value(stateOf(state)) - now)).toBeLessThan(1e-3 * (Math.abs(now) + value(0, 0)));
    }
  }
}

describe('the reference cases', () => {
  const cases = JSON.parse(readFileSync('test/fixtures/reference/options.json', 'utf8'));
  it.each(['exact, option_hedged', 'exact, stock_and_option'])('%s', (name) => {
    const { request, expect: expected, tolerance } = cases.find((entry) => entry.name === name);
    const policy = exactPolicy(optionModel({ ...request.model, variant: request.variant }, request.model.option));
    const { bid, ask, optionBid, optionAsk } = quote(policy, request.state);
    const found = { 'stock.bid': bid, 'stock.ask': ask, 'option.bid': optionBid, 'option.ask': optionAsk };
    for (const [side, distance] of Object.entries(found)) {
      const wanted = expected[`${side}.distance`];
      if (wanted === undefined) expect(distance).toBe(Infinity);
      else expect(Math.abs(distance - wanted)).toBeLessThan(tolerance / 10);
    }
  });
});

describe('against the matrix exponential, far from the strike', () => {
  const constant = { meanReversion: 0, volOfVariance: 0, clearingFee: 0.1 };
  it.each([
    ['a few fills', { arrivalRate: 3, riskAversion: 0.05 }, { arrivalRate: 1 }],
    ['a day of fills', { arrivalRate: 3e4, riskAversion: 100 }, { arrivalRate: 5e3, type: 'put' as const }],
  ])('%s', (_, changes, option) => {
    const model = optionModel({ ...constant, ...changes }, { inventoryLimit: 1, ...option });
    for (const moneyness of [-1e6, 30]) {
      const delta = Number(moneyness > 0) - Number(model.option.type === 'put');
      const value = solveByMatrixExponential(model, (q, p) => 2 * model.riskAversion * (q + p * delta) ** 2);
      expectToMatch(model, { midPrice: 100 + moneyness }, value);
    }
  });
});

describe('against explicit finite differences at ξ = 0', () => {
  const changes = { volOfVariance: 0, meanReversion: 2, clearingFee: 0.2, absoluteClearing: true, arrivalRate: 8 };
  const model = optionModel(changes, { type: 'put', arrivalRate: 4, arrivalDecay: 2.5, inventoryLimit: 1 });

  it.each([0, 7])('near the strike from a variance of %d, with unlike legs and absolute clearing', (variance) => {
    const value = solveExplicitly(model, { variance, steps: 3000, spacing: 0.1, reach: 9 });
    for (const x of [-1.5, 0, 0.7]) expectToMatch(model, { midPrice: 100 + x, variance }, (q, p) => value(x, q, p));
  });

  it('just before expiry', () => {
    const short = { ...model, horizon: 0.01, option: { ...model.option, maturity: 0.01 } };
    const value = solveExplicitly(short, { variance: 7, steps: 400, spacing: 0.02, reach: 1.2 });
    for (const x of [-0.2, 0, 0.1]) {
      expectToMatch(model, { midPrice: 100 + x, variance: 7, time: 0.99 }, (q, p) => value(x, q, p));
    }
  });
});

describe('with a moving variance', () => {
  it('quotes the stock as the stock solver does when the option is worthless', () => {
    const model = optionModel({
      meanReversion: 8,
      volOfVariance: 3,
      arrivalRate: 2000,
      riskAversion: 20,
      clearingFee: 0.1,
    });
    const stockModel = { ...model, variant: 'stock' as const, option: undefined };
    const stock = resolvePlan(planPolicy(stockModel, 'exact', rangeOf(stateOf({ variance: 12 }))));
    for (const variance of [0, 0.3, 4, 12]) {
      for (const time of [0, 0.9, 0.999]) {
        for (const inventory of [-2, 0, 1]) {
          const state = { midPrice: -500, variance, time, inventory, optionInventory: 1 };
          expect(1.5 * Math.abs(quote(exactPolicy(model), state).bid - quote(stock, state).bid)).toBeLessThan(
            TOLERANCE,
          );
        }
      }
    }
  });

  it.each([
    ['stock_and_option', 0.05, { variancePremium: 0.8 }],
    ['stock_and_option', 0.05, { volatilityRiskPrice: -1, type: 'put' as const }],
    ['option_hedged', 2, { volatilityRiskPrice: 1.5, maturity: 1.5 }],
  ] as const)('values a frozen %s position by H1, H2 and M (γ = %d, %o)', (variant, riskAversion, option) => {
    const changes = {
      variant,
      riskAversion,
      arrivalRate: 1e-9,
      meanReversion: 1,
      volOfVariance: 1.2,
      inventoryLimit: 1,
    };
    const model = optionModel({ ...changes, correlation: -0.6 }, option);
    const policy = exactPolicy(model);
    for (const midPrice of [98, 100, 101]) {
      const state = stateOf({ midPrice, variance: 3, time: 0.2 });
      const moments = zeroMoments();
      resolvePlan(planRiskMoments(model, rangeOf(state))).at(state, moments);
      const value = (inventory: number, optionInventory: number) =>
        policy.value({ ...state, inventory, optionInventory });
      const hedged = variant === 'option_hedged';
      expect(Math.abs(value(0, 1) - (hedged ? moments.m : moments.h2))).toBeLessThan(2e-4);
      expect(Math.abs((value(1, 1) - value(1, -1)) / 2 - (hedged ? 0 : moments.h1))).toBeLessThan(2e-4);
    }
  });

  it('converges at better than third order under refinement', () => {
    const problem = exactOptionProblem(optionModel({ inventoryLimit: 1, riskAversion: 1, meanReversion: 1 }), 12);
    const pricer = planPricer(problem.pricing, rangeOf(stateOf())).build([]);
    const [coarse, middle, fine] = [0.5, 1, 1.7].map((resolution) => march(problem, pricer, resolution));
    const [coarseError, middleError] = [coarse, middle].map((solution) => {
      const differences = gridDifferences(problem, solution, fine);
      return differences.reduce((sum, difference) => sum + difference) / differences.length;
    });
    expect(coarseError / middleError).toBeGreaterThan(8);
  });

  it('settles under a violent variance, where the directions commute badly', () => {
    const market = { volOfVariance: 18, meanReversion: 0.13, correlation: -0.12, arrivalRate: 760, riskAversion: 0.48 };
    const model = optionModel(
      { ...market, inventoryLimit: 4 },
      { inventoryLimit: 1, arrivalRate: 2, arrivalDecay: 9, maturity: 1.8 },
    );
    const problem = exactOptionProblem(model, 12);
    const pricer = planPricer(problem.pricing, rangeOf(stateOf())).build([]);
    const { flat, grid } = march(problem, pricer, 0.5);
    // At time 0 and ν = 0 there is almost no risk, so each side earns nearly A/(ek).
    const value = flat[flat.length - grid.moneyness.count * grid.variance.count];
    expect(value / ((2 * 760) / (Math.E * 1.5))).toBeCloseTo(Math.cos(Math.PI / 10), 1);
  });

  it.each([1, -1])('agrees between two variance tiers at ρ = %d, within their estimates', (correlation) => {
    const model = optionModel({ correlation, inventoryLimit: 1, volOfVariance: 1 });
    const [narrow, wide] = [4, 20].map((variance) => exactPolicy(model, stateOf({ variance })));
    for (const variance of [0, 0.5, 12]) {
      for (const midPrice of [97, 100, 100.3]) {
        const state = stateOf({ midPrice, variance, inventory: 1 });
        const difference = Math.abs(quote(narrow, state).optionBid - quote(wide, state).optionBid);
        expect(difference).toBeLessThan((narrow.errorEstimate?.(state) ?? 0) + (wide.errorEstimate?.(state) ?? 0));
        expect(1.5 * difference).toBeLessThan(TOLERANCE);
      }
    }
  });
});

describe('against a grid 1.8 times finer than the standard one', () => {
  it.each([
    ['a high γ', { riskAversion: 1, arrivalRate: 140, inventoryLimit: 3 }],
    [
      'a long horizon',
      { horizon: 10, arrivalRate: 140, riskAversion: 0.1, meanReversion: 0.5, volOfVariance: 2, correlation: -0.9 },
    ],
    ['ρ = 1', { correlation: 1, volOfVariance: 1, inventoryLimit: 1 }],
  ])('errs by less than its estimate with %s, also near the strike, ν = 0 and the horizon', (_, changes) => {
    const model = optionModel(changes);
    const problem = exactOptionProblem(model, 12);
    const fine = march(problem, planPricer(problem.pricing, rangeOf(stateOf())).build([]), 1.8);
    const reference = new ExactOptionPolicy(model, problem, { ...fine, error: new Float32Array(), bytes: 0 });
    const policy = exactPolicy(model);
    let worst = 0;
    for (let i = 1; i <= 6000; i++) {
      const [a, b, c, q, p] = [2, 3, 5, 7, 11].map((prime) => (i * Math.sqrt(prime)) % 1);
      const left = model.horizon * a * a;
      const state = stateOf({
        time: model.horizon - left,
        variance: i % 8 === 0 ? 0 : 12 * b ** 3,
        midPrice: 100 + 8 * Math.sqrt(left) * (2 * c - 1) ** 3,
        inventory: Math.round((2 * q - 1) * model.inventoryLimit),
        optionInventory: Math.round((2 * p - 1) * model.inventoryLimit),
      });
      const expected = quote(reference, state);
      for (const [side, distance] of Object.entries(quote(policy, state))) {
        if (distance < Infinity)
          worst = Math.max(worst, Math.abs(distance - expected[side]) / policy.errorEstimate(state));
      }
    }
    expect(worst).toBeLessThan(1);
  });
});
