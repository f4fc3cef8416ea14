import { expect, test } from 'vitest';
import { closedDistances } from '../../../src/models/core/policy.js';
import { rangeOf } from '../../../src/models/core/state.js';
import { planPolicy } from '../../../src/models/plan-policy.js';
import { resolvePlan } from '../../../src/models/solvers.js';
import { checkSizing, suggestSizing } from '../../../src/research/calibration/position-sizing.js';
import { stockModel } from '../backtest/models.js';

const market = { arrivalRate: 0.4, arrivalDecay: 60, longRunVariance: 9e-5 };

test.each([
  [100, 300],
  [0.02, 0.2],
  [5, 5],
])('with orders of %d, the quotes hold the position at a typical %d', (orderSize, typicalPosition) => {
  const { riskAversion } = suggestSizing({ typicalPosition }, orderSize, market);
  const state = { midPrice: 100, variance: 9e-5, inventory: 0, optionInventory: 0, time: 0, impact: 0 };
  const policy = resolvePlan(
    planPolicy(stockModel({ ...market, riskAversion, orderSize }), 'asymptotic', rangeOf(state)),
  );
  const distancesAt = (orders) => {
    const distances = closedDistances();
    policy.distances({ ...state, inventory: orders * orderSize }, distances);
    return distances;
  };
  // The stationary law of the position, from the balance of fills between each q and q + 1.
  let [weight, total, squares] = [1, 1, 0];
  for (let q = 0; q < 100; q++) {
    weight *= Math.exp(-60 * (distancesAt(q).bid - distancesAt(q + 1).ask));
    total += 2 * weight;
    squares += 2 * weight * (q + 1) ** 2;
  }
  expect((orderSize * Math.sqrt(squares / total)) / typicalPosition).toBeCloseTo(1, 5);
});

test('the default is three orders with a limit of twelve, and γ gives the position back', () => {
  const sizing = suggestSizing({}, 0.1, market);
  expect(sizing).toMatchObject({ orderSize: 0.1, typicalPosition: 0.3, inventoryLimit: 1.2 });
  expect(suggestSizing({ riskAversion: sizing.riskAversion }, 0.1, market).typicalPosition).toBeCloseTo(0.3, 12);
});

test('a small position or limit shrinks what was not given', () => {
  expect(suggestSizing({ typicalPosition: 10 }, 100, market)).toMatchObject({ orderSize: 10, inventoryLimit: 40 });
  expect(suggestSizing({ inventoryLimit: 400 }, 100, market)).toMatchObject({ orderSize: 100, typicalPosition: 100 });
});

test.each([
  [{ typicalPosition: 1, riskAversion: 1 }, /riskAversion follows from typicalPosition/],
  [{ typicalPosition: 1, orderSize: 10 }, /typicalPosition must be at least half of orderSize/],
  [{ inventoryLimit: 1, orderSize: 10 }, /inventoryLimit must be at least orderSize/],
])('%o is refused', (options, message) => expect(() => checkSizing(options)).toThrow(message));
