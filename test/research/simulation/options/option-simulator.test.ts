import { describe, expect, it } from 'vitest';
import type { Distribution } from '../../../../src/research/simulation/index.js';
import { optionModel, stateOf } from '../../../models/options/exact/models.js';
import { expectMean, HEDGED, run } from './runs.js';

describe('a quoting dealer', () => {
  it('bears risk within a step: the variance of its gain is its quadratic variation', async () => {
    const model = optionModel({ inventoryLimit: 3, arrivalRate: 200 }, { strike: 98 });
    const spreads = { symmetricSpread: 1, symmetricOptionSpread: 1 };
    const [{ revenue, objective, inventoryValue }] = await run(model, ['symmetric'], { ...spreads, steps: 10 });
    expect(Math.abs((0.1 * inventoryValue.std ** 2) / (revenue.mean - objective.mean) - 1)).toBeLessThan(0.1);
  });

  it.each(['continuous', 'paper'] as const)('fills each leg at its own rate in the %s scheme', async (scheme) => {
    const model = optionModel({ inventoryLimit: Infinity }, { arrivalRate: 6, arrivalDecay: 3 });
    const spreads = { symmetricSpread: 1, symmetricOptionSpread: 0.4 };
    const [{ bidFills, askFills, option, averageSpread }] = await run(model, ['symmetric'], {
      ...spreads,
      scheme,
      paths: 1000,
    });
    for (const fills of [bidFills, askFills]) expectMean(fills, 20 * Math.exp(-0.75));
    for (const fills of [option?.bidFills, option?.askFills]) expectMean(fills as Distribution, 6 * Math.exp(-0.6));
    expect([averageSpread, option?.averageSpread]).toEqual([1, expect.closeTo(0.4, 9)]);
  });

  it.each(['continuous', 'paper'] as const)('keeps to both limits, on one market, in the %s scheme', async (scheme) => {
    const model = optionModel({ orderSize: 10, inventoryLimit: 25, riskAversion: 0.001 }, { inventoryLimit: 10 });
    const results = await run(model, ['closed_form', 'symmetric'], { scheme, paths: 20, samplePaths: 20 });
    const [first, second] = results.map(({ samplePaths }) => samplePaths.flatMap(({ points }) => points));
    expect(second.map(({ optionMid }) => optionMid)).toEqual(first.map(({ optionMid }) => optionMid));
    expect(new Set(second.map(({ inventory }) => inventory))).toEqual(new Set([-20, -10, 0, 10, 20]));
    expect(new Set(second.map(({ optionInventory }) => optionInventory))).toEqual(new Set([-10, 0, 10]));
    for (const point of second) expect(point.optionBid === undefined).toBe(point.optionInventory === 10);
  });

  it.each(['continuous', 'paper'] as const)('says how many fills were at no price in the %s scheme', async (scheme) => {
    const shareAt = async (strike) => {
      const changes = { scheme, paths: 50, symmetricOptionSpread: 1 };
      const [{ option, nonPositiveFillFraction }] = await run(optionModel(HEDGED, { strike }), ['symmetric'], changes);
      const [bids, asks] = [option?.bidFills.mean ?? 0, option?.askFills.mean ?? 0];
      return [nonPositiveFillFraction, bids / (bids + asks)];
    };
    // Every bid for a worthless option is negative, and no ask is.
    const [worthless, bidShare] = await shareAt(200);
    expect(worthless).toBeCloseTo(bidShare, 12);
    expect((await shareAt(50))[0]).toBe(0);
  });

  it('holds −q°Δ shares, and ends with the option at its payoff', async () => {
    const state = stateOf({ inventory: 7, optionInventory: 1 });
    const [result] = await run(optionModel(HEDGED), ['closed_form'], { state, paths: 10, samplePaths: 10 });
    expect(result.inventoryCurve.mean[0]).toBeCloseTo(-0.482578, 5);
    expect([result.averageSpread, result.bidFills.mean]).toEqual([undefined, 0]);
    for (const { points } of result.samplePaths) {
      const { mid, optionMid, inventory, optionInventory = 0 } = points[50];
      expect(optionMid).toBeCloseTo(Math.max(mid - 100, 0), 12);
      expect(inventory).toBeCloseTo(mid > 100 ? -optionInventory : 0, 12);
    }
  });

  it.each([
    ['at the horizon', {}, { time: 1 }],
    ['with no variance', { longRunVariance: 0 }, { variance: 0 }],
    ['with no variance, hedged', { ...HEDGED, meanReversion: 0 }, { variance: 0 }],
  ])('bears no risk %s', async (_, changes, state) => {
    const model = optionModel({ inventoryLimit: 1, ...changes });
    const spec = { state: stateOf({ optionInventory: 1, ...state }), paths: 20, samplePaths: 1 };
    for (const { objective, revenue, inventoryValue } of await run(model, ['exact', 'asymptotic'], spec)) {
      expect(objective.mean).toBe(revenue.mean);
      expect(inventoryValue.std).toBe(0);
    }
  });

  it('refuses avellaneda_stoikov', async () => {
    await expect(run(optionModel(), ['avellaneda_stoikov'])).rejects.toThrow(/avellaneda_stoikov/);
  });
});
