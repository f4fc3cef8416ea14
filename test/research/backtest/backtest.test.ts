import fc from 'fast-check';
import { expect, test } from 'vitest';
import { followMarket } from '../../../src/index.js';
import { backtest } from '../../../src/research/backtest/backtest.js';
import { momentsOf } from '../../../src/research/replay/moments.js';
import { DEALER, eventsOf } from '../../quoting/live/markets.js';
import { marketOf, sweepRows } from '../calibration/markets.js';
import { stockModel } from './models.js';

const venue = { tickSize: 0.01 };

function quotesOf(rows, spec) {
  const quotes = [];
  backtest(marketOf(rows), spec, {
    onDecision: ({ dataTime, state, orders }) =>
      quotes.push({ dataTime, ...state, bid: orders.bid.price, ask: orders.ask.price }),
  });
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

test("a backtest's decisions are the live call's", () => {
  const some = (values) => fc.constantFrom(undefined, ...values);
  const setup = fc.record({
    seed: fc.integer({ min: 1, max: 1000 }),
    method: fc.constantFrom('asymptotic', 'closed_form', 'exact'),
    fillRule: fc.constantFrom('through', 'queue', 'touch'),
    model: fc.record({
      targetInventory: fc.constantFrom(0, 100),
      priceDrift: fc.constantFrom(0, 1e-4),
      longRunVariance: fc.constantFrom(1e-4, 1e-4, 1e-8),
    }),
    venue: fc.record({
      requoteThreshold: some([0.01, 0.03]),
      maxBookAge: some([0.05]),
      makerFee: some([-0.002]),
      minSpread: some([0.06]),
      maxDistance: some([0.04]),
      minDistance: some([0.025]),
      maxPrice: some([100.05]),
      levels: some([3]),
      lotSize: some([30]),
      postOnly: some([true]),
      strict: some([true]),
    }),
  });
  const actions = new Set();
  const property = fc.property(setup, ({ seed, method, fillRule, ...given }) => {
    const later = sweepRows({ seconds: 10, seed: seed + 1 }).map((row) => ({ ...row, time: row.time + 5000 }));
    const data = marketOf(sweepRows({ seconds: 30, seed }), later);
    const moments = momentsOf(data);
    const horizon = method === 'asymptotic' ? Infinity : 20;
    const model = { ...DEALER.model, ...given.model, inventoryLimit: 300 };
    const tracking = { varianceInterval: 1, varianceHalfLife: 20 };
    const request = {
      method,
      model: horizon === Infinity ? model : { ...model, openEnded: undefined, horizon },
      venue: { ...venue, ...given.venue },
      tracking,
    };
    let memory: Uint8Array | undefined;
    const price = (value) => (Number.isNaN(value) ? undefined : value);
    const onDecision = ({ moment, state, resting, orders }) => {
      const answer = followMarket({
        ...request,
        memory,
        events: eventsOf(moments, moment),
        inventory: state.inventory,
        resting: { bid: price(resting.bid), ask: price(resting.ask) },
      });
      memory = answer.memory;
      const live = Object.values(answer.orders).map(({ action, price, size }) => [
        action.slice(13).toLowerCase(),
        price,
        size,
      ]);
      const replayed = Object.values(orders).map((order) => [order.action, price(order.price), price(order.size)]);
      expect(`${live} ${answer.state.variance}`).toBe(`${replayed} ${state.variance}`);
      actions.add(orders.bid.action);
    };
    const spec = { model: stockModel({ ...model, horizon }), venue: request.venue, strategies: [method], fillRule };
    backtest(data, { ...spec, ...tracking }, { onDecision });
  });
  fc.assert(property, { seed: 12, numRuns: 20 });
  expect(actions.size).toBe(5);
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
  ['snapshots', (time, i) => i + 0.02 * Math.sin(time * 1e3), 0.01, true],
  ['times in whole seconds', (time) => Math.floor(50 * time), 0.01, true],
  ['snapshots within the latency', (_, i) => i, 1, false],
  ['a slow market', (time) => 50 * time, 0.001, false],
])('a book that is coarser than the latency is pointed out: %s', (_, timeOf, latency, warned) => {
  const books = sweepRows({ seconds: 200 }).filter((row) => 'bid' in row);
  const data = marketOf(books.map((row, i) => ({ ...row, time: timeOf(row.time, i) })));
  const { warnings } = backtest(data, { model: stockModel(), venue, strategies: ['inactive'], latency });
  expect(warnings.some((warning) => warning.startsWith('The book is sampled about every 1 s'))).toBe(warned);
  expect(warnings.some((warning) => warning.includes('sampled'))).toBe(warned);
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
