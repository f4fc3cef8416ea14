import { expect, test } from 'vitest';
import { priceGrid } from '../../../src/quoting/venue/price-grid.js';

const band = (from, tickSize) => ({ from, tickSize });

/** Every price of a grid from −150 to 150, found by trying each thousandth in whole numbers. */
function listed(bands, figures) {
  const prices = [];
  for (let thousandths = -150_000; thousandths <= 150_000; thousandths++) {
    const { tickSize } = bands.findLast(({ from }) => thousandths >= Math.round(1000 * from)) ?? bands[0];
    if (thousandths % Math.round(1000 * tickSize) !== 0) continue;
    const digits = String(Math.abs(thousandths)).replace(/0+$/, '').length;
    if (figures === 0 || digits <= figures) prices.push(thousandths / 1000 + 0);
  }
  return prices;
}

test.each([
  ['one tick', [band(0, 0.25)], 0],
  ['a table', [band(0, 0.05), band(3, 0.1), band(50, 2)], 0],
  ['rows that start off their ticks', [band(-5, 0.3), band(3.02, 0.25), band(3.1, 7), band(4, 0.4)], 0],
  ['two figures', [band(0, 0.001)], 2],
  ['figures with a tick that is no power of ten', [band(0, 0.025)], 2],
  ['figures with a tick of three', [band(0, 0.03)], 1],
  ['figures with a table', [band(0, 0.005), band(1, 0.25), band(20, 5)], 2],
])('agrees with a list of its prices: %s', (_, bands, figures) => {
  const grid = priceGrid(bands, figures);
  const prices = listed(bands, figures);
  const wrong = prices.slice(1).filter((high, at) => {
    const low = prices[at];
    const between = low + (high - low) * 0.37;
    const lows = [
      grid.floor(low),
      grid.ceil(low),
      grid.floor(between),
      grid.previous(high),
      grid.ceil(low + 1e-13, 100),
    ];
    const highs = [grid.ceil(between), grid.next(low), grid.floor(high - 1e-13, 100)];
    const gap = Math.round(1000 * (high - low)) / 1000;
    return lows.some((one) => one !== low) || highs.some((one) => one !== high) || grid.gap(low, high) !== gap;
  });
  expect(wrong).toEqual([]);
});

test('significant figures alone round at every scale', () => {
  const grid = priceGrid([], 5);
  expect([1.234567e-7, 0.999999, 123_456.7, -1.000001].map((price) => grid.ceil(price))).toEqual([
    1.2346e-7, 1, 123_460, -1,
  ]);
  expect([grid.previous(1000), grid.next(1000)]).toEqual([999.99, 1000.1]);
  expect([grid.floor(-Infinity), grid.ceil(Infinity), grid.floor(NaN)]).toEqual([-Infinity, Infinity, NaN]);
});
