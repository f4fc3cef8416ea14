import { describe, expect, test } from 'vitest';
import { quote, quotePortfolio } from '../../../src/index.js';
import { SeededRandom } from '../../../src/numerics/seeded-random.js';
import { BTC, btcOption, randomBook, STOCKS, stock } from './books.js';
import { denseDistances, unitCovariances } from './dense.js';

/** With the price rules out of the way, each instrument's [bid, ask] distance. */
const distancesOf = (request) =>
  quotePortfolio({ ...request, venue: { minPrice: -1e30 } }).results.map(
    ({ quote }) => quote && [quote.bid?.distance, quote.ask?.distance],
  );
const bookAt = (seed, underlyings = 4, instruments = 9) => {
  const random = new SeededRandom(seed);
  return randomBook(() => random.uniform(), underlyings, instruments);
};
const SEEDS = [1, 2, 3, 4, 5, 6];

/** Deep skews can meet an option's bounds, which move the price but not the model's distance. */
function expectClose(actual, expected, tolerance = 1e-10) {
  expect(actual.filter(Boolean).length).toBeGreaterThan(0);
  for (const [index, pair] of actual.entries()) {
    const scale = pair && Math.abs(pair[0]) + Math.abs(pair[1]);
    for (const side of pair ? [0, 1] : []) {
      expect(Math.abs(pair[side] - expected[index][side]) / scale).toBeLessThan(tolerance);
    }
  }
}

test.each(SEEDS)('book %i has the quotes of the dense Riccati equation', (seed) => {
  const request = { ...bookAt(seed), horizonSeconds: 60 };
  expectClose(distancesOf(request), denseDistances(request, 300), 1e-6);
});

test.each([undefined, 20])('one stock has the quotes of the asymptotic method (horizon %s)', (horizonSeconds) => {
  const [underlying] = STOCKS;
  const instrument = stock(underlying, { inventory: -350 });
  const venue = { tickSize: 0.001, levels: 3, makerFee: 0.002 };
  const request = { riskAversion: 0.002, horizonSeconds, secondsPerYear: 5_896_800, venue };
  const [result] = quotePortfolio({ ...request, underlyings: [underlying], instruments: [instrument] }).results;
  const variance = (150 * 0.25) ** 2 / 5_896_800;
  const { orderSize, arrivalRate, arrivalDecay } = instrument;
  const model = {
    ...{ riskAversion: 0.002, orderSize, arrivalRate, arrivalDecay, clearingFee: 0, inventoryLimit: 5000 },
    ...{ meanReversion: 0, longRunVariance: variance, volOfVariance: 0, correlation: 0 },
    ...(horizonSeconds ? { horizon: horizonSeconds } : { openEnded: true }),
  };
  const state = { midPrice: 150, variance, inventory: -350, time: 0 };
  const single = quote({ variant: 'stock', method: 'asymptotic', model, venue, state }).stock;
  const rounded = (leg) =>
    JSON.stringify(leg, (_, value) => (typeof value === 'number' ? value.toPrecision(11) : value));
  expect(rounded(result.quote)).toBe(rounded(single));
});

describe.each(SEEDS)('book %i keeps its quotes', (seed) => {
  const book = { ...bookAt(seed, 6, 14), horizonSeconds: seed % 2 ? undefined : 300 };
  const distances = distancesOf(book);

  test('in another order', () => {
    const [underlyings, instruments] = [book.underlyings.toReversed(), book.instruments.toReversed()];
    expectClose(distancesOf({ ...book, underlyings, instruments }).reverse(), distances);
  });

  test('with each instrument split in two, which share its flow and its position', () => {
    const part = (share, held) => (one) => ({
      ...{ ...one, id: `${one.id}/${share}`, inventory: held * one.inventory },
      arrivalRate: one.arrivalRate && share * one.arrivalRate,
    });
    const instruments = [...book.instruments.map(part(0.3, 1.5)), ...book.instruments.map(part(0.7, -0.5))];
    expectClose(distancesOf({ ...book, instruments }), [...distances, ...distances]);
  });

  test('in cents, in minutes and in contracts of another size', () => {
    const inMinutes = { secondsPerYear: 525_600, horizonSeconds: book.horizonSeconds && book.horizonSeconds / 60 };
    const underlyings = book.underlyings.map((one) => ({ ...one, midPrice: 100 * one.midPrice }));
    const instruments = book.instruments.map(({ option, arrivalRate, arrivalDecay, ...one }) => ({
      ...{ ...one, multiplier: one.multiplier / 7, inventory: 7 * one.inventory, orderSize: 7 * one.orderSize },
      ...(arrivalRate && { arrivalRate: 60 * arrivalRate, arrivalDecay: arrivalDecay / 100 }),
      option: option && { ...option, strike: 100 * option.strike },
    }));
    const changed = { ...book, ...inMinutes, riskAversion: book.riskAversion / 100, underlyings, instruments };
    expectClose(
      distancesOf(changed).map((pair) => pair?.map((cents) => cents / 100)),
      distances,
    );
  });
});

test('perfectly correlated underlyings are quoted as one', () => {
  const instruments = [stock(STOCKS[0], { inventory: 300 }), stock(STOCKS[0], { id: 'twin', arrivalRate: 0.01 })];
  const one = { riskAversion: 0.002, underlyings: [STOCKS[0]], instruments };
  const two = {
    ...{ ...one, underlyings: [STOCKS[0], { ...STOCKS[0], id: 'twin' }] },
    correlations: [{ first: 'A', second: 'twin', value: 1 }],
    instruments: [instruments[0], { ...instruments[1], underlying: 'twin' }],
  };
  expectClose(distancesOf(two), distancesOf(one));
});

