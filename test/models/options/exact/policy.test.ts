import { describe, expect, it } from 'vitest';
import type { OptionModel } from '../../../../src/models/core/model.js';
import { rangeOf } from '../../../../src/models/core/state.js';
import { planExactOption, solveExactOption } from '../../../../src/models/options/exact/index.js';
import { march } from '../../../../src/models/options/exact/march.js';
import { exactOptionProblem } from '../../../../src/models/options/exact/problem.js';
import { Work } from '../../../../src/models/options/exact/work.js';
import { planPricer } from '../../../../src/models/options/plan-pricer.js';
import { exactPolicy, optionModel, quote, stateOf } from './models.js';

const model = optionModel({ clearingFee: 0.1, inventoryLimit: 2.5 }, { inventoryLimit: 2, arrivalDecay: 2 });
const planFor = (of: OptionModel, variance = 4) => planExactOption(of, rangeOf(stateOf({ variance })));
const keyOf = (of: OptionModel, variance = 4) => planFor(of, variance).solves[0].key;

describe('the plan', () => {
  it('shares a table between strikes, ordinary variances and limits with the same lattice', () => {
    expect(keyOf({ ...model, option: { ...model.option, strike: 7 } })).toBe(keyOf(model));
    expect(keyOf({ ...model, inventoryLimit: 2 })).toBe(keyOf(model));
    expect(keyOf(model, 0)).toBe(keyOf(model, 12));
    expect(keyOf(model, 12.1)).not.toBe(keyOf(model));
    expect(keyOf({ ...model, absoluteClearing: true })).not.toBe(keyOf(model));
    expect(keyOf(model)).toMatch(/^exact_option/);
  });

  it("shares a hedged table between puts and calls, whatever the stock's settings", () => {
    const stockSettings = { inventoryLimit: Infinity, arrivalRate: 1, clearingFee: 3, absoluteClearing: true };
    const hedged = { ...model, variant: 'option_hedged' as const };
    expect(keyOf({ ...hedged, ...stockSettings, option: { ...model.option, type: 'put' } })).toBe(keyOf(hedged));
  });

  it('builds the same policy from a problem and a table that have crossed threads', () => {
    const plan = planFor(model);
    const table = structuredClone(solveExactOption(structuredClone(plan.solves[0].problem) as never));
    expect(quote(plan.build([table]), { inventory: 1 })).toEqual(quote(exactPolicy(model), { inventory: 1 }));
  });

  it.each([50, 1e9, 1e300])('refuses limits of %d, naming both', (inventoryLimit) => {
    const large = optionModel({ inventoryLimit });
    const refusal = expect.objectContaining({ status: 'INVALID_ARGUMENT', reason: 'PROBLEM_TOO_LARGE' });
    expect(() => planFor(large)).toThrow(refusal);
    expect(() => planFor(large)).toThrow(/model\.inventoryLimit.*model\.option\.inventoryLimit/);
    expect(() => solveExactOption(exactOptionProblem(large, 12))).toThrow(refusal);
  });

  it('keeps the finest table that its bound on work allows, and refuses if no two grids fit', () => {
    const problem = exactOptionProblem(optionModel({ inventoryLimit: 1 }), 12);
    const pricer = planPricer(problem.pricing, rangeOf(stateOf())).build([]);
    const work = new Work();
    march(problem, pricer, 0.5, work);
    const firstGrid = work.spent;
    const [whole, cut] = [Infinity, 5 * firstGrid].map((budget) => solveExactOption(problem, budget));
    expect(cut.flat.length).toBeLessThan(whole.flat.length / 2);
    expect(Math.max(...cut.error)).toBeGreaterThan(Math.max(...whole.error));
    for (const budget of [firstGrid / 10, 2 * firstGrid]) {
      expect(() => solveExactOption(problem, budget)).toThrow(
        expect.objectContaining({ reason: 'PROBLEM_TOO_LARGE', message: expect.stringContaining('more work') }),
      );
    }
  });

  it('gives the range of variance when only the state is too large', () => {
    const refusal = expect.objectContaining({ status: 'OUT_OF_RANGE', message: expect.stringMatching(/from 0 to \d/) });
    expect(() => planFor(model, 1e300)).toThrow(refusal);
    expect(() => quote(exactPolicy(model), { variance: 13 })).toThrow(refusal);
    expect(() => quote(exactPolicy(model), { time: 1.5 })).toThrow(refusal);
  });
});

