import { describe, expect, it } from 'vitest';
import { fillAllowed } from '../../../../src/models/core/model.js';
import { exactPolicy, PAPER, quote, rescaled, stateAt } from './models.js';

const SMALL = { ...PAPER, inventoryLimit: 10 };
const STOCHASTIC = { kind: 'stochastic', size: 0.1, drift: 0.2, volatility: 0.3, correlation: -0.5 };

/** k × the larger difference between two quotes. */
function gap(model, first, second) {
  return model.arrivalDecay * Math.max(Math.abs(first.ask - second.ask), Math.abs(first.bid - second.bid));
}

describe('inventory off the lattice', () => {
  const policy = exactPolicy(SMALL);

  it('interpolates quotes and value between whole inventories', () => {
    const [low, between, high] = [-4, -3.75, -3].map((inventory) => ({
      ...quote(policy, { inventory }),
      value: policy.value(stateAt({ inventory })),
    }));
    for (const name of ['bid', 'ask', 'value'])
      expect(between[name]).toBeCloseTo(0.75 * low[name] + 0.25 * high[name], 6);
  });

  it("gives the limit's quote past the limit", () => {
    expect(quote(policy, { inventory: 1e6 }).ask).toBe(quote(policy, { inventory: 10 }).ask);
    expect(quote(policy, { inventory: -10.5 }).bid).toBe(quote(policy, { inventory: -10 }).bid);
  });

  it('quotes every side that a fractional limit allows, from the whole inventories inside it', () => {
    const fractional = exactPolicy({ ...PAPER, inventoryLimit: 2.5 });
    expect(quote(fractional, { inventory: 1 })).toEqual(
      quote(exactPolicy({ ...PAPER, inventoryLimit: 2 }), { inventory: 1 }),
    );
    for (let inventory = -3; inventory <= 3; inventory += 0.25) {
      const { bid, ask } = quote(fractional, { inventory });
      if (fillAllowed(inventory, 1, 2.5)) expect(bid).toBeLessThan(Infinity);
      if (fillAllowed(inventory, -1, 2.5)) expect(ask).toBeLessThan(Infinity);
      expect(fractional.errorEstimate(stateAt({ inventory }))).toBeGreaterThan(0);
    }
  });
});

describe('at the horizon', () => {
  it('quotes 1/k ∓ β and is worth nothing', () => {
    const policy = exactPolicy(SMALL);
    const { bid, ask } = quote(policy, { inventory: 4, time: 1 });
    expect(ask).toBeCloseTo(1 / 1.5 - 0.03, 14);
    expect(bid).toBeCloseTo(1 / 1.5 + 0.03, 14);
    expect(policy.value(stateAt({ inventory: 4, time: 1 }))).toBe(0);
  });

  it('pays the fee on a short position too with absolute clearing', () => {
    const policy = exactPolicy({ ...SMALL, absoluteClearing: true });
    expect(quote(policy, { inventory: -4, time: 1 }).bid).toBeCloseTo(1 / 1.5 - 0.03, 14);
    expect(policy.value(stateAt({ inventory: -4, time: 1 }))).toBeCloseTo(-0.24, 14);
  });

  it('serves a horizon far shorter than one fill', () => {
    const policy = exactPolicy({ ...SMALL, horizon: 1e-40 });
    expect(quote(policy, { inventory: 4 }).ask).toBeCloseTo(1 / 1.5 - 0.03, 14);
  });
});

