import { expect, test } from 'vitest';
import { newLeg, newOrders } from '../../../src/quoting/venue/leg.js';
import { placeOrders, priceStands } from '../../../src/quoting/venue/place-orders.js';
import { TickGrid } from '../../../src/quoting/venue/tick-grid.js';
import { venueRules } from '../../../src/quoting/venue/venue-rules.js';

function apply(settings, leg, bid, ask) {
  const events = [];
  const observer = {
    adjusted: (side, rule, _before, after) => events.push(`${side} ${rule} ${Number(after.toFixed(9))}`),
    withheld: (side, reason) => events.push(`${side} ${reason}`),
  };
  const orders = newOrders();
  placeOrders(venueRules(settings), legWith(leg), bid, ask, orders, observer);
  return { bid: orders.bid, ask: orders.ask, events };
}

function legWith(fields) {
  return { ...newLeg({ arrivalDecay: 1, inventoryLimit: Infinity }, 1), mid: 100, ...fields };
}

test('applies the rules in order, and itemises each change', () => {
  const settings = { makerFeeRate: 0.001, minSpread: 1.03, tickSize: 0.05, postOnly: true };
  expect(apply(settings, { bestBid: 99.5, bestAsk: 99.6 }, -0.2, 0.6)).toEqual({
    bid: 99.55,
    ask: 100.95,
    events: [
      'bid maker_fee 100.1',
      'ask maker_fee 100.7',
      'bid min_spread 99.885',
      'ask min_spread 100.915',
      'bid tick_size 99.85',
      'ask tick_size 100.95',
      'bid post_only 99.55',
    ],
  });
});

test('post-only stays a whole tick from a best price that is off the grid', () => {
  expect(apply({ tickSize: 0.1, postOnly: true }, { bestBid: 100.05, bestAsk: 100.25 }, -1, 2).bid).toBe(100.1);
  expect(apply({ tickSize: 0.1, postOnly: true }, { bestBid: 100.05, bestAsk: 100.25 }, 2, -1).ask).toBe(100.2);
});

test('a rebate never crosses the quotes', () => {
  expect(apply({ makerFeeRate: -0.01, tickSize: 0.05 }, {}, 0.5, 0.5)).toMatchObject({ bid: 99.95, ask: 100.05 });
  expect(apply({ makerFeeRate: -0.01, tickSize: 0.05 }, { mid: 100.02 }, 0.5, 0.5)).toMatchObject({
    bid: 100,
    ask: 100.05,
  });
  expect(apply({ makerFeeRate: -0.01 }, {}, 0.5, 0.5).events.slice(2)).toEqual(['bid crossed', 'ask crossed']);
});

test('a negative mid is quoted, and pays its fee on the absolute price', () => {
  expect(apply({ makerFeeRate: 0.01, tickSize: 0.5 }, { mid: -50 }, 0.75, 0.75)).toMatchObject({
    bid: -51.5,
    ask: -48.5,
  });
});

test('a price at or below zero is withheld when the mid is positive, and always for an option', () => {
  expect(apply({ tickSize: 1 }, { mid: 1 }, 0.5, 0.5).events.at(-1)).toBe('bid non_positive_price');
  expect(apply({}, { mid: 0 }, 0.5, 0.5).bid).toBe(-0.5);
  expect(apply({}, { mid: 0, isOption: true }, 0.5, 0.5)).toMatchObject({ bid: -Infinity, ask: 0.5 });
});

test.each([
  [{ inventory: 2.5, inventoryLimit: 3 }, ['bid inventory_limit']],
  [{ inventory: -9, inventoryLimit: 3 }, ['ask inventory_limit']],
  [{ inventory: 0.2, inventoryLimit: 0.3, orderSize: 0.1 }, []],
  [{ inventory: 0, inventoryLimit: 3, orderSize: 5 }, ['bid inventory_limit', 'ask inventory_limit']],
])('the limit withholds only a fill that would pass it: %j', (leg, events) => {
  expect(apply({}, leg, 1, 1).events).toEqual(events);
});

test('noise is judged by the numbers that a price came from', () => {
  const grid = new TickGrid(0.01);
  expect(grid.price(grid.below(1000.01 - 1000, 1000.01))).toBe(0.01);
  expect(grid.price(grid.below(0.01 - 1e-9, 1000))).toBe(0);
  expect(new TickGrid(1e-8).price(12_345_678_901)).toBe(123.45678901);
});

test('a rebate stops at the mid, or at the distance of a model that is already past it', () => {
  expect(apply({ makerFee: -0.5 }, {}, 2, 0.25)).toMatchObject({ bid: 98.5, ask: 100 });
  expect(apply({ makerFee: -0.5 }, {}, 2, -0.25)).toMatchObject({ bid: 98.5, ask: 99.75 });
});

test('a bound that is off the grid moves a price to the grid price inside it', () => {
  const settings = { tickSize: 0.25, minPrice: 101.1, maxPrice: 200 };
  expect(apply(settings, {}, 0.5, 0.5).events).toEqual(['ask price_bound 101.25', 'bid price_bound']);
});

test("a leg's own bounds move a price and withhold nothing", () => {
  const { events } = apply({ tickSize: 0.25 }, { maxBid: 99.1, minAsk: 100.6 }, 0.5, 0.5);
  expect(events).toEqual(['bid arbitrage_bound 99', 'ask arbitrage_bound 100.75']);
});

test.each([
  [{ lotSize: 2 }, {}, ['bid below_minimum', 'ask below_minimum']],
  [{ lotSize: 0.3, minSize: 1 }, {}, ['bid below_minimum', 'ask below_minimum']],
  [{ lotSize: 0.5 }, { orderSize: 1.2, inventory: 2, inventoryLimit: 3 }, []],
  [{ minNotional: 6.93 }, { orderSize: 0.07 }, []],
  [{ minNotional: 6.94 }, { orderSize: 0.07 }, ['bid below_minimum']],
  [{}, { barred: 'stale_book' }, ['bid stale_book', 'ask stale_book']],
  [{}, { bestAsk: 89 }, ['bid mid_outside_book', 'ask mid_outside_book']],
  [{}, { bestAsk: 200 }, []],
  [{}, { bestBid: 150, bestAsk: 50 }, []],
  [{}, { bestBid: 151, bestAsk: 150 }, ['bid mid_outside_book', 'ask mid_outside_book']],
  [{ strict: true }, { bestBid: 100.1, bestAsk: 100 }, ['bid crossed_book', 'ask crossed_book']],
  [{ strict: true }, { bestBid: 98, bestAsk: 99 }, ['bid crosses_book']],
])('%j with %j withholds %j', (settings, leg, events) => {
  expect(apply(settings, leg, 1, 1).events).toEqual(events);
});

test.each([
  [{}, 99.95, true],
  [{}, 100.05, false],
  [{ tickSize: 0.02 }, 99.95, false],
  [{ tickSize: 0.02, postOnly: true }, 100.04, false],
  [{ tickSize: 0.02, postOnly: true }, 100.02, true],
  [{ minDistance: 0.05 }, 99.95, true],
  [{ minDistance: 0.06 }, 99.95, false],
  [{ maxDistance: 0.05 }, 99.95, true],
  [{ maxDistance: 0.04 }, 99.95, false],
  [{ maxPrice: 99 }, 99.95, false],
  [{ minNotional: 100 }, 99.95, false],
])('under %j, whether a bid at %d may go on resting is %s', (settings, price, stands) => {
  expect(priceStands(venueRules(settings), legWith({ bestBid: 99.9, bestAsk: 100.05 }), 'bid', price)).toBe(stands);
});
