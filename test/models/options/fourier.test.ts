import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { rangeOf } from '../../../src/models/core/state.js';
import { Transform } from '../../../src/models/options/fourier/transform.js';
import { planPricer } from '../../../src/models/options/plan-pricer.js';
import { logGamma, scaledLowerGamma } from '../../../src/numerics/incomplete-gamma.js';
import { greeksOf, optionModel, powersOfTen, REFERENCE, rescaled, stateOf } from './pricing-models.js';
import { exponent, slowCalls } from './slow-integrator.js';

const SEED = 20_240_611;
const orZero = (arbitrary) => fc.oneof({ weight: 1, arbitrary: fc.constant(0) }, { weight: 3, arbitrary });
const signed = (arbitrary) => fc.tuple(fc.constantFrom(-1, 1), arbitrary).map(([sign, size]) => sign * size);
const correlations = fc.constantFrom(-1, -0.999999, -0.9, -0.3, 0, 0.5, 0.95, 1);

it.each(REFERENCE.filter(({ path }) => path === '/v1/options:price'))('matches the reference: $name', (sample) => {
  const { model, state } = sample.request;
  const greeksAt = greeksOf(optionModel(model), stateOf(state));
  const greeks = greeksAt(state.midPrice - model.option.strike, state.variance, model.option.maturity - state.time);
  for (const [name, value] of Object.entries(sample.expect)) {
    expect(Math.abs(greeks[name] - value), name).toBeLessThan(sample.tolerance);
  }
});

it('needs no solve for an affine model', () => {
  for (const fields of [{ option: { variancePremium: -1 } }, { correlation: 1, option: { volatilityRiskPrice: 2 } }]) {
    expect(planPricer(optionModel(fields), rangeOf(stateOf())).solves).toEqual([]);
  }
});

it('keeps the transform on its branch, off the imaginary axis and with a negative κ', () => {
  const cases = fc.record({
    kappa: orZero(signed(powersOfTen(-3, 0.8))),
    xi: powersOfTen(-6, 0.7),
    rho: correlations,
    u: powersOfTen(-1, 1.5),
    lean: fc.constantFrom(-0.9, -0.3, 0, 0.3, 0.9),
  });
  const property = fc.property(cases, ({ u, lean, ...process }) => {
    const transform = Object.assign(new Transform(), process, { inflow: 1, variance: 1 });
    transform.evaluate(lean * u, u);
    const [re, im] = exponent({ ...process, inflow: 1 }, u, 1, 1, lean * u);
    expect(Math.hypot(transform.logRe - re, transform.logIm - im)).toBeLessThan(1e-6 * Math.hypot(re, im));
  });
  fc.assert(property, { seed: SEED, numRuns: 3000 });
});

it('agrees with a slow integrator over parameters and scales', () => {
  const cases = fc.record({
    meanReversion: orZero(powersOfTen(-4, 1.3)),
    longRunVariance: orZero(powersOfTen(-1, 1)),
    volOfVariance: fc.oneof(powersOfTen(-17, -1), powersOfTen(-1, 0.6), powersOfTen(-1, 0.6)),
    correlation: correlations,
    variancePremium: orZero(signed(powersOfTen(-2, 0.6))),
    variance: orZero(powersOfTen(-2, 1)),
    price: powersOfTen(-6, 6),
    life: powersOfTen(-6, 6),
  });
  const property = fc.property(cases, ({ variancePremium, variance, price, life, ...process }) => {
    fc.pre(variance + process.meanReversion * process.longRunVariance > 0);
    const model = rescaled(optionModel({ ...process, option: { variancePremium } }), price, life);
    const nu = (variance * price * price) / life;
    const calls = slowCalls(model, nu, life, [-6, -2.5, -0.7, 0, 0.01, 1, 4]);
    fc.pre(calls !== undefined);
    for (const call of calls) {
      const greeks = greeksOf(model)(call.moneyness, nu, life);
      expect(Math.abs(greeks.price - call.price) / call.deviation).toBeLessThan(2e-9);
      expect(Math.abs(greeks.delta - call.delta)).toBeLessThan(2e-9);
      expect(Math.abs(greeks.gamma - call.gamma) * call.deviation).toBeLessThan(2e-9);
    }
  });
  fc.assert(property, { seed: SEED, numRuns: 150 });
});

// With ρ = 1 and κ = 0 the move is (ν_T − ν − θατ)/ξ, and ν_T is a Poisson mixture of gamma laws. The characteristic
// function hardly decays, so no integrator along the real axis could check this.
it.each([
  { variance: 4, inflow: 0, xi: 2 },
  { variance: 0, inflow: 0.08, xi: 0.5 },
  { variance: 1e-3, inflow: 0.3, xi: 6 },
  { variance: 1, inflow: 1, xi: 1.5 },
])('matches the noncentral χ² law at |ρ| = 1: %o', ({ variance, inflow, xi }) => {
  const fields = { meanReversion: 1, longRunVariance: inflow, volOfVariance: xi };
  const call = greeksOf(optionModel({ ...fields, correlation: 1, option: { variancePremium: -1 } }));
  const put = greeksOf(optionModel({ ...fields, correlation: -1, option: { variancePremium: -1, type: 'put' } }));
  const unit = (xi * xi) / 2;
  const tail = (shape, z) =>
    shape === 0 ? 0 : 1 - scaledLowerGamma(shape, z) * Math.exp(shape * Math.log(z) - z - logGamma(shape + 1));
  for (const z of [0.001, 0.1, 0.9, 8]) {
    let [price, delta, weight] = [0, 0, Math.exp(-variance / unit)];
    for (let n = 0; weight > 1e-17; n++, weight *= variance / unit / n) {
      const shape = n + inflow / unit;
      price += (weight * unit * (shape * tail(shape + 1, z) - z * tail(shape, z))) / xi;
      delta += weight * tail(shape, z);
    }
    const moneyness = (variance + inflow - z * unit) / xi;
    expect(call(moneyness, variance, 1).price).toBeCloseTo(price, 9);
    expect(call(moneyness, variance, 1).delta).toBeCloseTo(delta, 9);
    expect(put(-moneyness, variance, 1).price).toBeCloseTo(price, 9);
  }
  // Past the edge of the law the call is sure to be exercised.
  const sure = (1.01 * (variance + inflow)) / xi;
  expect(call(sure, variance, 1)).toMatchObject({ price: sure, delta: 1, gamma: 0 });
});

