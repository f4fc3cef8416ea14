import { expect, test } from 'vitest';
import { TickGrid } from '../../../src/quoting/venue/tick-grid.js';
import { applyVenueRules, venueRules } from '../../../src/quoting/venue/venue-rules.js';

function apply(settings, leg, bid, ask) {
  const events = [];
  const observer = {
    adjusted: (side, rule, _before, after) => events.push(`${side} ${rule} ${Number(after.toFixed(9))}`),
    withheld: (side, reason) => events.push(`${side} ${reason}`),
  };
  const flat = {
    mid: 100,
    bestBid: NaN,
    bestAsk: NaN,
    inventory: 0,
    inventoryLimit: Infinity,
    orderSize: 1,
    isOption: false,
  };
  return { ...applyVenueRules(venueRules(settings), { ...flat, ...leg }, bid, ask, observer), events };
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
