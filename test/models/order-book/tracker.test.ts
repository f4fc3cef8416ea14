import { describe, expect, test } from 'vitest';
import { BookView, FEATURES } from '../../../src/models/order-book/features.js';
import { QueuePlace } from '../../../src/models/order-book/queue-place.js';
import { MEMORIES, OrderBookTracker } from '../../../src/models/order-book/tracker.js';

const SCALES = { timeScale: 2, latency: 0.01, tickSize: 0.01, typicalSpread: 0.02, typicalDepth: 500, orderSize: 100 };

/** Each event is [time, 'book' or 'trade', ...its numbers]. */
function tracked(...events) {
  const tracker = new OrderBookTracker(SCALES);
  for (const [time, kind, ...numbers] of events) {
    tracker.advance(time);
    if (kind !== undefined) tracker[kind](...numbers);
  }
  return tracker.state();
}

const OPENING = [0, 'book', 10, 300, 10.02, 700];
const near = (values) => values.map((value) => expect.closeTo(value, 10));

describe('the tracker', () => {
  test('sums each trade and each move of the mid with the weight that its age gives it', () => {
    const state = tracked(
      OPENING,
      [1, 'trade', 10.02, 400, 0],
      [1.5, 'book', 10.01, 1, 10.03, 1],
      [2, 'trade', 10.01, 900, 0],
      [2.25],
    );
    const memories = MEMORIES.map((memory) => memory * SCALES.timeScale);
    const kept = (age, memory) => Math.exp(-age / memory);
    expect(state.flow).toEqual(near(memories.map((m) => (20 * kept(1.25, m) - 30 * kept(0.25, m)) / m)));
    expect(state.trend).toEqual(near(memories.map((m) => 0.01 * kept(0.75, m))));
  });

  test('finds the rate of a steady stream of trades well before its longest memory is full', () => {
    const trades = Array.from({ length: 200 }, (_, i) => [(i + 0.5) / 10, 'trade', 10.02, 100, 1]);
    const { tradeRate } = tracked(OPENING, ...trades, [20]);
    expect(tradeRate[1]).toBeCloseTo(10, 1);
    expect(tradeRate[3]).toBeGreaterThan(9);
    expect(tradeRate[3]).toBeLessThan(10);
  });

  test('weighs a sweep the same however many prints and books report it', () => {
    const after = [1, 'book', 10.02, 100, 10.04, 100];
    const whole = tracked(OPENING, [1, 'trade', 10.02, 900, 1], after);
    const split = tracked(
      OPENING,
      [1, 'trade', 10.02, 700, 1],
      [1, 'book', 10, 300, 10.09, 200],
      [1, 'trade', 10.03, 200, 1],
      after,
    );
    for (const name of ['flow', 'trend', 'tradeRate', 'moveRate']) expect(split[name]).toEqual(near(whole[name]));
  });

  test('does not take the overnight gap for a move', () => {
    const state = tracked(OPENING, [1, 'trade', 10.02, 400, 1], [60_000, 'book', 11, 300, 11.04, 700]);
    expect([...state.trend, ...state.flow, ...state.moveRate]).toEqual(Array(12).fill(0));
    expect(state.averageSpread).toBeCloseTo(0.04, 10);
  });
});

describe('a place in the queue', () => {
  function joined(price) {
    const place = new QueuePlace(1, SCALES);
    place.rest(price, 0, 10, 300);
    return place;
  }

  test('is behind all that is shown when the order arrives, and trades before then do not help it', () => {
    const place = joined(10);
    place.trade(10, 200, -1);
    expect(place.ahead).toBe(300);
    place.book(10, 800);
    place.advance(0.02, 10, 800);
    expect(place.ahead).toBe(800);
  });

  test('moves up with sales at its price and with a shrinking book, and never back', () => {
    const place = joined(10);
    place.advance(1, 10, 300);
    place.trade(10, 100, -1);
    place.trade(10, 100, 1);
    place.trade(10.01, 100, -1);
    place.book(10, 5000);
    expect(place.ahead).toBe(200);
    place.book(10, 50);
    expect(place.ahead).toBe(50);
  });

  test('is first inside the spread, and unknown behind the best price until its level shows', () => {
    expect(joined(10.01).ahead).toBe(0);
    const place = joined(9.99);
    expect(place.ahead).toBe(Infinity);
    place.book(9.99, 400);
    expect(place.ahead).toBe(400);
  });
});

test('the ask sees in a market what the bid sees in its mirror image', () => {
  const view = new BookView(SCALES);
  const featuresOf = (side, sign) => {
    const book = (time, low, lowSize, high, highSize) =>
      sign > 0
        ? [time, 'book', 10 + low, lowSize, 10 + high, highSize]
        : [time, 'book', 10 - high, highSize, 10 - low, lowSize];
    const last = book(1.1, 0.01, 900, 0.04, 200);
    view.moveTo(last[2], last[4], tracked(book(0, 0, 300, 0.02, 700), [1, 'trade', 10 + sign * 0.02, 400, 0], last));
    const placement = { price: view[side].touch, zone: 1, ahead: 250 };
    view[side].place(placement);
    view[side].placeLogarithms(placement);
    return [...view[side].features];
  };
  const bid = featuresOf('bid', 1);
  expect(featuresOf('ask', -1)).toEqual(near(bid));
  expect(bid[FEATURES.indexOf('imbalance')]).toBeCloseTo(7 / 11, 10);
  expect(bid[FEATURES.indexOf('half_spread')]).toBeCloseTo(0.75, 10);
  expect(bid[FEATURES.indexOf('queue_ahead')]).toBeCloseTo(1 / 3, 10);
});
