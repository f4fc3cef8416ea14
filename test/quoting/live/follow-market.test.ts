import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { followMarket, quote } from '../../../src/index.js';
import { VarianceTracker } from '../../../src/quoting/live/variance-tracker.js';
import { book, DEALER } from './markets.js';

const follow = (events, more = {}) =>
  followMarket({ ...DEALER, inventory: 0, events, ...more, venue: { ...DEALER.venue, ...more.venue } });
const actions = ({ orders }) => [orders.bid.action, orders.ask.action].map((name) => name.slice(13).toLowerCase());
const reasons = (answer) => answer.quote.stock.withheld.map(({ reason }) => reason);
const OPEN = [book(100, 99.99, 100.01)];

test("the reference page's example is what the call answers", () => {
  const page = readFileSync(new URL('../../../docs/reference/live.md', import.meta.url), 'utf8');
  const [request, { orders }] = [...page.matchAll(/```json\n(.*?)```/gs)].map(([, text]) => JSON.parse(text));
  expect(followMarket(request).orders).toEqual(orders);
});

describe('orders', () => {
  const { bid, ask } = follow(OPEN).orders;

  test('are placed at the quote, kept there, and replaced elsewhere', () => {
    expect([bid, ask]).toEqual([
      { action: 'ORDER_ACTION_PLACE', price: 99.97, size: 100 },
      { action: 'ORDER_ACTION_PLACE', price: 100.03, size: 100 },
    ]);
    const answer = follow(OPEN, { resting: { bid: bid.price, ask: 100.04 } });
    expect(answer.orders).toEqual({
      bid: { ...bid, action: 'ORDER_ACTION_KEEP' },
      ask: { ...ask, action: 'ORDER_ACTION_REPLACE' },
    });
  });

  test('a withheld side is cancelled if it rests', () => {
    expect(follow(OPEN, { inventory: 1200 }).orders.bid).toEqual({ action: 'ORDER_ACTION_NONE' });
    expect(follow(OPEN, { inventory: 1200, resting: { bid: 99.9 } }).orders.bid).toEqual({
      action: 'ORDER_ACTION_CANCEL',
    });
  });

  test.each([
    ['one tick is within a threshold of one', { requoteThreshold: 0.01 }, [99.96, 100.05], ['keep', 'replace']],
    ['off the grid', {}, [99.965, 100.04], ['replace', 'keep']],
    ['through the book', {}, [100.01, 100.04], ['replace', 'keep']],
    ['under the least distance', { minDistance: 0.025 }, [99.98, 100.04], ['replace', 'keep']],
    ['over the greatest distance', { maxDistance: 0.035 }, [99.98, 100.04], ['keep', 'replace']],
    ['past a price bound', { minPrice: 99.965 }, [99.96, 100.04], ['replace', 'keep']],
    ['too narrow together', { minSpread: 0.05 }, [99.98, 100.02], ['keep', 'replace']],
    ['wide enough only together', { minSpread: 0.06 }, [99.99, 100.05], ['keep', 'keep']],
    ['locked with each other', {}, [100, 100], ['keep', 'replace']],
  ])('a nearby order is kept unless a rule is against it: %s', (_, venue, [bid, ask], expected) => {
    const answer = follow(OPEN, { venue: { requoteThreshold: 0.05, ...venue }, resting: { bid, ask } });
    expect(actions(answer)).toEqual(expected);
    if (expected[0] === 'keep') expect(answer.orders.bid.price).toBe(bid);
  });
});

describe('the book', () => {
  test('nothing is quoted before a valid one', () => {
    const invalid = [
      book(1, 100, 100),
      book(2, 101, 100),
      { time: 3, book: { bid: 0, ask: 100 } },
      { time: 4, book: { bid: 99 } },
    ];
    for (const events of [[], invalid]) {
      const answer = follow(events, { resting: { ask: 101 } });
      expect([actions(answer), reasons(answer), answer.state]).toEqual([
        ['none', 'cancel'],
        ['stale_book', 'stale_book'],
        undefined,
      ]);
      expect(actions(follow(OPEN, { memory: answer.memory }))).toEqual(['place', 'place']);
    }
  });

  test('the last valid one stands until it is stale', () => {
    const crossed = [...OPEN, book(130, 100.2, 100.1)];
    expect(follow([...crossed, { time: 160 }]).state).toMatchObject({ midPrice: 100, bookAge: 60 });
    const stale = follow([...crossed, { time: 160.5 }], { resting: { bid: 99.97 } });
    expect([actions(stale), reasons(stale)]).toEqual([
      ['cancel', 'none'],
      ['stale_book', 'stale_book'],
    ]);
    expect(quote({ ...DEALER, state: stale.state })).toEqual(stale.quote);
    expect(reasons(follow([...OPEN, { time: 103 }], { venue: { maxBookAge: 2 } }))).toHaveLength(2);
    expect(actions(follow([book(200, 99, 101)], { memory: stale.memory }))).toEqual(['place', 'place']);
  });

  test('a placeholder for an empty side moves neither the quotes nor the variance', () => {
    const stubs = [book(101, 0.01, 100.01), book(120, 99.99, 199_999.99), book(130, 0.01, 199_999.99)];
    expect(follow([...OPEN, ...stubs, { time: 150 }])).toMatchObject({
      orders: follow([...OPEN, { time: 150 }]).orders,
      state: {
        midPrice: 100,
        bookAge: 50,
        variance: expect.closeTo(follow([...OPEN, { time: 150 }]).state.variance, 12),
      },
    });
    expect(follow([book(0, 0.01, 0.99)]).state.midPrice).toBe(0.5);
  });

  test('a price of 0 with a size is a price', () => {
    expect(follow([book(0, 0, 0.02)], { venue: { minPrice: -5 } }).orders.bid.price).toBe(-0.02);
  });
});

