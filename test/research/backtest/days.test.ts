import { expect, test } from 'vitest';
import { backtestConclusion } from '../../../src/report/results/backtest-conclusion.js';
import { resolveBacktest } from '../../../src/requests/backtest/resolve.js';
import { calibrationResult } from '../../../src/requests/calibration-result.js';
import { Presets } from '../../../src/requests/presets/presets.js';
import { resolveFollow } from '../../../src/requests/resolve-follow.js';
import { backtest } from '../../../src/research/backtest/backtest.js';
import { joinBacktests } from '../../../src/research/backtest/join.js';
import { readMarketData } from '../../../src/research/market-data/index.js';
import { DEALER } from '../../quoting/live/markets.js';
import { marketOf, sweepRows } from '../calibration/markets.js';
import { dayFiles, runBacktest as run } from './days.js';
import { stockModel } from './models.js';

const DAYS = [0, 1, 2, 3].map((day) => dayFiles(day));
const SIZES = { model: { orderSize: 100 }, typicalPosition: 200 };
const WALK = { walkForward: 2, ...SIZES };

const walked = await run(DAYS, WALK);
const profits = ({ days }) => days.map(({ strategies }) => strategies[0]?.profit);

test('each day is quoted from a calibration on the days before it, and the total is their sum', async () => {
  expect(walked.days.map(({ date, calibratedOn }) => [date, ...calibratedOn].join(' '))).toEqual([
    '2024-01-03 2024-01-02',
    '2024-01-04 2024-01-02 2024-01-03',
    '2024-01-05 2024-01-03 2024-01-04',
  ]);
  const sources = (kind) => [DAYS[1], DAYS[2]].map((day) => ({ name: day[kind].name, bytes: day[kind].content }));
  const data = await readMarketData(sources('trades'), sources('quotes'));
  const { model, venue, tracking } = calibrationResult(data, { orderSize: 100, typicalPosition: 200 });
  const byHand = await run([DAYS[3]], { model, venue, ...tracking });
  expect([byHand.days, byHand.strategies[0].profit]).toEqual([[], profits(walked)[2]]);
  for (const name of ['profit', 'fills', 'volume', 'messages']) {
    expect(walked.strategies[0][name]).toBeCloseTo(
      walked.days.reduce((sum, day) => sum + day.strategies[0][name], 0),
      8,
    );
  }
  expect(walked.data.periods.map(({ start }) => Math.round(start / 86_400))).toEqual([0, 1, 2]);
  expect(backtestConclusion(walked)).toMatch(
    /^The asymptotic strategy made [\d,]+ ± \d+ over 3 days; a fill was worth [\d.]+ ± [\d.]+ cents/,
  );
});

test('the order of the files, a later day, and how days are packed into files change nothing', async () => {
  expect(await run(DAYS.toReversed(), WALK)).toEqual(walked);
  const changed = await run([...DAYS.slice(0, 3), dayFiles(3, { seed: 99 })], WALK);
  expect(changed.days.slice(0, 2)).toEqual(walked.days.slice(0, 2));
  expect(changed.days[2]).not.toEqual(walked.days[2]);
  const packed = (kind) => {
    const parts = DAYS.map((day, i) => day[kind].content.subarray(i === 0 ? 0 : day[kind].content.indexOf('\n') + 1));
    return { name: `${kind}.csv`, content: Buffer.concat(parts) };
  };
  const fromOnePair = await run([{ trades: packed('trades'), quotes: packed('quotes') }], WALK);
  expect(fromOnePair.days).toEqual(walked.days);
  expect(fromOnePair.data.tradeFile.rowsRead).toBe(walked.data.tradeFile.rowsRead);
});

test('a preset gives a walk its choices, and nothing that was estimated', async () => {
  const tracking = { varianceInterval: 77, varianceHalfLife: 7700 };
  const model = { ...DEALER.model, inventoryLimit: 800, arrivalDecay: 1 };
  const presets = new Presets([{ name: 'old', model, tracking }]);
  expect((await run(DAYS, { walkForward: 2, typicalPosition: 200, preset: 'old' }, presets)).days).toEqual(walked.days);
});

