import { describe, expect, test } from 'vitest';
import { momentsOf, sampleVariance, varianceStandardError } from '../../../../src/numerics/moments.js';
import { MarketStepper } from '../../../../src/research/simulation/market/market-step.js';
import { PathRandom } from '../../../../src/research/simulation/market/random.js';
import { likelyRange } from '../../../../src/research/simulation/market/state-range.js';
import { STOCHASTIC, specOf } from '../specs.js';

const PATHS = 20_000;

function finalStates({ model, state, scheme, steps }, paths = PATHS) {
  const random = new PathRandom(11n);
  const stepper = new MarketStepper(model, scheme, model.horizon / steps);
  return Array.from({ length: paths }, (_, path) => {
    const now = { ...state, integral: 0, highest: 0, lowest: Infinity };
    random.startPath(path);
    for (let step = 0; step < steps; step++) {
      stepper.advance(now, random, step);
      now.integral += stepper.integratedVariance;
      now.highest = Math.max(now.highest, now.variance);
      now.lowest = Math.min(now.lowest, now.variance);
    }
    return now;
  });
}

const momentsBy = (items, pick) => momentsOf(Float64Array.from(items, pick), items.length);

function expectMean(items, pick, expected) {
  const moments = momentsBy(items, pick);
  expect(Math.abs(moments.mean - expected)).toBeLessThanOrEqual(
    4 * Math.sqrt(sampleVariance(moments) / moments.count) + 1e-12,
  );
}

describe('the continuous scheme has the moments of the square-root process', () => {
  test.each([
    ['Feller violated', 0.5, 3, 1, 8],
    ['Feller violated, from 0, in one step', 2, 6, 0, 1],
    ['mean reversion much faster than a step', 40, 9, 9, 4],
    ['no volatility of variance', 3, 0, 1, 3],
  ])('%s', (_name, theta, xi, nu, steps) => {
    const [alpha, rho] = [4, -0.8];
    const model = { meanReversion: theta, volOfVariance: xi, correlation: rho };
    const states = finalStates(specOf({ model, state: { variance: nu }, scheme: 'continuous', steps }));
    const decay = Math.exp(-theta);
    const w = (1 - decay) / theta;
    const mean = alpha + (nu - alpha) * decay;
    const integral = alpha + (nu - alpha) * w;
    expect(states.every(({ lowest }) => lowest >= 0)).toBe(true);
    expectMean(states, (s) => s.variance, mean);
    expectMean(states, (s) => (s.variance - mean) ** 2, xi * xi * w * (nu * decay + (alpha * (1 - decay)) / 2));
    expectMean(states, (s) => s.integral, integral);
    expectMean(states, (s) => s.midPrice, 100);
    expectMean(states, (s) => (s.midPrice - 100) ** 2, integral);
    expectMean(states, (s) => (s.midPrice - 100) * (s.variance - mean), rho * xi * (alpha * w + (nu - alpha) * decay));
  });
});

test.each(['paper', 'continuous'])('stochastic impact is lognormal and follows the variance: %s', (scheme) => {
  const model = { ...STOCHASTIC, volOfVariance: 0.01, meanReversion: 0 };
  const states = finalStates(specOf({ model, scheme, steps: 4 }));
  const shock = (s) => (Math.log(s.impact / 0.09) - 0.1) / 0.2;
  expectMean(states, shock, 0);
  expectMean(states, (s) => shock(s) ** 2, 1);
  expectMean(states, (s) => (shock(s) * (s.variance - 4)) / 0.02, 0.5);
});

test.each([
  { meanReversion: 0, volOfVariance: 0.35 },
  { meanReversion: 30, volOfVariance: 2 },
  { meanReversion: 2, volOfVariance: 6 },
])('paths stay in the likely range: %o', (model) => {
  const spec = specOf({ model, scheme: 'continuous', steps: 50 });
  const { minVariance, maxVariance } = likelyRange(spec.model, spec.state);
  const states = finalStates(spec, 4000);
  expect(states.filter(({ lowest, highest }) => lowest < minVariance || highest > maxVariance)).toEqual([]);
});

describe('random numbers', () => {
  const uniformOf = (seed, path, step, slot) => {
    const random = new PathRandom(seed);
    random.startPath(path);
    return random.uniform(step, slot) - 0.5;
  };
  const paths = Array.from({ length: PATHS }, (_, path) => path);

  test.each([
    ['seeds', (path) => uniformOf(1n, path, 0, 0)],
    ['the high half of the seed', (path) => uniformOf(2n ** 32n, path, 0, 0)],
    ['paths', (path) => uniformOf(0n, path + 1, 0, 0)],
    ['paths past 2^32', (path) => uniformOf(0n, path + 2 ** 32, 0, 0)],
    ['steps', (path) => uniformOf(0n, path, 1, 0)],
    ['slots', (path) => uniformOf(0n, path, 0, 1)],
  ])('are uncorrelated across %s', (_name, neighbour) => {
    expectMean(paths, (path) => uniformOf(0n, path, 0, 0) * neighbour(path), 0);
  });

  test('sum along a path with the variance of independent draws', () => {
    const random = new PathRandom(3n);
    const moments = momentsBy(paths, (path) => {
      random.startPath(path);
      let sum = 0;
      for (let step = 0; step < 60; step++) sum += random.uniform(step, 0) + random.sign(step, 0) / 2;
      return sum;
    });
    expect(Math.abs(sampleVariance(moments) - 20)).toBeLessThan(4 * varianceStandardError(moments));
  });
});
