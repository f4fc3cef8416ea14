import { describe, expect, it } from 'vitest';
import { rangeOf } from '../../../../src/models/core/state.js';
import { planRiskMoments, zeroMoments } from '../../../../src/models/options/risk/moments.js';
import { momentsAt, optionModel, stateOf } from '../pricing-models.js';

// For a small ξ the Greeks are Bachelier's, and at the money M = −γξ² ∫ (τ − u)^(3/2) (τ + u)^(−1/2) du / 16π.
it.each([1, 1e-3, 1e-9])('has the M of the normal limit at a life of %d', (life) => {
  const model = optionModel({ meanReversion: 0, volOfVariance: 1e-4, riskAversion: 1 });
  const time = 1 - life;
  const expected = (-1e-8 * (1 - time) ** 2 * ((3 * Math.PI) / 4 - 2)) / (16 * Math.PI);
  expect(momentsAt(model, { time }).m / expected).toBeCloseTo(1, 3);
});

it('is a share or nothing far from the strike, and nothing at the horizon', () => {
  const put = optionModel({ option: { type: 'put' } });
  const share = (sign) => ({
    h1: expect.closeTo(-0.4 * sign, 7),
    h2: expect.closeTo(-0.2, 7),
    m: expect.closeTo(0, 12),
  });
  expect(momentsAt(optionModel(), { midPrice: 1e9 })).toEqual(share(1));
  expect(momentsAt(put, { midPrice: -1e9 })).toEqual(share(-1));
  expect(momentsAt(put, { midPrice: 1e9 }).h2).toBeCloseTo(0, 10);
  expect(momentsAt(put, { time: 1 })).toEqual(zeroMoments());
  expect(momentsAt(optionModel({ meanReversion: 0, volOfVariance: 0 }), { variance: 0 })).toEqual(zeroMoments());
});

describe('the plan', () => {
  const keyOf = (fields, state) => planRiskMoments(optionModel(fields), rangeOf(stateOf(state))).solves[0].key;

  it('shares one solve between mids, ordinary states, strikes, types and risk aversions', () => {
    const other = { riskAversion: 7, arrivalRate: 1, variant: 'option_hedged', option: { type: 'put', strike: 55 } };
    for (const state of [{ midPrice: 1e4 }, { variance: 0 }, { variance: 60 }, { time: 0.9999 }, { time: 1 }]) {
      expect(keyOf(other, state)).toBe(keyOf());
    }
  });

  it('solves again for another variance tier, maturity or premium', () => {
    const keys = [
      keyOf(),
      keyOf({}, { variance: 70 }),
      keyOf({ option: { maturity: 2 } }),
      keyOf({ option: { variancePremium: 1 } }),
    ];
    expect(new Set(keys).size).toBe(keys.length);
  });

  it('refuses an oversized problem', () => {
    expect(() => keyOf({ option: { variancePremium: -60 } })).toThrow(
      expect.objectContaining({ status: 'INVALID_ARGUMENT', reason: 'PROBLEM_TOO_LARGE' }),
    );
  });
});
