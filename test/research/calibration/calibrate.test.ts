import { describe, expect, test } from 'vitest';
import { calibrate } from '../../../src/research/calibration/calibrate.js';
import { marketOf, singlePrintRows, sweepRows } from './markets.js';

const expectWithin = (value, truth, share) => expect(Math.abs(value / truth - 1)).toBeLessThan(share);
const CONSTANT_VARIANCE = { volOfVariance: 0, seconds: 8000 };
const rows = sweepRows(CONSTANT_VARIANCE);
const baseline = calibrate(marketOf(rows));
const changeTrades = (change) => rows.map((row) => ('price' in row ? { ...row, ...change(row) } : row));

describe('known parameters', () => {
  test('η comes back, and enters the model only on request', () => {
    const data = marketOf(sweepRows({ ...CONSTANT_VARIANCE, impact: 0.004 }));
    const plain = calibrate(data);
    expectWithin(plain.diagnostics.estimates.impact.value, 0.004, 0.1);
    expect(plain.variant).toBe('stock');
    expect(plain.model).not.toHaveProperty('impact');
    expect(calibrate(data, { includeImpact: true })).toMatchObject({
      variant: 'impact_constant',
      model: { impact: { size: plain.diagnostics.estimates.impact.value } },
    });
  });

  test('the current variance is that of the end of the data', () => {
    const loud = sweepRows({ volOfVariance: 0, longRunVariance: 9e-4, seconds: 2000, seed: 2 });
    const later = loud.map((row) => ({ ...row, time: row.time + 86_400 }));
    const { state, model } = calibrate(marketOf(rows, later));
    expectWithin(state.variance, 9e-4, 0.35);
    // The jump between the two days is no part of α.
    expectWithin(model.longRunVariance, 0.8 * 1e-4 + 0.2 * 9e-4, 0.1);
  });
});

describe('what must not matter', () => {
  const expectSameFlow = ({ model }, share) => {
    expectWithin(model.arrivalRate, baseline.model.arrivalRate, share);
    expectWithin(model.arrivalDecay, baseline.model.arrivalDecay, share);
  };

  test('multiplying all sizes changes neither A nor k, nor the quotes at the same number of orders', () => {
    const { model } = calibrate(marketOf(changeTrades(({ size }) => ({ size: size * 1000 }))));
    expect([model.arrivalRate, model.arrivalDecay]).toEqual([baseline.model.arrivalRate, baseline.model.arrivalDecay]);
    expect(model.orderSize).toBe(1000 * baseline.model.orderSize);
    expectWithin(model.riskAversion * 1000, baseline.model.riskAversion, 1e-12);
  });

  test('a missing side column', () => expectSameFlow(calibrate(marketOf(changeTrades(() => ({ side: 0 })))), 1e-12));

  test('whether a quote that shares the time of a trade is its consequence or the book that it met', () => {
    // The reader gives each trade the last book with an earlier time. `shared` picks the row that gets its time.
    const withSharedTimes = (shared) => {
      const data = marketOf(rows);
      const { trades, quotes } = data;
      for (let print = 0; print < trades.time.length; print++) {
        const book = trades.book[print];
        const alone = trades.book[print - 1] !== book && trades.book[print + 1] !== book;
        if (!alone || book === 0 || book + 1 === quotes.time.length) continue;
        trades.time[print] = quotes.time[book + shared];
        trades.book[print] = book + shared - 1;
      }
      return calibrate(data);
    };
    const [met, consequence] = [0, 1].map(withSharedTimes);
    expectSameFlow(met, 0.002);
    expectSameFlow(consequence, 0.002);
    expect(met.diagnostics.warnings.join()).toMatch(/quote that shares their time/);
    expect(consequence.diagnostics.warnings).toEqual([]);
  });

  test('one print at ten times the price', () => {
    const bad = rows.find((row) => row.side > 0 && row.time > 100);
    expectSameFlow(calibrate(marketOf(changeTrades((row) => (row === bad ? { price: 1000 } : {})))), 0.01);
  });

  test.each([1e-6, 3, 3.125, 1000])('a price unit of %d', (unit) => {
    const scaled = rows.map((row) =>
      'price' in row ? { ...row, price: row.price * unit } : { ...row, bid: row.bid * unit, ask: row.ask * unit },
    );
    const { model, venue } = calibrate(marketOf(scaled));
    expectWithin(venue.tickSize, 0.01 * unit, 1e-12);
    expectWithin(model.arrivalRate, baseline.model.arrivalRate, 1e-6);
    expectWithin(model.arrivalDecay * unit, baseline.model.arrivalDecay, 1e-6);
    expectWithin(model.longRunVariance / unit ** 2, baseline.model.longRunVariance, 1e-6);
  });
});

