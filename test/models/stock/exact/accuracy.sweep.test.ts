import { describe, expect, it } from 'vitest';
import { compareParts } from '../../../../src/models/stock/exact/compare.js';
import { planExactStock, solveExactStock } from '../../../../src/models/stock/exact/index.js';
import { runPass } from '../../../../src/models/stock/exact/pass.js';
import { firstResolution, MIN_REFINEMENT, refine } from '../../../../src/models/stock/exact/resolution.js';
import { SeededRandom } from '../../../../src/numerics/seeded-random.js';
import { explicitSamples } from './explicit-solver.js';
import { frozenValues } from './matrix-exponential.js';
import {
  errorsAgainst,
  exactPolicy,
  PAPER,
  quote,
  randomModel,
  rangeFor,
  rescaled,
  stateAt,
  worstOf,
} from './models.js';

const FROZEN = { ...PAPER, meanReversion: 0, volOfVariance: 0 };
const CONSTANT = { kind: 'constant', size: 0.09 };

function expectWithin(errors, tolerance) {
  const worst = worstOf(errors);
  expect(worst.distance, 'k × error').toBeLessThanOrEqual(tolerance);
  expect(worst.estimate, 'k × estimate').toBeLessThanOrEqual(tolerance);
  expect(worst.overEstimate, 'error over its estimate').toBeLessThanOrEqual(1);
  expect(worst.value, 'relative error in the value').toBeLessThanOrEqual(1e-3);
}

function frozenErrors(model, policy, variance, eta, shares) {
  const times = shares.map((share) => model.horizon - share * model.horizon);
  const values = frozenValues(
    model,
    variance,
    eta,
    times.map((time) => model.horizon - time),
  );
  return times.map((time, i) => errorsAgainst(values[i], policy, model, { variance, time, impact: eta }, eta));
}

describe('against the matrix exponential, at ξ = θ = 0', () => {
  const SHARES = [0, 1e-6, 1e-3, 0.013, 0.07, 0.31, 1];

  it.each([
    ["the paper's parameters", {}],
    ['a limit of one', { inventoryLimit: 1, horizon: 0.3 }],
    ['a limit of 200, where e^(kV) underflows', { inventoryLimit: 200, horizon: 0.3 }],
    ['a large γ', { riskAversion: 30, inventoryLimit: 10, horizon: 0.1 }],
    ['γ = 0 with a large fee', { riskAversion: 0, clearingFee: 2, inventoryLimit: 60 }],
    ['a fee on the absolute position', { absoluteClearing: true, clearingFee: 1.5 }],
    ['a fee that makes fills e^150 times as fast at the horizon', { clearingFee: 100, inventoryLimit: 2 }],
    ['constant impact', { impact: CONSTANT, inventoryLimit: 40 }],
    ['the cost of impact', { impact: CONSTANT, chargeImpactCost: true }],
    ['the cost of impact at γ = 0', { impact: CONSTANT, chargeImpactCost: true, riskAversion: 0 }],
    ['an impact of 0', { impact: { kind: 'constant', size: 0 }, chargeImpactCost: true }],
  ])('holds with %s', (_, fields) => {
    const model = { ...FROZEN, ...fields };
    const policy = exactPolicy(model);
    const eta = model.impact.size ?? 0;
    expectWithin(
      [0, 0.013, 4, 9.1].flatMap((variance) => frozenErrors(model, policy, variance, eta, SHARES)),
      1e-3,
    );
  });

  it('holds on both sides of the variance floor of coordinated impact', () => {
    const model = { ...FROZEN, inventoryLimit: 8, impact: { kind: 'coordinated', product: 0.36, varianceFloor: 0.8 } };
    const policy = exactPolicy(model);
    const errors = [0, 0.5, 0.799, 0.8, 0.801, 1.3, 20].flatMap((variance) =>
      frozenErrors(model, policy, variance, 0.36 / Math.max(variance, 0.8), SHARES),
    );
    expectWithin(errors, 3e-3);
  });

  it('holds at each η of a stochastic impact that stands still', () => {
    const impact = { kind: 'stochastic', size: 0.2, drift: 0, volatility: 0, correlation: 0 };
    const model = { ...FROZEN, inventoryLimit: 6, impact };
    const policy = exactPolicy(model);
    expectWithin(
      [0, 0.01, 0.2, 0.29].flatMap((eta) => frozenErrors(model, policy, 3, eta, SHARES)),
      3e-3,
    );
  });

  it('holds in a widened table, far from α', () => {
    const model = { ...FROZEN, longRunVariance: 1e-5 };
    expectWithin(frozenErrors(model, exactPolicy(model, { maxVariance: 30 }), 30, 0, SHARES), 1e-3);
  });

  it('resolves the front that large impact sends through the inventories', () => {
    const model = { ...FROZEN, inventoryLimit: 12, impact: { kind: 'constant', size: 2 }, horizon: 3 };
    const policy = exactPolicy(model);
    const shares = Array.from({ length: 20 }, (_, i) => (i + 1) / 20);
    const errors = [1, 4, 13, 30].flatMap((variance) => frozenErrors(model, policy, variance, 2, shares));
    expectWithin(errors, 1e-3);
  });

  it('keeps small positions accurate, and the estimate above the error, where a front is too sharp to resolve', () => {
    const model = { ...FROZEN, inventoryLimit: 100, absoluteClearing: true, impact: { kind: 'constant', size: 0.15 } };
    const policy = exactPolicy(model);
    const shares = Array.from({ length: 20 }, (_, i) => (i + 1) / 20);
    const errors = worstOf([0.07, 0.6, 4].flatMap((variance) => frozenErrors(model, policy, variance, 0.15, shares)));
    expect(errors.distance).toBeGreaterThan(1e-3);
    expect(errors.overEstimate).toBeLessThanOrEqual(1);
    for (const variance of [0.07, 0.6, 4]) {
      expect(model.arrivalDecay * policy.errorEstimate(stateAt({ variance, inventory: 30 }))).toBeLessThan(1e-3);
    }
  }, 60_000);
});

