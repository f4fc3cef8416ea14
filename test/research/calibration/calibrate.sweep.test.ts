import { describe, expect, test } from 'vitest';
import { calibrate } from '../../../src/research/calibration/calibrate.js';
import { SAMPLE_MARKET } from '../../../src/research/market-data/synthetic/synthetic-market.js';
import { marketOf, singlePrintRows, sweepRows, withBooksOffGrid } from './markets.js';

const expectWithin = (value, truth, share) => expect(Math.abs(value / truth - 1)).toBeLessThan(share);

describe('known parameters', () => {
  test('all come back from a long, noisy sample, within three standard errors', () => {
    const truth = { ...SAMPLE_MARKET, seconds: 100_000, quoteRate: 2, arrivalRate: 0.3, noise: 0.002 };
    const { model, venue, diagnostics } = calibrate(marketOf(sweepRows(truth)));
    for (const name of ['arrivalRate', 'arrivalDecay', 'longRunVariance']) expectWithin(model[name], truth[name], 0.1);
    const { variance, impact, ...estimates } = diagnostics.estimates;
    for (const [name, { value, standardError }] of Object.entries(estimates)) {
      expect(Math.abs(value - truth[name]), name).toBeLessThan(3 * standardError);
      expect(standardError / Math.abs(truth[name]), name).toBeLessThan(0.25);
      expect(model[name]).toBe(value);
    }
    expect(impact.identified).toBe(false);
    expect(venue).toEqual({ tickSize: 0.01 });
    expect(diagnostics.intensityFit.rSquared).toBeGreaterThan(0.99);
    expect(diagnostics.varianceFit.rSquared).toBeGreaterThan(0.9);
    expect(diagnostics.warnings).toEqual([]);
  });

  const coarse = { A: 1, k: 50, alpha: 1e-4, tick: 0.01, dt: 0.5, seconds: 10_000 };
  const busy = { A: 140, k: 1.5, alpha: 4, tick: 0.01, dt: 0.005, seconds: 60 };
  test.each([
    [coarse, [1, 2, 4, 6], 'hidden', 'floor', true],
    [coarse, [2], 'hidden', undefined, false],
    [coarse, [2], 'hidden', 'round', false],
    [coarse, [1, 2, 4, 6], 'floored', 'floor', false],
    [coarse, [3], 'floored', undefined, true],
    [coarse, [4], 'printed', undefined, false],
    [busy, [10], 'hidden', 'round', false],
    [busy, [2, 40], 'floored', 'ceil', true],
  ])('A, k and α within a tenth from single prints: case %#', (market, spreads, short, rounding, sides) => {
    const { model } = calibrate(marketOf(singlePrintRows({ ...market, spreads, short, rounding, sides })));
    expectWithin(model.arrivalRate, market.A, 0.1);
    expectWithin(model.arrivalDecay, market.k, 0.1);
    expectWithin(model.longRunVariance, market.alpha, 0.1);
  });

  test.each([
    ['floor', true, 1],
    ['floor', false, 4],
    ['round', true, 4],
    ['ceil', true, 1],
  ])('A and k when prints are on a grid (%s) and books are not: case %#', (rounding, atTouch, spread) => {
    const onGrid = singlePrintRows({ ...coarse, spreads: [spread], short: 'hidden', sides: true });
    const { model } = calibrate(marketOf(withBooksOffGrid(onGrid, coarse.tick, rounding, atTouch)));
    expectWithin(model.arrivalRate, coarse.A, 0.05);
    expectWithin(model.arrivalDecay, coarse.k, 0.05);
  });

  test('α withstands noise that multiplies the plain variance', () => {
    const { model, diagnostics } = calibrate(marketOf(sweepRows({ volOfVariance: 0, noise: 0.01, arrivalRate: 0.1 })));
    expect(diagnostics.varianceFit.signature[0].plain).toBeGreaterThan(4e-4);
    expectWithin(model.longRunVariance, 1e-4, 0.1);
  });
});