describe('what the data do not show', () => {
  test('a constant variance gives θ = ξ = ρ = 0, and says why', () => {
    expect(baseline.model).toMatchObject({ meanReversion: 0, volOfVariance: 0, correlation: 0 });
    expect(baseline.diagnostics.estimates.meanReversion).toMatchObject({
      identified: false,
      note: expect.stringContaining('θ, ξ and ρ are 0'),
    });
    expectWithin(baseline.state.variance, 1e-4, 0.1);
  });

  test('trades that never pass the touch give quotes at the touch', () => {
    const market = { A: 1, k: 5000, alpha: 1e-4, tick: 0.01, dt: 1, seconds: 2000, spreads: [2], short: 'floored' };
    const { model, diagnostics } = calibrate(marketOf(singlePrintRows(market)));
    expect(diagnostics.estimates.arrivalDecay.identified).toBe(false);
    expectWithin(1 / model.arrivalDecay, 0.01, 1e-6);
    expectWithin(model.arrivalRate / Math.E, 1, 0.05);
  });

  test('orders that pay any spread are fitted by their distance alone', () => {
    const market = { A: 1, k: 300, alpha: 1e-4, tick: 0.01, dt: 1, seconds: 6000, short: 'printed', sides: true };
    let book = { bid: 0, ask: 0 };
    // Half of the books are 2 ticks wide, a quarter 4, and so on; every order takes the touch, and a tenth go one past.
    const spreads = Array.from({ length: 255 }, (_, i) => 2 * (8 - Math.floor(Math.log2(i + 1))));
    const paying = singlePrintRows({ ...market, spreads }).map((row, i) => {
      if (!('price' in row)) book = row;
      else row.price = (row.side > 0 ? book.ask : book.bid) + (i % 10 === 0 ? row.side * 0.01 : 0);
      return row;
    });
    const { model, diagnostics } = calibrate(marketOf(paying));
    expect(diagnostics.intensityFit.method).toBe('beyond_typical_touch');
    expectWithin(model.arrivalDecay, Math.LN2 / 0.01, 0.1);
  });

  test('too few trades, or a mid that stands still, is an error', () => {
    expect(() => calibrate(marketOf(rows.slice(0, 150)))).toThrow(/at least 50 orders.*too few trades.*trades\.csv/);
    expect(() => calibrate(marketOf(rows.slice(0, 1)))).toThrow(expect.objectContaining({ reason: 'TOO_FEW_TRADES' }));
    const still = sweepRows({ seconds: 500, longRunVariance: 0, maxSpreadTicks: 1 });
    expect(() => calibrate(marketOf(still))).toThrow(expect.objectContaining({ reason: 'TOO_FEW_PRICE_CHANGES' }));
  });

  test('a sample that is barely enough has no number that is not finite', () => {
    for (let seed = 0; seed < 60; seed++) {
      const market = { seed, seconds: 70 + seed, quoteRate: 0.7 + (seed % 3), noise: 0.02 * (seed % 4) };
      const result = calibrate(marketOf(sweepRows(market)));
      JSON.stringify(result, (key, value) => {
        if (typeof value === 'number') expect(Number.isFinite(value), `${key} at seed ${seed}`).toBe(true);
        return value;
      });
      expect(result.state.variance).toBeGreaterThan(0);
      expect(result.diagnostics.warnings[0]).toMatch(/cover only/);
    }
  });

  test.each([
    [10, 1, /buy below the mid/],
    [1000, 0, /same side of the mid/],
  ])('trades that are %d s late are pointed out', (lag, sides, found) => {
    const late = changeTrades(({ time, side }) => ({ time: time + lag, side: side * sides }));
    const shifted = late.filter(({ time }) => time < 8000).sort((a, b) => a.time - b.time);
    const [warning] = calibrate(marketOf(shifted)).diagnostics.warnings;
    expect(warning).toMatch(/do not seem to belong with these quotes/);
    expect(warning).toMatch(found);
  });

  test('times in whole seconds, idle hours, one-sided flow and missing sizes each get a warning', () => {
    const warningsOf = (changed) => calibrate(marketOf(changed)).diagnostics.warnings.join();
    expect(warningsOf(rows.map((row) => ({ ...row, time: Math.floor(row.time) })))).toMatch(/only as fine as 1 s/);
    expect(warningsOf(rows.filter((row) => !('price' in row) || row.time > 4000))).toMatch(/Hardly anything trades/);
    expect(warningsOf(rows.filter((row) => row.side !== 1 || row.time % 2 < 1))).toMatch(/6\d% .* are sellers/);
    expect(warningsOf(changeTrades(() => ({ size: Number.NaN })))).toMatch(/no sizes/);
  });
});
