import { expect, test } from 'vitest';
import { quote } from '../../../src/index.js';
import { avellanedaStoikovPolicy } from '../../../src/models/benchmarks.js';
import { closedDistances } from '../../../src/models/core/policy.js';
import { STATE } from '../../support/api.js';

const G = (4 * 140 * 1.5) / Math.E;

/** f, from the spread 2/k + 2f of the paper's parameters with these changes. */
function riskOf(method, model, state = {}, variant = 'stock') {
  const { bid, ask } = quote({ preset: 'paper', variant, method, model, state: { ...STATE, ...state } }).stock;
  return (bid.distance + ask.distance) / 2 - 1 / 1.5;
}

test.each([
  [0.5, 1, 9],
  [8, 1, 1],
  [20, 0.05, 8],
])(
  'asymptotic follows the Riccati equation along the mean variance: θ = %d, T = %d, ν = %d',
  (theta, horizon, variance) => {
    let f = 0;
    const steps = 200_000;
    for (let step = steps - 0.5; step > 0; step--) {
      const mean = 4 + (variance - 4) * Math.exp((-theta * horizon * step) / steps);
      f += ((0.05 * mean - G * f * f) * horizon) / steps;
    }
    expect(Math.abs(riskOf('asymptotic', { meanReversion: theta, horizon }, { variance }) / f - 1)).toBeLessThan(0.04);
  },
);

test('asymptotic tends to the closed form as γ goes to 0', () => {
  const model = { riskAversion: 1e-7, meanReversion: 3 };
  expect(riskOf('asymptotic', model, { variance: 9 }) / riskOf('closed_form', model, { variance: 9 })).toBeCloseTo(
    1,
    3,
  );
});

test('open-ended is the limit of a long horizon, from any variance', () => {
  for (const variance of [0, 1e-9, 1, 4, 400]) {
    const open = riskOf('asymptotic', { openEnded: true }, { variance });
    expect(open).toBeGreaterThan(0);
    expect(riskOf('asymptotic', { horizon: 1e7 }, { variance }) / open).toBeCloseTo(1, 8);
  }
});

test('with no risk the asymptotic quotes are the risk-neutral ones', () => {
  expect(riskOf('asymptotic', { openEnded: true, riskAversion: 0 })).toBeCloseTo(0, 14);
  expect(riskOf('asymptotic', { openEnded: true, meanReversion: 0 }, { variance: 0 })).toBeCloseTo(0, 14);
  expect(riskOf('asymptotic', { openEnded: true, longRunVariance: 0 }, { variance: 0 })).toBeCloseTo(0, 14);
});

test('an impact that grows from almost nothing still gives finite open-ended quotes', () => {
  const impact = { size: 1e-9, drift: 5, volatility: 1, correlation: 0 };
  const f = riskOf('asymptotic', { openEnded: true, longRunVariance: 0, impact }, { variance: 0 }, 'impact_stochastic');
  expect(f).toBeGreaterThan(0);
  expect(f).toBeLessThan(0.01);
});

test('Avellaneda and Stoikov give their published spread', () => {
  // 2008, Table 1: an average spread of 1.49 at γ = 0.1, which is the spread half way to the horizon.
  const distances = closedDistances();
  const policy = avellanedaStoikovPolicy(
    { riskAversion: 0.1, orderSize: 1, targetInventory: 0, priceDrift: 0, arrivalDecay: 1.5, horizon: 1 },
    4,
  );
  policy.distances({ ...STATE, inventory: 2, time: 0.5, variance: 99 }, distances);
  expect(distances.bid + distances.ask).toBeCloseTo(1.49, 2);
  expect((distances.ask - distances.bid) / 2).toBeCloseTo(-0.4, 12);
});
