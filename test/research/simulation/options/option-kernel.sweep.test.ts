import { describe, test } from 'vitest';
import { expectKernelToFollow, optionSetup } from './both-simulators.js';

const HEDGED = { variant: 'option_hedged', riskAversion: 10 };
const DAY = {
  horizon: 23_400,
  meanReversion: 1e-3,
  longRunVariance: 1e-4,
  volOfVariance: 2e-4,
  arrivalRate: 0.02,
  arrivalDecay: 50,
  riskAversion: 0.01,
};

describe.each(['paper', 'continuous'])('the kernel follows the plain option simulator in the %s scheme', (scheme) => {
  test.each([
    ['a put that outlives the horizon', 'asymptotic', { option: { type: 'put', maturity: 1.05, strike: 101 } }],
    ['a wild variance', 'closed_form', { model: { volOfVariance: 3, correlation: -1, meanReversion: 0.5 }, steps: 12 }],
    ['a variance that can die', 'symmetric', { model: { meanReversion: 0, volOfVariance: 3 }, steps: 12 }],
    ['a constant variance', 'asymptotic', { model: { volOfVariance: 0 } }],
    ['a variance premium', 'closed_form', { model: HEDGED, option: { variancePremium: 0.8 } }],
    ['a price of risk', 'symmetric', { model: HEDGED, option: { volatilityRiskPrice: 1.5 } }],
    ['a strike out of reach', 'closed_form', { option: { strike: 300 } }],
    [
      'an order size and no limit',
      'closed_form',
      { model: { orderSize: 0.1, inventoryLimit: Infinity }, state: { inventory: 3 } },
    ],
    ['a day', 'asymptotic', { model: DAY, option: { maturity: 117_000 }, state: { variance: 1e-4 }, steps: 700 }],
  ])('%s, %s', (_name, strategy, changes) => {
    expectKernelToFollow(optionSetup(strategy, { scheme, ...changes }), 61);
  });
});
