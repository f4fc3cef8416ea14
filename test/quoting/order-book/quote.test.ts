import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { followMarket, quote } from '../../../src/index.js';
import { bookRequest, FIT, MODEL, withTerms } from './fits.js';

const legOf = (changes) => quote(bookRequest(changes)).stock;
/** The two prices, with the reason in place of one that is withheld. */
function pricesOf(changes) {
  const leg = legOf(changes);
  return ['bid', 'ask'].map((side) => leg[side]?.price ?? leg.withheld.find((entry) => entry.side === side).reason);
}
const cents = (min, max) => fc.integer({ min, max }).map((count) => count / 100);

test.each(['asymptotic', 'exact'])(
  'each side takes the level that earns most after the fee and the %s position cost',
  (method) => {
    const inputs = fc.record({
      orders: fc.integer({ min: -11, max: 11 }),
      fee: cents(-50, 500),
      bidSize: fc.integer({ min: 100, max: 2000 }),
    });
    const property = fc.property(inputs, ({ orders, fee, bidSize }) => {
      const state = { midPrice: 100, variance: 1e-4, inventory: 100 * orders };
      const plain = quote({ method, model: MODEL, state, venue: { minDistance: -1 } }).stock;
      const leg = legOf({ method, state, tracked: { bidSize }, venue: { makerFee: fee / 100 } });
      for (const [side, sign] of [
        ['bid', 1],
        ['ask', -1],
      ]) {
        const cost = fee / 100 + plain[side].distance - 1 / MODEL.arrivalDecay;
        const [best] = FIT.levels
          .map((level) => {
            const markOut = 0.01 + level + (0.03 * sign * (bidSize - 500)) / (bidSize + 500);
            const rate = Math.exp(-1) * 2 ** (-100 * level);
            return { price: 100 - sign * (0.02 + level), markOut, rate, value: rate * (markOut - cost) };
          })
          .sort((a, b) => b.value - a.value);
        if (best.value <= 0) expect(leg.withheld).toContainEqual(expect.objectContaining({ side, reason: 'no_edge' }));
        else
          expect(leg[side]).toMatchObject({
            price: expect.closeTo(best.price, 9),
            expectedMarkOut: expect.closeTo(best.markOut, 9),
            intensity: expect.closeTo(best.rate, 9),
          });
      }
    });
    fc.assert(property, { seed: 14, numRuns: 150 });
  },
);

test('a fee changes the level, as an amount or as a rate, until nothing is left', () => {
  const bids = [-0.02, -0.005, 0.005, 0.035, 0.06].map((makerFee) => pricesOf({ venue: { makerFee } })[0]);
  expect(bids).toEqual([99.99, 99.98, 99.97, 99.94, 'no_edge']);
  expect(pricesOf({ venue: { makerFeeRate: 0.00035 } })).toEqual([99.94, 100.06]);
});

describe.each(['asymptotic', 'exact'])('through the %s solver', (method) => {
  const at = (inventory, model, variance = 1e-4) => pricesOf({ method, model, state: { inventory, variance } });

  test('a long position lowers both prices, and a target undoes that', () => {
    const [flat, long] = [at(0), at(900)];
    expect(long[0]).toBeLessThan(flat[0]);
    expect(long[1]).toBeLessThan(flat[1]);
    expect(at(900, { targetInventory: 900 })).toEqual(flat);
  });

  test('a spike in the variance makes it keener to be flat', () => {
    expect(at(400, {}, 25e-4)[1]).toBeLessThan(at(400)[1]);
  });

  test('the limit closes the side that would pass it', () => {
    expect(at(300, { inventoryLimit: 300 })).toEqual(['inventory_limit', expect.any(Number)]);
  });
});

