import { expect, it } from 'vitest';
import { rangeOf } from '../../../../src/models/core/state.js';
import { expectedIntegratedVariance } from '../../../../src/models/core/variance.js';
import { planPricer } from '../../../../src/models/options/plan-pricer.js';
import { zeroGreeks } from '../../../../src/models/options/pricer.js';
import { planRiskMoments, zeroMoments } from '../../../../src/models/options/risk/moments.js';
import { resolvePlan, runSolve } from '../../../../src/models/solvers.js';
import { optionModel, stateOf } from '../pricing-models.js';

const RANGE = rangeOf(stateOf());
const TOLERANCES = {
  h1: 0.02,
  h2: 0.02,
  m: 0.05,
  'the time value': 0.005,
  delta: 0.02,
  gamma: 0.05,
  varianceVega: 0.05,
  theta: 0.05,
};

const MOMENTS = {
  plan: planRiskMoments,
  read(moments, midPrice, variance, tau) {
    const out = zeroMoments();
    moments.at(stateOf({ midPrice, variance, time: 1 - tau }), out);
    return out;
  },
  shortfalls: (moments, variance, tau) => moments.shortfalls(stateOf({ variance, time: 1 - tau })),
};
const GREEKS = {
  plan: planPricer,
  read(pricer, moneyness, variance, life) {
    const out = zeroGreeks();
    pricer.greeks(moneyness, variance, life, out);
    const { price, ...greeks } = out;
    return { 'the time value': price - Math.max(moneyness, 0), ...greeks };
  },
  shortfalls: (pricer, variance, life) => pricer.shortfalls(variance, life),
};

it.each([
  { name: 'the paper', kind: MOMENTS, fields: {} },
  { name: 'full correlation', kind: MOMENTS, fields: { volOfVariance: 1.5, correlation: 1 } },
  { name: 'heavy tails', kind: MOMENTS, fields: { meanReversion: 1, volOfVariance: 8, correlation: -0.95 } },
  { name: 'a risk price', kind: GREEKS, fields: { volOfVariance: 1.5, option: { volatilityRiskPrice: 1.5 } } },
  { name: 'a negative risk price', kind: GREEKS, fields: { volOfVariance: 1.5, option: { volatilityRiskPrice: -5 } } },
])('each figure is within its tolerance, or within its stated error, with $name', ({ kind, fields }) => {
  const model = optionModel(fields);
  const plan = kind.plan(model, RANGE);
  const [solve] = plan.solves;
  const served = resolvePlan(plan);
  const finer = plan.build([runSolve({ ...solve, problem: { ...solve.problem, refinement: 2 } })]);
  let stated = 0;
  for (const variance of [50, 4, 0.4, 0.03, 0]) {
    for (const tau of [1, 0.37, 0.02, 1e-4]) {
      const deviation = Math.sqrt(expectedIntegratedVariance(model, variance, tau));
      const [got, expected] = [served, finer].map((table) =>
        Array.from({ length: 201 }, (_, i) => kind.read(table, ((i - 100) / 25) * deviation, variance, tau)),
      );
      const shortfalls = kind.shortfalls(served, variance, tau);
      stated += shortfalls.length;
      for (const name of Object.keys(got[0])) {
        const largest = Math.max(...expected.map((values) => Math.abs(values[name])));
        const error = Math.max(...got.map((values, i) => Math.abs(values[name] - expected[i][name]))) / largest;
        const shortfall = shortfalls.find((each) => each.name === name);
        expect(error, `${name} at ${variance}, ${tau}`).toBeLessThan(shortfall?.error ?? TOLERANCES[name]);
      }
    }
  }
  expect(stated).toBeGreaterThan(0);
});

it.each([
  { name: 'the paper', fields: {} },
  { name: 'fast reversion', fields: { meanReversion: 8, volOfVariance: 3 } },
  { name: 'no vol of variance', fields: { volOfVariance: 0 } },
  { name: 'a risk price', fields: { option: { volatilityRiskPrice: 1 } } },
])('finds no shortfall at ordinary variances with $name', ({ fields }) => {
  for (const kind of [MOMENTS, GREEKS]) {
    const table = resolvePlan(kind.plan(optionModel(fields), RANGE));
    for (const variance of [64, 4, 0.1]) {
      for (const tau of [1, 0.1, 1e-4, 1e-10, 0]) expect(kind.shortfalls(table, variance, tau)).toEqual([]);
    }
  }
});

it('finds no shortfall when the variance is 0 and stays there', () => {
  const model = optionModel({ meanReversion: 0, option: { volatilityRiskPrice: 1 } });
  for (const kind of [MOMENTS, GREEKS]) expect(kind.shortfalls(resolvePlan(kind.plan(model, RANGE)), 0, 1)).toEqual([]);
});
