import { describe, expect, test } from 'vitest';
import { backtest } from '../../../src/research/backtest/backtest.js';
import { marketOf } from '../calibration/markets.js';
import { stockModel } from './models.js';

const book = (time, bid, ask, size = 30) => ({ time, bid, ask, bidSize: size, askSize: size });
const sale = (time, price, size = 100) => ({ time, price, size, side: -1 });
const OPEN = book(0, 99, 101);
const CLOSE = book(10, 99, 101);

/** A dealer who bids the mid less 1 and asks the mid plus 1, for 10 units, a tenth of a second after each event. */
function replay(periods, overrides = {}) {
  const model = stockModel({ orderSize: 10, inventoryLimit: 20, arrivalRate: 2, arrivalDecay: 0.5 });
  const spec = { model, venue: {}, strategies: ['symmetric'], symmetricSpread: 2, latency: 0.1, ...overrides };
  return backtest(marketOf(...periods), spec).strategies[0];
}
const bought = (rows, overrides = {}) => replay([[OPEN, ...rows, CLOSE]], overrides).inventory.final;

describe('fills', () => {
  test('by default only a trade through the quote fills it', () => {
    expect(bought([sale(1, 99)])).toBe(0);
    expect(bought([sale(1, 98.5)])).toBe(10);
    expect(bought([sale(1, 99)], { fillRule: 'touch' })).toBe(10);
  });

  test('a print with no side fills the quote that it passes, and a stated buyer never fills a bid', () => {
    expect(bought([{ time: 1, price: 102, size: 100 }])).toBe(-10);
    expect(bought([{ time: 1, price: 98, size: 100, side: 1 }])).toBe(0);
  });

  test('a fill is no larger than the prints, and a sweep counts once', () => {
    const outcome = replay([[OPEN, sale(1, 98, 3), sale(1.0001, 97, 4), CLOSE]]);
    expect(outcome).toMatchObject({ volume: 7, fills: 1, bidFills: 1, askFills: 0 });
  });

  test('in the queue, the size shown on joining trades first; later size is behind, and cancellations help', () => {
    const queue = { fillRule: 'queue' };
    expect(bought([sale(1, 99, 20), sale(2, 99, 14)], queue)).toBe(4);
    expect(bought([book(1, 99, 101, 500), sale(2, 99, 34)], queue)).toBe(4);
    expect(bought([book(1, 99, 101, 5), sale(2, 99, 8)], queue)).toBe(3);
    expect(bought([sale(1, 99.5, 2)], { ...queue, symmetricSpread: 1 })).toBe(2);
    expect(bought([sale(1, 98, 1000)], { ...queue, symmetricSpread: 4 })).toBe(0);
  });

  test.each(['through', 'queue', 'touch'])(
    'a book that reaches the order fills all that is left, under %s',
    (fillRule) => {
      const { fillsByCause, spreadEarned } = replay([[OPEN, sale(1, 98, 3), book(2, 97, 99), book(30, 97, 99)]], {
        fillRule,
      });
      expect(fillsByCause).toEqual([
        { cause: 'at_price', fills: 0, volume: 0, edge: 0 },
        { cause: 'through', fills: 1, volume: 3, edge: -3 },
        { cause: 'crossed', fills: 1, volume: 7, edge: -7 },
      ]);
      expect(spreadEarned).toBe(10);
    },
  );

  test('of the books that share a time only the last counts, unless a trade lies between', () => {
    expect(bought([book(1, 97, 99), book(1, 99, 101)])).toBe(0);
    expect(bought([book(1, 97, 99), sale(1, 99.5), book(1, 99, 101)])).toBe(10);
  });

  test('a partly filled order keeps its place, and is not topped up', () => {
    const outcome = replay([[OPEN, sale(1, 99, 34), sale(2, 99, 100), CLOSE]], { fillRule: 'queue' });
    expect(outcome).toMatchObject({ volume: 10, fills: 2, messages: 3 });
  });

  test('the queue needs sizes', () => {
    const rows = [{ time: 0, bid: 99, ask: 101 }, sale(1, 99)];
    expect(() => replay([rows], { fillRule: 'queue' })).toThrow(/fillRule cannot be queue/);
  });

  test('the inventory limit holds', () => {
    expect(bought([sale(1, 98), sale(2, 98), sale(3, 98)])).toBe(20);
  });
});