describe('tracking', () => {
  const tracking = { varianceInterval: 2, varianceHalfLife: 10 };

  test('ν follows the moves over whole intervals, silences included', () => {
    const reference = new VarianceTracker(1e-4, 2, 10);
    for (const move of [0.1, -0.05, ...Array(98).fill(0), 0.2]) reference.observe(move);
    const events = [
      book(0, 99, 101),
      book(2, 99.1, 101.1),
      book(3, 99.05, 101.05),
      book(201, 99.25, 101.25),
      { time: 202.5 },
    ];
    expect(follow(events, { tracking }).state.variance / reference.variance).toBeCloseTo(1, 10);
  });

  test('a closed market neither calms nor alarms it, and a horizon starts again', () => {
    const model = { ...DEALER.model, openEnded: false, horizon: 500 };
    const slow = { model, tracking: { varianceInterval: 10, varianceHalfLife: 6000 } };
    expect(follow([...OPEN, book(720, 99.99, 100.01)], slow).state.time).toBe(120);
    const { state } = follow([...OPEN, book(60_000, 89.99, 90.01), { time: 60_015 }], slow);
    expect(state.variance / 1e-4).toBeCloseTo(1, 1);
    expect(state.time).toBe(15);
  });

  test('a leap in time costs no more than a step', () => {
    const fine = { tracking: { varianceInterval: 1e-9, varianceHalfLife: 1 }, venue: { maxBookAge: 1e12 } };
    expect(follow([...OPEN, { time: 1e11 }], fine).state.variance).toBe(0);
  });
});

describe('memory', () => {
  const tracking = { varianceInterval: 1, varianceHalfLife: 5 };
  const events = [book(0, 99, 101), book(0.5, 99.5, 101.5), book(1.5, 99.2, 101.2)];
  const { memory, state } = follow(events, { tracking });

  test('that of version 1 still opens', () => {
    const held =
      'VlFNAQAAAAAAAAAAAAD4PwAAAAAAAPg/zczMzMzMWEDNzMzMzExZQAAAAAAAAAAAAAAAAAAA8D8AAAAAACBZQAAAAAAAAPA/WN3NqTWdoD9Y3c2pNZ2gPwAAAAAAAOA/oL0oyQ==';
    expect(follow([], { memory: held, tracking }).state).toEqual(state);
  });

  test('it outlives a recalibration', () => {
    const model = { ...DEALER.model, longRunVariance: 0.02, arrivalDecay: 10 };
    const next = { memory, model, tracking: { varianceInterval: 7, varianceHalfLife: 700 } };
    expect(follow([], next).state).toEqual(state);
    expect(follow([{ time: 9 }], next).state.variance / state.variance).toBeCloseTo(2 ** -0.01, 12);
  });

  test('every changed bit, and every other length, is refused', () => {
    expect(memory.length).toBeLessThan(1024);
    for (let bit = 0; bit < 8 * memory.length; bit++) {
      const changed = Uint8Array.from(memory);
      changed[bit >> 3] ^= 1 << (bit & 7);
      expect(() => follow([], { memory: changed })).toThrow(/^memory (is damaged|did not come|has version)/);
    }
    for (let length = 1; length < memory.length + 9; length++) {
      if (length !== memory.length)
        expect(() => follow([], { memory: Buffer.concat([memory], length) })).toThrow(/^memory /);
    }
  });

  test.each([
    ['FOREIGN_MEMORY', { memory: Buffer.from('{"variance":4}') }],
    ['UNKNOWN_MEMORY_VERSION', { memory: Buffer.from('VQM\x02 and more') }],
    ['DAMAGED_MEMORY', { memory: memory.subarray(0, 50) }],
    ['TIME_RAN_BACKWARDS', { memory, events: [{ time: 1.4 }] }],
  ])('%s', (reason, more) => {
    expect(() => follow([], more)).toThrow(expect.objectContaining({ reason, status: 'INVALID_ARGUMENT' }));
  });
});

test.each([
  [
    { events: [{ time: 2 }, { time: 1 }] },
    /events\[1\]\.time must not run backwards: the event before it is at 2, got 1/,
  ],
  [{ events: [{ time: Number.NaN }] }, /events\[0\]\.time must be a/],
  [{ events: [{ time: 1.7e15 }] }, /events\[0\]\.time must be at most/],
  [{ events: [book(0, 99, Infinity)] }, /events\[0\]\.book\.ask must be/],
  [{ events: [{ time: 0, trade: { size: 1 } }] }, /events\[0\]\.trade\.price is required/],
  [{ events: [{ book: {} }] }, /events\[0\]\.time is required/],
  [{ resting: { bid: Number.NaN } }, /resting\.bid must be/],
  [{ inventory: undefined }, /inventory is required/],
  [{ tracking: { varianceInterval: 5, varianceHalfLife: 1 } }, /tracking\.varianceHalfLife must be at least/],
  [{ preset: 'paper-option', method: undefined, model: undefined }, /variant must have no option/],
])('bad input is named: case %#', (more, message) => {
  expect(() => follow(OPEN, more)).toThrow(message);
});

test('a request is never changed, and a change to it is noticed', () => {
  const request = {
    ...structuredClone(DEALER),
    inventory: 0,
    events: [...OPEN, { time: 100, trade: { price: 100, side: 'buy' } }],
  };
  const copy = structuredClone(request);
  expect(followMarket(request).orders.bid.price).toBe(99.97);
  expect(request).toEqual(copy);
  request.venue.makerFee = 0.02;
  expect(followMarket(request).orders.bid.price).toBe(99.95);
});
