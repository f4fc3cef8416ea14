import { describe, expect, it } from 'vitest';
import { planPolicy } from '../../../src/models/plan-policy.js';
import { resolvePlan } from '../../../src/models/solvers.js';
import { frozenValues } from './exact/matrix-exponential.js';
import { exactPolicy, PAPER, quote, rangeFor, reward, stateAt } from './exact/models.js';

const FROZEN = { ...PAPER, meanReversion: 0, volOfVariance: 0, arrivalRate: 30, inventoryLimit: 6 };
const policyOf = (model, method) => resolvePlan(planPolicy(model, method, rangeFor(model)));

describe('a drift in the exact method', () => {
  it.each([
    ['upwards', { priceDrift: 0.9 }],
    ['downwards, with no fee', { priceDrift: -2, clearingFee: 0 }],
    ['with a fee on either sign of position', { priceDrift: 1.5, clearingFee: 0.2, absoluteClearing: true }],
    ['with no risk aversion', { priceDrift: 3, riskAversion: 0 }],
    ['with impact', { priceDrift: -1, variant: 'impact_constant', impact: { kind: 'constant', size: 0.1 } }],
  ])('agrees with the matrix exponential %s', (_, fields) => {
    const model = { ...FROZEN, ...fields };
    const { arrivalDecay: k, inventoryLimit: limit } = model;
    const eta = model.impact.size ?? 0;
    const policy = exactPolicy(model);
    const remaining = [0.05, 1];
    frozenValues(model, 4, eta, remaining).forEach((values, at) => {
      for (let q = 1 - limit; q < limit; q++) {
        const state = { inventory: q, time: 1 - remaining[at] };
        const expected = (side) => 1 / k - reward(model, eta, q, side) + values[q + limit] - values[q + limit - side];
        const { bid, ask } = quote(policy, state);
        expect(k * Math.abs(ask - expected(1))).toBeLessThan(1e-3);
        expect(k * Math.abs(bid - expected(-1))).toBeLessThan(1e-3);
        expect(policy.value(stateAt(state))).toBeCloseTo(values[q + limit], 2);
      }
    });
  });

  it('is, open-ended, the limit of a long horizon', () => {
    const model = { ...PAPER, inventoryLimit: 5, meanReversion: 2, priceDrift: 1, clearingFee: 0 };
    const [open, long] = [Infinity, 20].map((horizon) => quote(exactPolicy({ ...model, horizon }), { inventory: 1 }));
    expect(open.bid).toBeCloseTo(long.bid, 3);
    expect(open.ask).toBeCloseTo(long.ask, 3);
  });
});

describe('a drift in the formulas', () => {
  it('moves the asymptotic quotes as it moves the exact ones', () => {
    const model = { ...PAPER, inventoryLimit: 20 };
    const [asymptotic, exact] = ['asymptotic', 'exact'].map(
      (method) => quote(policyOf({ ...model, priceDrift: 1 }, method), {}).ask - quote(policyOf(model, method), {}).ask,
    );
    expect(Math.abs(asymptotic / exact - 1)).toBeLessThan(0.02);
  });

  it.each(['closed_form', 'asymptotic'])('is worth μτ a unit to %s when a position has no risk', (method) => {
    const policy = policyOf({ ...PAPER, riskAversion: 0, clearingFee: 0, priceDrift: 0.4 }, method);
    expect(quote(policy, { time: 0.5 }).bid).toBeCloseTo(1 / 1.5 - 0.2, 14);
    expect(policy.value(stateAt({ time: 0.5, inventory: 3 }))).toBeCloseTo(0.6, 14);
  });

  it('is refused when it would be earned for ever at no risk', () => {
    const policy = policyOf({ ...PAPER, horizon: Infinity, riskAversion: 0, priceDrift: 0.4 }, 'asymptotic');
    expect(() => quote(policy, {})).toThrow(/model.priceDrift has no finite worth/);
  });
});

describe('a target position', () => {
  it.each(['closed_form', 'asymptotic', 'exact'])('shifts the inventory that %s sees', (method) => {
    const model = { ...FROZEN, orderSize: 10, inventoryLimit: 60, riskAversion: 0.01 };
    const steered = policyOf({ ...model, targetInventory: 25 }, method);
    expect(quote(steered, { inventory: 45 })).toEqual(quote(policyOf(model, method), { inventory: 20 }));
  });
});
