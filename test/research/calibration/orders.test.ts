import { expect, test } from 'vitest';
import { findOrders } from '../../../src/research/replay/orders.js';
import { tradingClock } from '../../../src/research/replay/trading-clock.js';
import { marketOf } from './markets.js';

function ordersOf(rows, window = undefined) {
  const data = marketOf([{ time: 0, bid: 99, ask: 101 }, ...rows, { time: 100, bid: 99, ask: 101 }]);
  const { count, side, distance, typicalSize } = findOrders(data, tradingClock(data), window);
  return { orders: Array.from({ length: count }, (_, i) => [side[i], distance[i]]), typicalSize };
}

const sweep = [
  { time: 1, price: 101, size: 0.1 },
  { time: 1.000001, bid: 102, ask: 104 },
  { time: 1.000002, price: 102, size: 0.2 },
  { time: 1.001, price: 104, size: 0.4 },
];

test('a sweep is one order at its deepest price, from the mid before its first print', () => {
  expect(ordersOf(sweep)).toEqual({ orders: [[1, 4]], typicalSize: 0.7 });
});

test('a window of 0 joins only prints that share a time', () => {
  expect(ordersOf(sweep, 0).orders).toHaveLength(3);
});

test('a pause, a change of side or a better price starts another order', () => {
  const prints = [
    { time: 1, price: 103 },
    { time: 1.0005, price: 101 },
    { time: 1.0005, price: 99 },
    { time: 1.01, price: 98 },
  ];
  expect(ordersOf(prints).orders).toEqual([
    [1, 3],
    [1, 1],
    [-1, 1],
    [-1, 2],
  ]);
});

test('prints that share a time are one order however they are listed, unless times are coarse', () => {
  const at = (time) => [103, 104, 101].map((price) => ({ time, price }));
  expect(ordersOf([...at(1), { time: 1.01, price: 99 }]).orders).toEqual([
    [1, 4],
    [-1, 1],
  ]);
  expect(ordersOf([1, 2, 3, 4].flatMap(at)).orders).toHaveLength(8);
});

test('a print at the mid takes its side from the last price change', () => {
  const prints = [101, 100, 100].map((price, i) => ({ time: i + 1, price }));
  expect(ordersOf(prints).orders.map(([side]) => side)).toEqual([1, -1, -1]);
});

test('a sweep that the quotes reported first is measured from the book before it', () => {
  const late = (time) => [
    { time: 1, bid: 103, ask: 105 },
    { time, price: 101, side: 1 },
    { time, price: 103, side: 1 },
  ];
  expect(ordersOf(late(1.002)).orders).toEqual([[1, 3]]);
  expect(ordersOf(late(2)).orders).toEqual([[1, -1]]);
});