describe('a resting order', () => {
  const venue = { makerFee: -0.003 };

  test.each([{ margin: 0.004 }, { messageCost: 0.0005 }])('is kept against a slightly better price by %o', (fit) => {
    const tracked = { restingBid: 99.97 };
    expect(pricesOf({ venue, tracked })[0]).toBe(99.98);
    expect(pricesOf({ venue, tracked, fit })[0]).toBe(99.97);
  });

  test('is kept at the front of a queue, and not at the back of it', () => {
    const fit = { levels: [0], ...withTerms(['queue_ahead', 0, 1, -0.03]) };
    const bidWith = (aheadOfBid) => pricesOf({ fit, tracked: { restingBid: 99.98, aheadOfBid } })[0];
    expect([0, 100, 500].map(bidWith)).toEqual([99.98, 99.98, 'no_edge']);
  });

  test('joins a queue whose front is worth the wait', () => {
    const fit = { levels: [0], ...withTerms(['queue_ahead', 0, 1, -0.02]) };
    expect([0, 0.2].map((queueValue) => pricesOf({ fit: { ...fit, queueValue } })[0])).toEqual(['no_edge', 99.98]);
  });

  test.each([99.8, 99.975, 100.02])('is not kept at %d, which is too far, off the grid or crossed', (restingBid) => {
    expect(pricesOf({ venue, fit: { messageCost: 0.0005 }, tracked: { restingBid } })[0]).toBe(99.98);
  });
});

describe('outside the fitted range', () => {
  const withFlow = (flow) => legOf({ tracked: { flow: [0, flow, 0, 0] } });

  test('a feature adds nothing to the side that it favours, and still closes the other', () => {
    const atEdge = withFlow(20 * Math.sinh(2));
    expect(atEdge.ask).toBeDefined();
    for (const flow of [1e4, 1e12, 1e300]) {
      const { bid, ask } = withFlow(flow);
      expect([bid.price, ask]).toEqual([atEdge.bid.price, undefined]);
      expect(bid.expectedMarkOut).toBeCloseTo(atEdge.bid.expectedMarkOut, 12);
    }
  });

  test('a book far wider than any fitted is not stepped into further', () => {
    const inside = (half) => {
      const { bid } = legOf({ state: { bestBid: 100 - half, bestAsk: 100 + half } });
      return [bid.price - (100 - half), bid.expectedMarkOut];
    };
    expect(inside(5)).toEqual(inside(0.04).map((value) => expect.closeTo(value, 9)));
  });

  test('a missing size is taken at its worst, with a warning', () => {
    const { stock, warnings } = quote(bookRequest({ tracked: { bidSize: undefined } }));
    expect([stock.bid.price, stock.ask.price]).toEqual([99.94, 100.06]);
    expect(warnings).toEqual([{ reason: 'unlike_fit', message: expect.stringContaining('send both sizes') }]);
  });

  test('a much larger order gets a warning', () => {
    const reasonsAt = (orderSize) => quote(bookRequest({ model: { orderSize } })).warnings.map(({ reason }) => reason);
    expect([50, 200, 300].map(reasonsAt)).toEqual([[], [], ['unlike_fit']]);
  });
});