test('an interval that outlasts the calibrated half-life brings a half-life of its own', async () => {
  const presets = new Presets([
    { name: 'desk', model: DEALER.model, tracking: { varianceInterval: 1, varianceHalfLife: 30 } },
  ]);
  const request = { preset: 'desk', strategies: [], markOutHorizons: [] };
  const halfLives = (varianceInterval) => [
    resolveBacktest({ ...request, varianceInterval }, presets).varianceHalfLife,
    resolveFollow({ preset: 'desk', method: 'METHOD_ASYMPTOTIC', tracking: { varianceInterval } }, presets).tracking
      .varianceHalfLife,
  ];
  expect([undefined, 30, 40].flatMap(halfLives)).toEqual([30, 30, 30, 30, 2000, 2000]);
  expect((await run(DAYS.slice(0, 2), { ...WALK, varianceInterval: 1e5 })).days).toHaveLength(1);
});

test('a US stock whose trades name no exchange is pointed out once', () => {
  expect(walked.warnings.filter((warning) => warning.includes('off-exchange prints'))).toHaveLength(1);
});

test('a day after too little data is skipped with a warning, and a walk with no other day fails', async () => {
  const short = dayFiles(0, { seconds: 25 });
  const result = await run([short, DAYS[1], DAYS[2]], { ...WALK, walkForward: 1 });
  expect(result.days.map(({ skipped }) => skipped)).toEqual([expect.stringMatching(/too few trades/), undefined]);
  expect(result.warnings).toContainEqual(expect.stringMatching(/^2024-01-03 was skipped/));
  await expect(run([short, DAYS[1]], WALK)).rejects.toMatchObject({ reason: 'TOO_FEW_TRADES' });
});

test.each([
  [[DAYS[0]], WALK, /backtest\.walkForward needs at least two days.* only 2024-01-02/],
  [DAYS, { model: DEALER.model, typicalPosition: 1 }, /backtest\.typicalPosition needs walkForward/],
  [DAYS, { ...WALK, model: { riskAversion: 1 } }, /riskAversion follows from typicalPosition/],
  [DAYS, { ...WALK, strategies: ['STRATEGY_CLOSED_FORM'] }, /backtest\.strategies\[0\] cannot be closed_form/],
])('case %# is refused', async (days, fields, message) => {
  await expect(run(days, fields)).rejects.toThrow(message);
});

test('joined replays have the figures of one replay in which the mid and the position carry on', () => {
  // A dealer who only holds 100 has no state but the mid, so each day opens where the last closed.
  let mid = 100;
  const days = [1, 2, 3, 4, 5, 6].map((seed) => {
    const rows = sweepRows({ seconds: 20 * seed, seed }).filter((row) => 'bid' in row);
    const shift = mid - (rows[0].bid + rows[0].ask) / 2;
    mid = shift + (rows.at(-1).bid + rows.at(-1).ask) / 2;
    return rows.map((row) => ({ time: row.time + seed * 5000, bid: row.bid + shift, ask: row.ask + shift }));
  });
  const spec = { model: stockModel(), venue: {}, strategies: ['inactive'], initialInventory: 100 };
  const whole = backtest(marketOf(...days), spec);
  const joined = days.map((rows) => backtest(marketOf(rows), spec)).reduce(joinBacktests);
  const figures = ({ times, strategies: [outcome] }) =>
    [
      times.at(-1),
      outcome.profit,
      outcome.profitCurve.at(-1),
      outcome.maxDrawdown,
      ...outcome.profitRange,
      outcome.inventory.rms,
    ].map((value) => value.toFixed(6));
  expect(figures(joined)).toEqual(figures(whole));
  expect(joined.times.length).toBeLessThanOrEqual(2 * whole.times.length);
  expect(joined.times).toEqual(joined.times.toSorted((a, b) => a - b));
});