describe.each([
  { name: 'the paper' },
  { name: 'no vol of variance', volOfVariance: 0, meanReversion: 2, longRunVariance: 1 },
  { name: 'heavy tails', volOfVariance: 5, correlation: -0.9 },
  { name: 'a negative premium', volOfVariance: 1.5, option: { variancePremium: -2 } },
  { name: 'a price of volatility risk', volOfVariance: 1, option: { volatilityRiskPrice: 1.5 } },
])('with $name', (fields) => {
  const model = optionModel(fields);

  it('has Greeks that match bumped prices', () => {
    const greeksAt = greeksOf(model);
    const h = 1e-3;
    for (const [x, nu, life] of [
      [-2.1, 3, 0.9],
      [0, 5, 0.6],
      [0.7, 2, 0.2],
    ]) {
      const greeks = greeksAt(x, nu, life);
      const price = (dx, dNu, dLife) => greeksAt(x + dx, nu + dNu, life + dLife).price;
      expect(greeks.delta).toBeCloseTo((price(h, 0, 0) - price(-h, 0, 0)) / (2 * h), 5);
      expect(greeks.gamma).toBeCloseTo((price(h, 0, 0) - 2 * greeks.price + price(-h, 0, 0)) / (h * h), 4);
      expect(greeks.varianceVega).toBeCloseTo((price(0, h, 0) - price(0, -h, 0)) / (2 * h), 5);
      expect(greeks.theta).toBeCloseTo((price(0, 0, -h) - price(0, 0, h)) / (2 * h), 5);
    }
  });

  it('keeps put-call parity', () => {
    const put = greeksOf({ ...model, option: { ...model.option, type: 'put' } });
    for (const x of [-30, -1, 0, 2.5]) {
      const { price, delta, ...rest } = greeksOf(model)(x, 4, 1);
      expect(put(x, 4, 1)).toEqual({
        price: expect.closeTo(price - x, 12),
        delta: expect.closeTo(delta - 1, 12),
        ...rest,
      });
    }
  });

  it('is the payoff at expiry', () => {
    const still = { gamma: 0, varianceVega: 0, theta: 0 };
    expect([-1, 0, 2].map((x) => greeksOf(model)(x, 4, 0))).toEqual([
      { price: 0, delta: 0, ...still },
      { price: 0, delta: 0.5, ...still },
      { price: 2, delta: 1, ...still },
    ]);
  });
});

it('is worth its intrinsic value with no variance now or to come, and has the vega of the limit', () => {
  const greeksAt = greeksOf(optionModel({ meanReversion: 0 }));
  const greeks = greeksAt(0.25, 0, 1);
  expect(greeks).toMatchObject({ price: 0.25, delta: 1, gamma: 0, theta: 0 });
  expect(greeks.varianceVega).toBeCloseTo((greeksAt(0.25, 1e-6, 1).price - 0.25) / 1e-6, 4);
});

it('stays finite and inside the no-arbitrage bounds at any magnitude', () => {
  const size = orZero(fc.oneof(powersOfTen(-12, 12), powersOfTen(-2, 2)));
  const cases = fc.tuple(size, size, size, correlations, signed(size), signed(size), size, size);
  const property = fc.property(cases, (sample) => {
    const [meanReversion, longRunVariance, volOfVariance, correlation, variancePremium, x, nu, life] = sample;
    fc.pre(-(meanReversion + variancePremium) * life <= 100);
    const model = optionModel({
      meanReversion,
      longRunVariance,
      volOfVariance,
      correlation,
      option: { variancePremium },
    });
    const greeks = greeksOf(model)(x, nu, life);
    // A normal move of the greatest possible variance bounds the time value.
    const growth = Math.exp(Math.max(-(meanReversion + variancePremium) * life, 0));
    const bound = Math.sqrt((nu + meanReversion * longRunVariance * life) * life * growth) / 2;
    const noise = 1e-9 * volOfVariance * life * Math.sqrt(growth) + 1e-15 * Math.abs(x);
    const timeValue = greeks.price - Math.max(x, 0);
    return Object.values(greeks).every(Number.isFinite) && timeValue >= 0 && timeValue <= bound + noise;
  });
  fc.assert(property, { seed: SEED, numRuns: 10_000 });
});

it('refuses dynamics that would overflow, by name', () => {
  expect(() => greeksOf(optionModel({ option: { variancePremium: -900 } }))(0, 4, 1)).toThrow(
    expect.objectContaining({ reason: 'VARIANCE_EXPLODES', message: expect.stringContaining('variancePremium') }),
  );
  expect(() =>
    greeksOf(optionModel({ meanReversion: 1e90, longRunVariance: 0, volOfVariance: 1e60 }))(0, 4, 1),
  ).toThrow(
    expect.objectContaining({ reason: 'REVERSION_TOO_FAST', message: expect.stringContaining('model.meanReversion') }),
  );
});