describe('the policy', () => {
  it('interpolates fractional inventories', () => {
    const policy = exactPolicy(model);
    const corners = [0, 1].flatMap((q) => [-1, 0].map((p) => quote(policy, { inventory: q, optionInventory: p })));
    for (const [side, distance] of Object.entries(quote(policy, { inventory: 0.5, optionInventory: -0.5 }))) {
      expect(distance).toBeCloseTo(corners.reduce((sum, corner) => sum + corner[side], 0) / 4, 12);
    }
  });

  it("keeps each side's last quote beyond the lattice", () => {
    const policy = exactPolicy(model);
    const atLimits = quote(policy, { inventory: 2, optionInventory: -2 });
    expect(quote(policy, { inventory: 9, optionInventory: -3.5 })).toEqual(atLimits);
    // The limit of 2.5 allows this purchase, which leaves the lattice.
    expect(quote(policy, { inventory: 1.5 }).bid).toBe(quote(policy, { inventory: 1 }).bid);
    expect(policy.value(stateOf({ inventory: 3 }))).toBeLessThan(policy.value(stateOf({ inventory: 2 })));
  });

  it('quotes the myopic distances at the horizon', () => {
    const state = { time: 1, inventory: -1, optionInventory: 1 };
    const { bid, ask, optionBid } = quote(exactPolicy(model), state);
    expect(bid).toBeCloseTo(1 / 1.5 + 0.1, 12);
    expect(ask).toBeCloseTo(1 / 1.5 - 0.1, 12);
    expect(optionBid).toBeCloseTo(1 / 2, 12);
    expect(exactPolicy(model).value(stateOf(state))).toBeCloseTo(0, 12);
  });

  it('quotes the same when the clock is in epoch seconds', () => {
    const market = { inventoryLimit: 1, meanReversion: 0, volOfVariance: 0.01, arrivalRate: 2000, riskAversion: 50 };
    const [session, epoch] = [1, 1.8e9].map((horizon) => {
      const state = stateOf({ time: horizon - 0.5, optionInventory: 1 });
      return quote(exactPolicy(optionModel({ ...market, horizon }), state), state);
    });
    expect(epoch.optionAsk).toBeCloseTo(session.optionAsk, 3);
  });

  it.each([
    ['γ = 0', { riskAversion: 0 }, 4],
    ['ν = α = 0', { longRunVariance: 0 }, 0],
    ['ν = θ = 0', { meanReversion: 0 }, 0],
    ['a hedge at ξ = 0', { variant: 'option_hedged' as const, volOfVariance: 0 }, 4],
  ])('bears no risk with %s', (_, changes, variance) => {
    // With a limit of 1 and no risk, u(0)/u(1) tends to √2.
    const policy = exactPolicy(optionModel({ inventoryLimit: 1, ...changes }), stateOf({ variance }));
    expect(quote(policy, { variance }).optionBid).toBeCloseTo((1 + Math.LN2 / 2) / 1.5, 3);
  });

  it.each([
    ['stock_and_option', 1e-4, 23_400],
    ['option_hedged', 1e5, 1 / 252],
  ] as const)('quotes %s the same at %d times the prices and %d times the clock', (variant, price, clock) => {
    const inUnits = (c: number, t: number) => {
      const market = { meanReversion: 1 / t, longRunVariance: (4 * c * c) / t, volOfVariance: c / t, horizon: t };
      const dealer = { riskAversion: 0.4 / c, arrivalRate: 20 / t, arrivalDecay: 1.5 / c, clearingFee: 0.1 * c };
      const scaled = optionModel({ variant, inventoryLimit: 1, ...market, ...dealer }, { strike: 100 * c });
      const state = stateOf({ midPrice: 100.5 * c, variance: (3 * c * c) / t, time: 0.4 * t, optionInventory: 1 });
      return quote(exactPolicy(scaled, state), state).optionAsk / c;
    };
    expect(inUnits(price, clock)).toBeCloseTo(inUnits(1, 1), 6);
  });
});
