import { expect, test } from 'vitest';
import { resolved, runHere } from './run-here.js';

const START = { midPrice: 100, variance: 4, inventory: 0, optionInventory: 0, time: 0 };
/** A trading day in seconds, whose position unwinds in about half a minute. */
const DAY = {
  model: {
    horizon: 23_400,
    riskAversion: 0.003,
    meanReversion: 0,
    longRunVariance: 1e-4,
    volOfVariance: 0,
    correlation: 0,
    arrivalRate: 0.5,
    arrivalDecay: 100,
    orderSize: 100,
  },
  state: { midPrice: 150, variance: 1e-4, inventory: 0, time: 0 },
  seed: 1,
};

const stepsOf = (request, options?) => Object.values(resolved(request, options).spec)[0].steps;

/** The deviation of the asymptotic policy's final position, from the forward equation of its last ten minutes. */
function finalDeviation({ riskAversion, longRunVariance, arrivalRate: A, arrivalDecay: k, orderSize }) {
  const [R, G, dt] = [(riskAversion * orderSize * longRunVariance) / 2, (4 * A * k) / Math.E, 0.02];
  let chances = Array.from({ length: 41 }, (_, i) => Number(i === 20));
  for (let tau = 600 - dt / 2; tau > 0; tau -= dt) {
    const f = Math.sqrt(R / G) * Math.tanh(tau * Math.sqrt(R * G));
    const flow = (i, side) => (chances[i] ?? 0) * A * dt * Math.exp(-1 - k * f * (2 * side * (i - 20) + 1));
    chances = chances.map((p, i) => p - flow(i, 1) - flow(i, -1) + flow(i - 1, 1) + flow(i + 1, -1));
  }
  return orderSize * Math.sqrt(chances.reduce((sum, p, i) => sum + p * (i - 20) ** 2, 0));
}

test.each(['paper', 'paper-impact', 'paper-option'])('%s keeps 200 steps, in any scheme and sweep', (preset) => {
  for (const scheme of ['paper', 'continuous']) {
    const strategies = ['closed_form', 'asymptotic', 'exact', 'symmetric'];
    expect(stepsOf({ simulation: { preset, state: START, scheme, strategies } })).toBe(200);
    expect(stepsOf({ frontier: { preset, state: START, scheme } })).toBe(200);
  }
});

test("a day's final position has no visible bias by default, and 200 steps are warned of", async () => {
  const request = { ...DAY, model: { ...DAY.model, horizon: 15_000 }, strategies: ['asymptotic'], paths: 2500 };
  const expected = finalDeviation(DAY.model);
  const chosen = await runHere({ simulation: request });
  expect(chosen.warnings).toEqual([]);
  // The standard error is 1.4%.
  expect(Math.abs(chosen.strategies[0].finalInventory.std / expected - 1)).toBeLessThan(0.04);

  const coarse = await runHere({ simulation: { ...request, steps: 200, paths: 800 } });
  expect(coarse.strategies[0].finalInventory.std / expected).toBeLessThan(0.92);
  const advice = `or better ${chosen.spec.steps.toLocaleString('en')}.`;
  expect(coarse.warnings).toEqual([{ reason: 'too_few_steps', message: expect.stringContaining(advice) }]);
});

test.each([
  ['near the horizon', { model: { riskAversion: 30 } }],
  ['near the horizon', { model: { riskAversion: 0, inventoryLimit: 1 }, strategies: ['exact'] }],
  ['the variance moves', { model: { meanReversion: 20, volOfVariance: 8 } }],
  [
    'the impact moves',
    { variant: 'impact_stochastic', model: { impact: { size: 0.01, drift: 0, volatility: 2, correlation: 0 } } },
  ],
  ['crosses ticks', { model: { arrivalRate: 1000, riskAversion: 0.01 }, venue: { tickSize: 0.4 } }],
  ['one fill a side', { model: { arrivalRate: 1000 }, scheme: 'paper' }],
])('says what a long step misses: %s', async (cause, changes) => {
  const request = { preset: 'paper', state: START, paths: 1, ...changes };
  expect(stepsOf({ simulation: request })).toBeGreaterThan(200);
  const { warnings } = await runHere({ simulation: { ...request, steps: 100 } });
  expect(warnings).toEqual([{ reason: 'too_few_steps', message: expect.stringContaining(cause) }]);
});

test('a frontier takes the steps of its most averse point, and warns alike', async () => {
  const frontier = { ...DAY, riskAversions: [0.0001, 0.003], paths: 1 };
  expect(stepsOf({ frontier })).toBe(stepsOf({ simulation: DAY }));
  expect((await runHere({ frontier: { ...frontier, steps: 200 } })).warnings).toMatchObject([
    { reason: 'too_few_steps' },
  ]);
});

test('a job that fits the limit on work only with fewer steps runs with them, and says so', async () => {
  const { spec, warnings } = await runHere({ simulation: { ...DAY, paths: 2 } }, { maxPathSteps: 1000 });
  expect(spec.steps).toBe(500);
  expect(warnings).toMatchObject([{ reason: 'too_few_steps' }]);
});

test('quotes that never change, and a start at the horizon, need no more steps', () => {
  expect(stepsOf({ simulation: { ...DAY, strategies: ['inactive'] } })).toBe(200);
  expect(stepsOf({ simulation: { ...DAY, state: { ...DAY.state, time: 23_400 } } })).toBe(200);
});