test('beside a far faster stock, a slow one leans only against the risk that the fast one cannot take', () => {
  const slow = stock(STOCKS[1], { inventory: 200, arrivalRate: 1e-6 });
  const correlations = [{ first: 'A', second: 'B', value: 0.8 }];
  const instruments = [slow, stock(STOCKS[0], { arrivalRate: 1e18, inventory: 500 })];
  const pair = { riskAversion: 1e-6, underlyings: STOCKS.slice(0, 2), correlations, instruments };
  const residual = { riskAversion: 1e-6, underlyings: [{ ...STOCKS[1], volatility: 0.4 * 0.6 }], instruments: [slow] };
  expectClose(distancesOf(residual), distancesOf(pair), 1e-9);
});

test('open-ended, a held risk that no quoted instrument carries moves nothing', () => {
  const instruments = [stock(STOCKS[0], { inventory: 100 })];
  const book = { riskAversion: 0.002, underlyings: STOCKS, instruments };
  const held = { ...book, instruments: [...instruments, { underlying: 'B', inventory: 1e6 }] };
  expect(distancesOf(held)).toEqual([...distancesOf(book), undefined]);
});

test('a ladder level is the quote after the levels before it have filled', () => {
  const book = (inventory, levels) => ({
    ...{ riskAversion: 0.001, underlyings: [BTC], venue: { levels } },
    instruments: [btcOption('call', 60000, 0.25, { inventory, inventoryLimit: 3 }), btcOption('put', 55000, 0.1)],
  });
  const { bidLevels, withheld } = quotePortfolio(book(0, 5)).results[0].quote;
  const after = [0, 1, 2].map((inventory) => quotePortfolio(book(inventory, 0)).results[0].quote.bid.price);
  expect(bidLevels.map(({ price }) => price)).toEqual(after.map((price) => expect.closeTo(price, 8)));
  expect(withheld[0]).toMatchObject({ side: 'bid', level: 4, reason: 'inventory_limit' });
});

test.each([4, 0.6, 0])('past a limit of %s, only the way back is quoted, and ever more keenly', (inventoryLimit) => {
  const results = [4.5, 5, 9].map((inventory) => {
    const instruments = [btcOption('call', 60000, 0.25, { inventory, inventoryLimit })];
    return quotePortfolio({ riskAversion: 1e-5, underlyings: [BTC], instruments }).results[0];
  });
  for (const { quote, warnings } of results) {
    expect([quote.bid, warnings.at(-1).reason]).toEqual([undefined, 'past_inventory_limit']);
  }
  const asks = results.map(({ quote }) => quote.ask.price);
  expect(asks).toEqual(asks.toSorted((a, b) => b - a));
});

describe.each(SEEDS)('the risk of book %i', (seed) => {
  const book = bookAt(seed);
  const { risk, results } = quotePortfolio(book);
  const units = book.instruments.map(({ inventory, multiplier }) => inventory * multiplier);

  test('is the sum over its positions', () => {
    const variance = unitCovariances(book).reduce(
      (sum, row, i) => sum + units[i] * row.reduce((inner, value, j) => inner + value * units[j], 0),
      0,
    );
    expect(risk.riskPerRootDay).toBeCloseTo(Math.sqrt(variance / 365), 9);
    for (const [place, { id, deltaHedged }] of book.underlyings.entries()) {
      const total = (greek) =>
        book.instruments.reduce((sum, one, i) => sum + (one.underlying === id ? units[i] * greek(results[i]) : 0), 0);
      expect(risk.underlyings[place]).toMatchObject({
        id,
        delta: expect.closeTo(
          total(({ delta = 1 }) => delta),
          9,
        ),
        vega: expect.closeTo(
          total(({ vega = 0 }) => vega),
          9,
        ),
        assumedHedge: expect.closeTo(deltaHedged ? -total(({ delta = 0 }) => delta) : 0, 9),
      });
    }
  });

  test('is least at the hedge', () => {
    const riskWith = (moved, by) => {
      const hedges = risk.underlyings.map(({ id, minimumVarianceHedge }) => ({
        underlying: id,
        inventory: minimumVarianceHedge + (id === moved ? by : 0),
      }));
      return quotePortfolio({ ...book, instruments: [...book.instruments, ...hedges] }).risk.riskPerRootDay;
    };
    expect(riskWith()).toBeCloseTo(risk.hedgedRiskPerRootDay, 9);
    for (const { id } of book.underlyings) {
      expect(Math.min(riskWith(id, 0.01), riskWith(id, -0.01))).toBeGreaterThan(riskWith());
    }
  });
});

test("a day is a trading day, whatever the market's hours", () => {
  const riskAt = (fields) =>
    quotePortfolio({
      riskAversion: 0,
      underlyings: STOCKS,
      instruments: [{ underlying: 'A', inventory: 100 }],
      ...fields,
    }).risk.riskPerRootDay;
  expect([{}, { secondsPerYear: 5_896_800 }, { daysPerYear: 250 }].map(riskAt)).toEqual(
    [365, 252, 250].map((days) => 3750 / Math.sqrt(days)),
  );
});
