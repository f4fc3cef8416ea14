import { expect, test } from 'vitest';
import { backtest } from '../../../src/research/backtest/backtest.js';
import { calibrate } from '../../../src/research/calibration/calibrate.js';
import { marketOf, sweepRows } from '../calibration/markets.js';
import { stockModel } from './models.js';

const venue = { tickSize: 0.01 };

function quotesOf(rows, spec) {
  const quotes = [];
  backtest(marketOf(rows), spec, { onQuote: (quote) => quotes.push(quote) });
  return quotes;
}

test.each(['through', 'queue'])('changing later data changes no earlier quote, under the %s rule', (fillRule) => {
  const spec = {
    model: stockModel({ horizon: 80 }),
    venue: { ...venue, makerFeeRate: 1e-5, postOnly: true },
    strategies: ['closed_form', 'asymptotic', 'exact', 'symmetric', 'avellaneda_stoikov'],
    fillRule,
    varianceInterval: 1,
  };
  const rows = sweepRows({ seconds: 120 });
  const other = sweepRows({ seconds: 150, seed: 9, longRunVariance: 4e-4, arrivalRate: 5, tickSize: 0.001 });
  const original = quotesOf(rows, spec);
  for (const cut of [30.5, 100]) {
    const past = rows.filter(({ time }) => time <= cut);
    const before = (quotes) => JSON.stringify(quotes.filter(({ dataTime }) => dataTime <= cut));
    const changed = quotesOf([...past, ...other.filter(({ time }) => time > cut)], spec);
    expect(before(changed)).toBe(before(original));
    expect(before(quotesOf(past, spec))).toBe(before(original));
    expect(changed.at(-1).bid).not.toBe(original.at(-1).bid);
  }
  expect(new Set(original.map(({ inventory }) => inventory)).size).toBeGreaterThan(3);
  expect(new Set(original.map(({ variance }) => variance)).size).toBeGreaterThan(100);
});

test("where the model holds, a calibrated preset gets its predicted fills and the trader's position", () => {
  const market = { seconds: 12_000, volOfVariance: 0, maxSpreadTicks: 1, tickSize: 0.001, quoteRate: 2 };
  const { model, venue } = calibrate(marketOf(sweepRows(market)), { typicalPosition: 2, orderSize: 1 });
  const { strategies, warnings } = backtest(marketOf(sweepRows({ ...market, seed: 2 })), {
    model: stockModel(model),
    venue,
    strategies: ['asymptotic', 'symmetric'],
    fillRule: 'touch',
    latency: 0.001,
  });
  const [leaning, symmetric] = strategies;
  expect(Math.abs(leaning.fills / leaning.predictedFills - 1)).toBeLessThan(0.05);
  expect(Math.abs(leaning.inventory.rms / 2 - 1)).toBeLessThan(0.1);
  expect(leaning.inventory.rms).toBeLessThan(symmetric.inventory.rms / 1.5);
  // Orders carry no information here, so a fill keeps its edge.
  const [edge, , , later] = leaning.markOuts;
  expect(Math.abs(later.mean - edge.mean)).toBeLessThan(3 * later.standardError);
  expect(Math.abs(leaning.profit - leaning.spreadEarned)).toBeLessThan(3 * leaning.profitStandardError);
  expect(warnings).toEqual([]);
});

test('ν is tracked from a wrong start, and a model for other units is pointed out', () => {
  const data = marketOf(sweepRows({ seconds: 6000, volOfVariance: 0, arrivalRate: 0.1 }));
  const model = stockModel({ longRunVariance: 4e-3 });
  const { varianceCurve, warnings } = backtest(data, { model, venue, strategies: ['asymptotic'], varianceInterval: 3 });
  const late = varianceCurve.slice(-240);
  expect(varianceCurve[0]).toBe(4e-3);
  expect(Math.abs(late.reduce((sum, variance) => sum + variance) / late.length / 1e-4 - 1)).toBeLessThan(0.2);
  expect(warnings[0]).toMatch(/Check that the model is for this instrument/);
});

test.each([
  [{ strategies: ['asymptotic', 'closed_form'] }, /strategies\[1\] cannot be closed_form for an open-ended model/],
  [{ symmetricSpread: 1 }, /symmetricSpread needs the symmetric strategy/],
  [{ varianceInterval: 5, varianceHalfLife: 1 }, /varianceHalfLife must be at least varianceInterval/],
  [{ varianceInterval: 1e-15 }, /varianceInterval must be at least/],
  [{ model: stockModel({ variant: 'option_hedged', option: {} }) }, /variant must be a stock variant/],
])('a spec that cannot be replayed is refused: case %#', (overrides, message) => {
  const spec = { model: stockModel(), venue, strategies: ['asymptotic'], ...overrides };
  expect(() => backtest(marketOf(sweepRows({ seconds: 10 })), spec)).toThrow(message);
});
