import { expect, it } from 'vitest';
import { expectedIntegratedVariance } from '../../../../src/models/core/variance.js';
import { greeksOf, momentsAt, monteCarlo, optionModel, rescaled } from '../pricing-models.js';

/** Cov(S_T, payoff) and Var(payoff) of a call, from E[payoff²] = 2∫C dx over all lower moneyness. */
function payoffMoments(greeksAt, x, variance, life, deviation) {
  let square = 0;
  for (let z = -14; z < 6; z += 0.1) {
    const depth = deviation * Math.exp(z);
    square += 2 * 0.1 * depth * greeksAt(x - depth, variance, life).price;
  }
  const { price } = greeksAt(x, variance, life);
  return { covariance: square - x * price, variance: square - price * price };
}

it.each([
  { name: 'the paper', tolerance: 5e-5 },
  { name: 'the paper at a high variance', variance: 900, tolerance: 5e-5 },
  { name: 'the paper at no variance', variance: 0, shares: [1], tolerance: 1e-3 },
  { name: 'no vol of variance', volOfVariance: 0, meanReversion: 3, variance: 1, tolerance: 5e-5 },
  { name: 'fast reversion', meanReversion: 8, volOfVariance: 3, variance: 9, tolerance: 5e-5 },
  { name: 'very fast reversion', meanReversion: 2000, volOfVariance: 30, tolerance: 2e-4 },
  { name: 'no long-run variance', meanReversion: 5, longRunVariance: 0, tolerance: 1e-4 },
  { name: 'Feller violated', horizon: 10, meanReversion: 0.5, volOfVariance: 2, correlation: -0.9, tolerance: 2e-4 },
  { name: 'full correlation', correlation: 1, tolerance: 5e-5 },
  { name: 'full correlation and heavy tails', correlation: -1, volOfVariance: 6, tolerance: 1e-2 },
])(
  'keeps the payoff-moment identities with $name',
  ({ tolerance, variance = 4, shares = [1, 0.2, 1e-3, 1e-8], ...fields }) => {
    const model = optionModel({ ...fields, riskAversion: 1 });
    for (const share of shares) {
      const time = model.horizon * (1 - share);
      const life = model.horizon - time;
      const total = expectedIntegratedVariance(model, variance, life);
      for (const y of [-3, -1.2, -0.4, 0, 0.8, 2.5]) {
        const midPrice = y * Math.sqrt(total);
        const expected = payoffMoments(greeksOf(model), midPrice, variance, life, Math.sqrt(total));
        const { h1, h2 } = momentsAt(model, { midPrice, variance, time });
        expect(Math.abs(h1 + expected.covariance) / total).toBeLessThan(tolerance);
        expect(Math.abs(2 * h2 + expected.variance) / total).toBeLessThan(tolerance);
      }
    }
  },
);

it.each([
  { name: 'a call in the money', midPrice: 3 },
  {
    name: 'a put with a premium',
    midPrice: -1,
    volOfVariance: 1,
    option: { type: 'put', maturity: 1.3, variancePremium: 1.5 },
  },
  { name: 'a price of volatility risk', midPrice: 0.5, volOfVariance: 1, option: { volatilityRiskPrice: -2 } },
])('agrees with Monte Carlo under the real-world dynamics for $name', ({ midPrice, ...fields }) => {
  const model = optionModel({ ...fields, riskAversion: 2 });
  const { volOfVariance: xi, correlation: rho } = model;
  const greeksAt = greeksOf(model);
  const paths = 40_000;
  const run = { moneyness: midPrice, variance: 4, paths, steps: 16, timeOf: (path) => (path + 0.5) / paths };
  const rates = {
    h1: ({ delta, varianceVega }) => 2 * (delta + rho * xi * varianceVega),
    h2: ({ delta, varianceVega }) => delta ** 2 + 2 * rho * xi * delta * varianceVega + (xi * varianceVega) ** 2,
    m: ({ varianceVega }) => (xi * varianceVega) ** 2,
  };
  const moments = momentsAt(model, { midPrice });
  for (const [name, rate] of Object.entries(rates)) {
    const sample = (x, nu, spread, time, random) =>
      -nu * rate(greeksAt(x + spread * random.normal(), nu, model.option.maturity - time));
    const { mean, error } = monteCarlo(model, () => 0, run, sample);
    expect(Math.abs(moments[name] - mean), name).toBeLessThan(3.5 * error);
  }
});

it.each([{}, { variancePremium: -3 }])('is the same in other units, on a clock of epoch seconds: %o', (option) => {
  const model = optionModel({ longRunVariance: 0, option: { maturity: 1.5, ...option } });
  const [price, day, now] = [1e-8, 86_400, 1.7e9];
  const scaled = rescaled(model, price, day);
  const late = { ...scaled, horizon: now + day, option: { ...scaled.option, maturity: now + 1.5 * day } };
  const expected = momentsAt(model, { midPrice: 1 });
  const moments = momentsAt(late, { midPrice: price, variance: (4 * price * price) / day, time: now });
  for (const name of ['h1', 'h2', 'm']) expect(moments[name] / price / expected[name], name).toBeCloseTo(1, 3);
});