describe('latency', () => {
  test('an order is not live until it arrives, nor replaced until the change does', () => {
    expect(bought([sale(0.05, 98)])).toBe(0);
    const falls = (time) => [book(1, 97, 100), sale(time, 98)];
    expect(bought(falls(1.1))).toBe(10);
    expect(bought(falls(1.05))).toBe(10);
    expect(bought(falls(1.15))).toBe(0);
  });

  test('an order takes effect after an event at its very time, whatever the rounding of the sum', () => {
    expect(0.7 + 0.1).toBeLessThan(0.8);
    expect(bought([book(0.7, 97, 100), sale(0.8, 98)])).toBe(10);
  });

  test('with no latency, a decision still waits for all of its moment', () => {
    expect(bought([sale(1, 98), sale(1, 98)], { latency: 0 })).toBe(10);
  });

  test('a filled side stays empty for the latency, whatever was already on its way', () => {
    expect(bought([book(0.95, 99.5, 101), sale(1, 98), sale(1.07, 98)])).toBe(10);
    expect(bought([sale(1, 98), sale(1.15, 98)])).toBe(20);
  });

  test('an order that would trade on arrival is refused', () => {
    const outcome = replay([[OPEN, book(0.05, 96, 98), sale(0.12, 96), book(10, 96, 98)]]);
    expect(outcome).toMatchObject({ rejectedOrders: 1, fills: 0 });
  });
});

describe('accounts', () => {
  // The mid falls to 96 and rises to 102, and the book never reaches a quote.
  const rows = [OPEN, sale(1, 90), book(1, 95, 97), book(5, 96, 108), book(10, 101, 103)];

  test('a worked example', () => {
    const outcome = replay([rows], { venue: { makerFeeRate: 0.01 }, markOutHorizons: [0, 2, 5, 20] });
    // The fee moves the bid to 98; ten units there cost a fee of 9.8, and are worth 96 and then 102.
    expect(outcome).toMatchObject({ spreadEarned: 20, positionProfit: 20, inventory: { final: 10, min: 0, max: 10 } });
    expect(outcome.fees).toBeCloseTo(9.8, 12);
    expect(outcome.profit).toBeCloseTo(10 * (102 - 98) - 9.8, 12);
    expect(outcome.maxDrawdown).toBeCloseTo(40, 12);
    expect(outcome.inventory.mean).toBeCloseTo(9, 12);
    expect(outcome.inventory.rms).toBeCloseTo(Math.sqrt(90), 12);
    expect(outcome.markOuts.map(({ mean }) => mean)).toEqual([2, -2, 4, undefined]);
    expect([outcome.profitCurve[0], outcome.profitCurve.at(-1)]).toEqual([0, outcome.profit]);
  });

  test('the edge is after fees, and a late fill is valued at the close', () => {
    const late = [OPEN, sale(1, 90), book(11, 100, 102), book(11.5, 100.5, 102.5), book(20, 101, 103)];
    const { edges, fees } = replay([late], { venue: { makerFee: 0.5 } });
    expect(fees).toBe(5);
    expect(edges.map(({ horizon, total }) => [horizon, total])).toEqual([
      [10, 10 * (101 - 98.5) - 5],
      [60, 10 * (102 - 98.5) - 5],
    ]);
    // One fill is all the evidence, so the error is as large as the edge.
    expect(edges[0].standardError).toBeCloseTo(20, 10);
  });

  test('predicted fills are the rate at the live distance over the live time', () => {
    const outcome = replay([[OPEN, CLOSE]]);
    expect(outcome.predictedFills).toBeCloseTo(2 * 9.9 * 2 * Math.exp(-0.5), 10);
    expect(outcome.averageSpread).toBeCloseTo(2, 12);
    expect(outcome.twoSidedShare).toBeCloseTo(0.99, 12);
  });

  test('a position is carried overnight, and orders are not', () => {
    const nextDay = [book(1000, 89, 91), sale(1000.01, 88), book(1010, 89, 91)];
    expect(replay([[OPEN, sale(1, 98), CLOSE], nextDay])).toMatchObject({ fills: 1, profit: 10 * (90 - 99) });
  });

  test('an inactive dealer earns what the starting position does', () => {
    const outcome = replay([rows], { strategies: ['inactive'], symmetricSpread: undefined, initialInventory: -5 });
    expect(outcome).toMatchObject({ profit: -10, fills: 0, predictedFills: 0, averageSpread: undefined });
  });
});
