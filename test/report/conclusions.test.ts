import { expect, test } from 'vitest';
import { backtestConclusion } from '../../src/report/results/backtest-conclusion.js';
import { frontierConclusion, simulationConclusion } from '../../src/report/results/experiment-conclusion.js';

const stretchAt = (...prices) => ({ bestBids: prices.map((price) => ({ price })), bestAsks: [] });
const edges = (total, standardError) => [{ horizon: 10, total, standardError }];
const LOSS = {
  strategy: 'STRATEGY_ASYMPTOTIC',
  profit: -1204,
  profitStandardError: 60,
  fills: 2000,
  volume: 200_000,
  edges: edges(-800, 200),
  stretch: stretchAt(180.01, 180.02),
};

test.each([
  [{}, 'lost 1,204 ± 60; a fill was worth −0.40 ± 0.10 cents a unit after 10 s, fees included. The fills lose by more'],
  [{ stretch: stretchAt(60_000, 60_000.5) }, 'a fill was worth −0.0040 ± 0.0010 a unit after 10 s'],
  [{ profit: 1204 }, /made 1,204 ± 60; .* The fills lose/],
  [{ edges: edges(390, 200) }, 'too near zero to tell'],
  [{ edges: edges(410, 200) }, 'The fills earn by more'],
  [{ fills: 0, profit: 0 }, 'made no trade, so it neither gained nor lost'],
  [{ fills: 0 }, 'lost 1,204 ± 60 on its starting position'],
  [{ edges: [], stretch: undefined }, 'in an earlier and more flattering replay'],
])("a backtest's conclusion: case %#", (changes, text) => {
  const strategies = [{ strategy: 'STRATEGY_INACTIVE' }, { ...LOSS, ...changes }];
  expect(backtestConclusion({ strategies, days: [] })).toMatch(text);
});

test('a simulation is compared with its best rival by the objective', () => {
  const first = { strategy: 'STRATEGY_CLOSED_FORM', profit: { mean: 64.86, standardError: 0.21, std: 6.697 } };
  const rival = (strategy, mean) => ({ strategy, differenceFromFirst: { objective: { mean, standardError: 0.1 } } });
  const conclusion = (...others) => simulationConclusion({ strategies: [first, ...others] });
  expect(conclusion()).toBe(
    'The closed_form strategy made 64.86 ± 0.21 on average, with a standard deviation of 6.7 between paths.',
  );
  expect(conclusion(rival('STRATEGY_SYMMETRIC', -3), rival('STRATEGY_EXACT', 1))).toMatch(
    'exact, does better by 1.00 ± 0.10.',
  );
  expect(conclusion(rival('STRATEGY_SYMMETRIC', -3))).toMatch('symmetric does worse by 3.00 ± 0.10.');
  expect(conclusion(rival('STRATEGY_EXACT', 0.15))).toMatch('exact cannot be told apart');
});

test('a frontier gives its two ends', () => {
  const point = (riskAversion, mean, value) => ({
    riskAversion,
    revenue: { mean, standardError: 1 },
    inventoryVariance: { value },
  });
  expect(frontierConclusion({ points: [point(1, 50, 4), point(0, 70, 100), point(0.1, 60, 25)] })).toBe(
    "At γ = 0, the expected revenue is 70.0 ± 1.0, and the position's value has a standard deviation of 10. At γ = 1, they are 50.0 ± 1.0 and 2.",
  );
});