describe('open-ended quotes', () => {
  it.each([
    ["the paper's parameters", {}],
    ['θ = 0', { meanReversion: 0 }],
    ['θ = ξ = 0', { meanReversion: 0, volOfVariance: 0 }],
    ['a slow θ towards a distant α', { meanReversion: 1e-8, longRunVariance: 400, volOfVariance: 1e-3 }],
    ['α = 0', { meanReversion: 2, longRunVariance: 0 }],
    ['γ = 0', { riskAversion: 0 }],
    ['coordinated impact', { inventoryLimit: 6, impact: { kind: 'coordinated', product: 0.36, varianceFloor: 1 } }],
  ])('are those of a horizon in epoch seconds with %s', (_, fields) => {
    const model = { ...SMALL, ...fields };
    const [open, long] = [Infinity, 1.7e9].map((horizon) => exactPolicy({ ...model, horizon }, { maxVariance: 9 }));
    for (const variance of [0, 0.02, 4, 9]) {
      for (const inventory of [-6, 0, 3]) {
        const state = stateAt({ variance, inventory });
        expect(gap(model, quote(open, state), quote(long, state))).toBeLessThan(1e-3);
      }
    }
  });

  it('are those of a long horizon with stochastic impact', () => {
    const model = { ...PAPER, inventoryLimit: 4, impact: STOCHASTIC };
    const [open, long] = [Infinity, 3].map((horizon) => exactPolicy({ ...model, horizon }));
    const state = { inventory: 3, impact: 0.12 };
    expect(gap(model, quote(open, state), quote(long, state))).toBeLessThan(1e-3);
  });

  it('follow the principal eigenvector, cos(πq / (2 limit + 2)), when nothing is at risk', () => {
    const policy = exactPolicy({ ...SMALL, riskAversion: 0, horizon: Infinity });
    const logU = (q) => Math.log(Math.cos((Math.PI * q) / 22));
    expect(quote(policy, { inventory: 10 }).ask).toBeCloseTo((1 + logU(10) - logU(9)) / 1.5, 4);
    expect(policy.value(stateAt({ inventory: -7 }))).toBeCloseTo(logU(7) / 1.5 - 7 * 0.03, 4);
    expect(policy.value(stateAt())).toBe(0);
  });
});

describe('a long horizon', () => {
  it('earns the principal eigenvalue for each unit of time when nothing is at risk', () => {
    const policy = exactPolicy({ ...SMALL, riskAversion: 0, horizon: 1e12 });
    const rate = (2 * 140 * Math.cos(Math.PI / 22)) / Math.E / 1.5;
    expect(policy.value(stateAt()) / 1e12 / rate).toBeCloseTo(1, 4);
  });

  it('earns at one rate from any variance, once mean reversion has had its time', () => {
    const model = { ...SMALL, meanReversion: 2, volOfVariance: 3 };
    const short = exactPolicy({ ...model, horizon: 20 });
    const rate = (short.value(stateAt()) - short.value(stateAt({ time: 10 }))) / 10;
    const long = exactPolicy({ ...model, horizon: 1e12 });
    for (const variance of [0, 30]) expect(long.value(stateAt({ variance })) / 1e12 / rate).toBeCloseTo(1, 4);
  });

  it('is as accurate at its end as a short one', () => {
    const [short, long] = [1, 2 ** 30].map((horizon) => exactPolicy({ ...SMALL, horizon }));
    for (const left of [2 ** -20, 2 ** -6, 0.25]) {
      const [near, far] = [1, 2 ** 30].map((horizon) => ({ inventory: 9, time: horizon - left }));
      expect(gap(SMALL, quote(short, near), quote(long, far))).toBeLessThan(1e-3);
    }
  });
});

it('scales quotes and value with prices, whatever the time unit', () => {
  const model = { ...PAPER, inventoryLimit: 4, impact: STOCHASTIC, chargeImpactCost: true };
  const [policy, scaled] = [model, rescaled(model, 1e-9, 1e7)].map((each) => exactPolicy(each));
  const state = stateAt({ inventory: 2, time: 0.5, impact: 0.1 });
  const scaledState = stateAt({ inventory: 2, time: 0.5e7, impact: 0.1e-9, variance: 4e-25 });
  expect(quote(scaled, scaledState).ask * 1e9).toBeCloseTo(quote(policy, state).ask, 4);
  expect((scaled.value(scaledState) * 1e9) / policy.value(state)).toBeCloseTo(1, 4);
});
