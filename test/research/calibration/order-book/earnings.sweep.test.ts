// Each market is fitted on one synthetic day and replayed strictly on the next.
import { describe, expect, test } from 'vitest';
import { quote } from '../../../../src/index.js';
import { sweepRows } from '../markets.js';
import { fitRows, replayed, repriced } from './markets.js';

const daysOf = (market) => [1, 2].map((seed) => sweepRows({ seconds: 5000, quoteRate: 2, ...market, seed }));
const edgeOf = (outcome) => outcome.edges[0];

function expectFillsAsPredicted({ volume, predictedFills }) {
  expect(volume / 100).toBeGreaterThan(300);
  expect(Math.abs(volume / 100 / predictedFills - 1)).toBeLessThan(0.15);
}

test.each([
  ['the sample market', {}],
  ['a spread of one tick', { maxSpreadTicks: 1, arrivalDecay: 150, longRunVariance: 4e-6, volOfVariance: 1e-4 }],
  ['a spread of a hundred ticks', { tickSize: 0.0002, maxSpreadTicks: 200 }],
])('with no informed flow, %s earns at least 90% of what exact does', (_, market) => {
  const [first, second] = daysOf(market);
  const ours = replayed(fitRows(first), second);
  const exact = replayed(fitRows(first, { variant: undefined }), second, 'STRATEGY_EXACT');
  expect(edgeOf(exact).total).toBeGreaterThan(0);
  expect(edgeOf(ours).total).toBeGreaterThan(0.9 * edgeOf(exact).total);
  expect(ours.profit).toBeGreaterThan(0.9 * exact.profit);
  expectFillsAsPredicted(ours);
});

describe('with informed flow', () => {
  test('it measures the planted loss on a fill', () => {
    // In a slow, wide market nearly every fill is by an order, and so is informed with the planted chance.
    const market = {
      seconds: 4000,
      quoteRate: 4,
      longRunVariance: 1e-6,
      volOfVariance: 0,
      maxSpreadTicks: 1,
      arrivalDecay: 20,
    };
    const [plain, informed] = [0, 0.5].map((informedShare) =>
      fitRows(sweepRows({ ...market, informedShare, informedMove: 0.01 })),
    );
    const deepest = ({ orderBookCheck }) => orderBookCheck.levels.at(-1);
    // Informed orders that meet one book all go one way, unless its sizes tie. A book that is met lasts 0.5 s.
    const others = 2 * 0.5 * Math.exp(-20 * 0.005) * 0.5 * 0.9;
    const planted = 0.5 * 0.01 * (1 + others);
    for (const name of ['obtainedMarkOut', 'predictedMarkOut']) {
      expect(Math.abs((deepest(plain)[name] - deepest(informed)[name]) / planted - 1)).toBeLessThan(0.12);
    }
  });

  test('it earns where the stock variant loses, and its check says how much', () => {
    const [first, second] = daysOf({ informedShare: 0.5, informedMove: 0.04, seconds: 10_000, quoteRate: 4 });
    const fitted = fitRows(first);
    const ours = replayed(fitted, second);
    const { verdict, result } = fitted.orderBookCheck;
    expect(verdict).toBe('profitable');
    expect(edgeOf(ours).total).toBeGreaterThan(3 * edgeOf(ours).standardError);
    expect(Math.abs(edgeOf(ours).total - result.edge)).toBeLessThan(
      3 * Math.hypot(edgeOf(ours).standardError, result.edgeStandardError),
    );
    expect(edgeOf(replayed(fitRows(first, { variant: undefined }), second)).total).toBeLessThan(0);
    expectFillsAsPredicted(ours);
  });
});

/**
 * An order that reaches a level goes 2.03 ticks further on average. Here the price then jumps at once to 2 ticks short
 * of its deepest print, so a fill at any level is worth less than nothing on average, though many are worth more.
 */
function withoutEdge(rows) {
  let [shift, book] = [0, rows[0]];
  return rows.flatMap((row, i) => {
    const [moved] = repriced([row], (price) => price + shift);
    if (!('price' in row)) book = row;
    if (!('price' in row) || rows[i + 1]?.microseconds === row.microseconds + 1) return [moved];
    shift += row.side * 0.01 * Math.ceil(100 * Math.abs(row.price - (book.bid + book.ask) / 2) - 2 - 1e-6);
    return [moved, ...repriced([{ ...book, time: row.time + 5e-7 }], (price) => price + shift)];
  });
}

test.each([1, 3, 5])('it finds no edge where there is none, from seed %d', (seed) => {
  const [first, second] = [seed, seed + 1].map((day) =>
    withoutEdge(sweepRows({ seconds: 5000, quoteRate: 2, seed: day })),
  );
  const fitted = fitRows(first);
  expect(fitted.orderBookCheck.verdict).not.toBe('profitable');
  const stock = replayed(fitRows(first, { variant: undefined }), second);
  expect(replayed(fitted, second).volume).toBeLessThan(0.1 * stock.volume);
});

test('the same market at a price of 0.05 and of 60,000 earns the same, in its own units', () => {
  const days = daysOf({ seconds: 2000, informedShare: 0.3 });
  const [usual, ...others] = [1, 0.0005, 600].map((scale) => {
    const [first, second] = days.map((rows) => repriced(rows, (price) => price * scale));
    const outcome = replayed(fitRows(first), second);
    expectFillsAsPredicted(outcome);
    return edgeOf(outcome).total / scale;
  });
  expect(usual).toBeGreaterThan(0);
  for (const edge of others) expect(Math.abs(edge / usual - 1)).toBeLessThan(0.05);
});

test('quotes without sizes are fitted with a warning, and earn', () => {
  const [first, second] = daysOf({}).map((rows) => rows.map(({ bidSize, askSize, ...row }) => row));
  const fitted = fitRows(first);
  const { variant, method, model, state, venue, diagnostics } = fitted;
  expect(diagnostics.warnings).toContainEqual(expect.stringContaining('no sizes'));
  expect(quote({ variant, method, model, state, venue }).warnings).toEqual([]);
  const outcome = replayed(fitted, second);
  expect(edgeOf(outcome).total).toBeGreaterThan(5 * edgeOf(outcome).standardError);
  expectFillsAsPredicted(outcome);
});

test('the position that it carries follows the typical position', () => {
  const [first, second] = daysOf({ seconds: 4000 });
  for (const typicalPosition of [150, 600]) {
    const { rms } = replayed(fitRows(first, { typicalPosition }), second).inventory;
    expect(Math.abs(Math.log(rms / typicalPosition))).toBeLessThan(Math.log(1.5));
  }
});

test('valuing fills before the next trade is due brings a warning', () => {
  const { diagnostics } = fitRows(sweepRows({ seconds: 1000, quoteRate: 2 }), { markOutHorizon: 0.01 });
  expect(diagnostics.warnings).toContainEqual(expect.stringContaining('Fills were valued after 10 ms'));
});
