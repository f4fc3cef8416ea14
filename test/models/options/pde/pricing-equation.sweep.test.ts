import { expect, it } from 'vitest';
import { rangeOf } from '../../../../src/models/core/state.js';
import { planPricer } from '../../../../src/models/options/plan-pricer.js';
import { zeroGreeks } from '../../../../src/models/options/pricer.js';
import { runSolve } from '../../../../src/models/solvers.js';
import { bachelier, greeksOf, monteCarlo, optionModel, stateOf } from '../pricing-models.js';

const RANGE = rangeOf(stateOf());

it.each([
  { variancePremium: 0.8, volatilityRiskPrice: 0 },
  { variancePremium: 0, volatilityRiskPrice: 2 },
  { variancePremium: 0, volatilityRiskPrice: -3 },
])('agrees with Monte Carlo at %o', (option) => {
  const model = optionModel({ volOfVariance: 1, correlation: -0.3, meanReversion: 0.5, option });
  const premiumOf = (nu) => option.variancePremium * nu + Math.sqrt(0.91 * nu) * option.volatilityRiskPrice;
  const run = { moneyness: -1, variance: 4, paths: 40_000, steps: 100, timeOf: () => 1 };
  const { mean, error } = monteCarlo(model, premiumOf, run, (x, _, spread) => bachelier(x, spread));
  expect(Math.abs(greeksOf(model)(-1, 4, 1).price - mean)).toBeLessThan(3.5 * error);
});

it.each([
  { variance: 4, tolerance: 2e-5 },
  { variance: 0.4, tolerance: 1e-4 },
  { variance: 0, tolerance: 2e-3 },
])('converges under refinement, right up to expiry, at variance $variance', ({ variance, tolerance }) => {
  const model = optionModel({ volOfVariance: variance === 0 ? 0.5 : 1.5, option: { volatilityRiskPrice: 1.5 } });
  const plan = planPricer(model, RANGE);
  const [solve] = plan.solves;
  const fine = plan.build([runSolve({ ...solve, problem: { ...solve.problem, refinement: 2 } })]);
  const expected = zeroGreeks();
  for (const life of [1, 0.3, 1e-2, 1e-5, 1e-9]) {
    const deviation = Math.sqrt(variance * life + 0.04 * life * life);
    for (let y = -4; y < 4; y += 0.3) {
      fine.greeks(y * deviation, variance, life, expected);
      expect(Math.abs(greeksOf(model)(y * deviation, variance, life).price - expected.price)).toBeLessThan(
        tolerance * deviation,
      );
    }
  }
});