test('every order obeys the venue, and none would trade on arrival', () => {
  const optional = (value) => fc.option(value, { nil: undefined });
  const inputs = fc.record({
    spread: cents(1, 12),
    orders: fc.integer({ min: -14, max: 14 }),
    tracked: fc.record({
      bidSize: fc.nat(3000),
      restingBid: optional(cents(9990, 10_010)),
      restingAsk: optional(cents(9990, 10_010)),
    }),
    venue: fc.record({
      postOnly: fc.boolean(),
      makerFee: cents(-8, 2),
      tickSize: optional(fc.constantFrom(0.005, 0.01, 0.05)),
      minSpread: optional(cents(0, 9)),
      minDistance: optional(cents(-2, 4)),
      maxDistance: optional(cents(5, 9)),
      minPrice: optional(cents(9990, 10_003)),
      maxPrice: optional(cents(10_004, 10_015)),
      lotSize: optional(fc.constant(30)),
      levels: fc.nat(3),
      levelStep: optional(cents(0, 2)),
    }),
  });
  let placed = 0;
  const property = fc.property(inputs, ({ spread, orders, tracked, venue }) => {
    const state = { bestBid: 100, bestAsk: 100 + spread, midPrice: 100 + spread / 2, inventory: 100 * orders };
    const leg = legOf({ state, tracked, venue, fit: { messageCost: 0.001 } });
    const atLeast = (value, least) => expect(value).toBeGreaterThanOrEqual(least - 1e-9);
    for (const [side, sign, opposite] of [
      ['bid', 1, state.bestAsk],
      ['ask', -1, state.bestBid],
    ]) {
      const levels = venue.levels > 0 ? leg[`${side}Levels`] : [leg[side]].filter(Boolean);
      for (const [i, { price, size, expectedMarkOut }] of levels.entries()) {
        const ticks = price / (venue.tickSize ?? 0.01);
        expect(ticks).toBeCloseTo(Math.round(ticks), 6);
        expect(size).toBe(venue.lotSize ? 90 : 100);
        expect(expectedMarkOut).toBeTypeOf('number');
        atLeast(sign * (opposite - price), 0.004);
        atLeast(sign * (state.midPrice - price), venue.minDistance ?? -Infinity);
        atLeast(venue.maxDistance ?? Infinity, Math.abs(state.midPrice - price));
        atLeast(price, venue.minPrice ?? 0);
        atLeast(venue.maxPrice ?? Infinity, price);
        atLeast(MODEL.inventoryLimit, sign * state.inventory + (i + 1) * size);
        if (i > 0) atLeast(sign * (levels[i - 1].price - price), venue.levelStep ?? 0);
        placed++;
      }
    }
    if (leg.bid && leg.ask) atLeast(leg.ask.price - leg.bid.price, venue.minSpread || 0.004);
  });
  fc.assert(property, { seed: 14, numRuns: 300 });
  expect(placed).toBeGreaterThan(300);
});

test.each([
  [{ fit: { terms: [] } }, 'model.orderBook.terms'],
  [{ fit: { terms: FIT.terms.slice(1) } }, 'must have the feature constant'],
  [{ fit: { levels: [0.01, 0] } }, 'model.orderBook.levels'],
  [{ fit: withTerms(['moon_phase', 0, 1, 1]) }, 'model.orderBook.terms[6].feature'],
  [{ fit: withTerms(['imbalance', 0, 1, 1]) }, 'a second time'],
  [{ fit: withTerms(['lean', 1, 0, 1]) }, 'model.orderBook.terms[6].min'],
  [{ tracked: { flow: [1] } }, 'state.orderBook.flow'],
  [{ tracked: { tradeRate: [1, 1, -1, 1] } }, 'state.orderBook.tradeRate'],
  [{ state: { bestBid: undefined } }, 'state.bestBid'],
  [{ variant: 'stock' }, 'orderBook'],
])('bad request %# is refused by name', (changes, words) => {
  expect(() => legOf(changes)).toThrow(words);
});

test.each([
  [0.002, true],
  [0.01, false],
  [0.39, false],
  [0.41, true],
])('a spread of %f, with a fit to spreads from 0.01 to 0.08: warned is %s', (spread, isWarned) => {
  const { warnings } = quote(bookRequest({ state: { bestBid: 100 - spread / 2, bestAsk: 100 + spread / 2 } }));
  expect(warnings.filter(({ reason }) => reason === 'unlike_fit')).toHaveLength(isWarned ? 1 : 0);
});

// The orders rest at the touch, where a fill is worth 1 cent, and either fee moves the quote a cent or two behind them.
test.each([
  [0.005, 'ORDER_ACTION_KEEP'],
  [0.015, 'ORDER_ACTION_REPLACE'],
])('a requote threshold keeps an order only while it earns: at a fee of %f, %s', (makerFee, action) => {
  const { state, ...request } = bookRequest({ venue: { makerFee, requoteThreshold: 0.05 } });
  const book = { bid: state.bestBid, bidSize: 500, ask: state.bestAsk, askSize: 500 };
  const resting = { bid: book.bid, ask: book.ask };
  const answer = followMarket({ ...request, inventory: 0, resting, events: [{ time: 0, book }] });
  expect(answer.quote.stock.bid.price).toBeLessThan(resting.bid);
  expect(answer.quote.stock.ask.price).toBeGreaterThan(resting.ask);
  expect([answer.orders.bid.action, answer.orders.ask.action]).toEqual([action, action]);
});