it('values a position by the variance it expects, while very fast mean reversion is under way', () => {
  const model = { ...PAPER, meanReversion: 1e7, volOfVariance: 0 };
  const { meanReversion: theta, longRunVariance: alpha, arrivalRate, arrivalDecay: k, clearingFee } = model;
  const policy = exactPolicy(model);
  for (const decays of [0.3, 0.9, 2.3, 5.1, 13]) {
    // So near the horizon the quotes are still 1/k ∓ β, and both terms integrate in closed form.
    const left = decays / theta;
    const earned = ((2 * arrivalRate) / Math.E / k) * Math.cosh(k * clearingFee) * left;
    const variance = alpha * left - ((24 - alpha) * Math.expm1(-decays)) / theta;
    const expected = earned - (model.riskAversion / 2) * 19 ** 2 * variance;
    const value = policy.value(stateAt({ variance: 24, inventory: 19, time: 1 - left }));
    expect(Math.abs(value - expected) / Math.max(Math.abs(expected), earned)).toBeLessThan(2e-4);
  }
});

describe('against explicit finite differences, on random parameters, price scales and time units', () => {
  it.each([
    ['none', 6, 16, 1e-3],
    ['constant', 4, 16, 1e-3],
    ['coordinated', 2, 24, 3e-3],
    ['stochastic', 3, 8, 3e-3],
  ])('holds with impact %s', (kind, count, cells, tolerance) => {
    const random = new SeededRandom(1);
    for (let i = 0; i < count; i++) {
      const model = randomModel(() => random.uniform(), kind);
      const policy = exactPolicy(model);
      // The explicit grid is too coarse for the layer that forms on the variance floor just before the horizon.
      const shares = kind === 'coordinated' ? [0.1, 0.4, 1] : [1e-4, 0.01, 0.1, 0.4, 1];
      const samples = explicitSamples(
        model,
        shares.map((share) => share * model.horizon),
        3 * model.longRunVariance,
        cells,
      );
      expectWithin(
        samples.map(({ values, state, eta }) => errorsAgainst(values, policy, model, state, eta)),
        tolerance,
      );
    }
  });
});

describe('where the grid follows a front through time', () => {
  const planFor = (fields) => planExactStock({ ...PAPER, ...fields }, rangeFor(PAPER));

  it("has no state over the tolerance with the paper's impact at a limit of 100", () => {
    const { spans } = solveExactStock(planFor({ impact: CONSTANT, inventoryLimit: 100 }).solves[0].problem);
    expect(spans.length).toBeGreaterThan(1);
    for (const { errors } of spans) expect(errors.reduce((a, b) => Math.max(a, b))).toBeLessThanOrEqual(1e-3);
  });

  it('errs by less than its estimate, against a solve to a fifth of the tolerance, also where spans meet', () => {
    const market = { meanReversion: 1, volOfVariance: 0.8, arrivalRate: 300, priceDrift: 1, inventoryLimit: 45 };
    const plan = planFor({ ...market, impact: { kind: 'constant', size: 0.17 } });
    const { problem } = plan.solves[0];
    const tables = [1, 5].map((finer) => solveExactStock({ ...problem, tolerance: problem.tolerance / finer }));
    const [policy, reference] = tables.map((table) => plan.build([table]));
    const joins = tables[0].spans.slice(0, -1).map(({ until }) => until / problem.duration);
    expect(joins.length).toBeGreaterThan(0);
    let worst = 0;
    for (let i = 1; i <= 8000; i++) {
      const [a, b, c] = [2, 3, 5].map((prime) => (i * Math.sqrt(prime)) % 1);
      const left = i % 4 === 0 ? joins[(i / 4) % joins.length] * (1 + 0.002 * (a - 0.5)) : a * a;
      const state = stateAt({ time: 1 - left, variance: 32 * b * b, inventory: Math.round(88 * c) - 44 });
      worst = Math.max(
        worst,
        Math.abs(quote(policy, state).bid - quote(reference, state).bid) / policy.errorEstimate(state),
      );
    }
    expect(worst).toBeLessThan(1);
  });
});

describe('under grid refinement', () => {
  it.each([
    ['one factor', { meanReversion: 1, volOfVariance: 2, riskAversion: 1, arrivalRate: 20, inventoryLimit: 8 }],
    ['no diffusion', { meanReversion: 3, volOfVariance: 0, riskAversion: 1, inventoryLimit: 20 }],
    [
      'two factors',
      {
        arrivalRate: 20,
        inventoryLimit: 4,
        impact: { kind: 'stochastic', size: 0.3, drift: 0.8, volatility: 0.6, correlation: 0.5 },
      },
    ],
  ])('converges faster than second order with %s', (_, fields) => {
    const model = rescaled({ ...PAPER, ...fields }, 0.01, 60);
    const { problem } = planExactStock(model, rangeFor(model)).solves[0];
    let pass = runPass(problem, firstResolution(problem), Infinity);
    const differences = [0, 1, 2].map(() => {
      const coarse = pass;
      pass = runPass(problem, refine(problem, coarse, undefined, MIN_REFINEMENT), Infinity);
      return compareParts(pass.parts, coarse.parts).largest;
    });
    expect(differences[0] / differences[1]).toBeGreaterThan(MIN_REFINEMENT ** 2);
    expect(differences[1] / differences[2]).toBeGreaterThan(MIN_REFINEMENT ** 2);
  });
});
