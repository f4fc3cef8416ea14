import { describe, expect, test } from 'vitest';
import { quote } from '../../../src/index.js';
import { jobCsv, jobPage } from '../../../src/report/job-report.js';
import { BUILT_IN_PRESETS } from '../../../src/requests/presets/built-in-presets.js';
import { resolved, runHere } from './run-here.js';

const START = { midPrice: 100, variance: 4, inventory: 0, optionInventory: 0, time: 0 };
const RULES = { makerFeeRate: 0.002, makerFee: 0.1, tickSize: 0.05 };
const presets = [
  { ...BUILT_IN_PRESETS[0], name: 'costly', venue: RULES },
  { ...BUILT_IN_PRESETS[0], name: 'ladder', venue: { levels: 3, option: { makerFee: 1 } } },
];
const SMALL = { preset: 'paper', state: START, paths: 100, seed: 3 };
const simulate = (changes) => runHere({ simulation: { ...SMALL, ...changes } }, { presets });
const only = async (changes) => (await simulate(changes)).strategies[0];

test.each(['simulation', 'frontier'])(
  "a %s applies its preset's rules with a venue, and warns without",
  async (kind) => {
    const run = (changes) => runHere({ [kind]: { ...SMALL, paths: 30, ...changes } }, { presets });
    const first = (result) => (result.strategies ?? result.points)[0];
    const [ignored, applied, plain] = [
      await run({ preset: 'costly' }),
      await run({ preset: 'costly', venue: {} }),
      await run({}),
    ];
    expect(ignored.warnings).toEqual([{ reason: 'venue_ignored', message: expect.stringContaining('"venue": {}') }]);
    expect(first(ignored)).toEqual(first(plain));
    expect([applied.warnings, plain.warnings, first(plain).fees]).toEqual([[], [], undefined]);
    expect(first(applied).profit.mean).toBeLessThan(0.75 * first(plain).profit.mean);
    expect(first(await run({ venue: RULES }))).toEqual(first(applied));
    expect((await run({ preset: 'ladder', venueIgnored: true })).warnings).toEqual([]);

    const jobOf = ({ spec, ...result }) => ({
      kind,
      state: 'JOB_STATE_SUCCEEDED',
      spec: { [kind]: spec },
      result: { [kind]: result },
    });
    expect(jobPage(jobOf(ignored))).toContain('were left out');
    expect(jobPage(jobOf(applied))).toMatch(/with venue rules.*Fees paid/s);
    expect(jobCsv(jobOf(applied), undefined)).toContain('fees.mean');
    for (const { spec } of [ignored, applied, await run({ preset: 'ladder', venue: {}, paths: 1 })]) {
      expect(resolved({ [kind]: JSON.parse(JSON.stringify(spec)) }, { presets }).spec[kind]).toEqual(spec);
    }
  },
);

describe.each(['paper', 'continuous'])('in the %s scheme', (scheme) => {
  test('a fee widens the quotes by itself, and is paid on every fill', async () => {
    const changes = { strategies: ['symmetric'], symmetricSpread: 1, scheme, paths: 300 };
    const { bidFills, askFills, fees, revenue, averageSpread } = await only({ ...changes, venue: { makerFee: 0.25 } });
    expect(averageSpread).toBeCloseTo(1.5, 9);
    expect(Math.abs(bidFills.mean - 140 * Math.exp(-1.5 * 0.75))).toBeLessThan(4 * bidFills.standardError);
    expect(fees.mean).toBeCloseTo(0.25 * (bidFills.mean + askFills.mean), 9);
    expect(revenue.mean).toBeCloseTo(0.5 * (bidFills.mean + askFills.mean), 9);
  });

  test('a venue with no rules changes nothing', async () => {
    const [bare, none] = [await only({ scheme, paths: 20, venue: {} }), await only({ scheme, paths: 20 })];
    expect(bare.profit.mean).toBeCloseTo(none.profit.mean, 9);
    expect([bare.fees.mean, bare.withheldFraction]).toEqual([0, 0]);
  });

  test('a path shows the prices that a quote call gives, and fills whole lots within the limit', async () => {
    const model = { orderSize: 0.37, targetInventory: 1, inventoryLimit: 1, priceDrift: 0.5 };
    const venue = { ...RULES, lotSize: 0.1, minSpread: 2.2, maxPrice: 101.5, minNotional: 29.5 };
    const state = { ...START, inventory: 1 };
    const result = await only({ scheme, model, state, venue, paths: 3, samplePaths: 3, steps: 100 });
    const points = result.samplePaths.flatMap((path) => path.points);
    for (const { mid, variance, inventory, time, bid, ask } of points) {
      const { stock } = quote({ preset: 'paper', model, venue, state: { midPrice: mid, variance, inventory, time } });
      expect([bid, ask]).toEqual([stock.bid, stock.ask].map((side) => side && expect.closeTo(side.price, 9)));
    }
    const held = new Set(points.map(({ inventory }) => inventory.toFixed(9)));
    expect([...held].map(Number).sort()).toEqual([0.1, 0.4, 0.7, 1, 1.3, 1.6, 1.9]);
    expect(result.withheldFraction).toBeGreaterThan(0);
  });

  test('the option leg takes its own rules, and no fill at a price that a quote call withholds', async () => {
    const venue = { makerFee: 0.1, tickSize: 0.25, option: { makerFee: 0.02, tickSize: 0.1 } };
    const result = await only({ preset: 'paper-option', scheme, venue, paths: 5, steps: 20 });
    const { bidFills, askFills, option } = result;
    expect(result.fees.mean).toBeCloseTo(
      0.1 * (bidFills.mean + askFills.mean) + 0.02 * (option.bidFills.mean + option.askFills.mean),
      9,
    );
    expect(result.nonPositiveFillFraction).toBe(0);
    for (const { ask = 0, optionAsk = 0 } of result.samplePaths[0].points) {
      expect([ask * 4, optionAsk * 10]).toEqual(
        [ask * 4, optionAsk * 10].map((ticks) => expect.closeTo(Math.round(ticks), 8)),
      );
    }
  });
});

test('post-only keeps a quote from going through the mid, and strict withholds one far through it', async () => {
  const opening = async (venue) =>
    (await only({ state: { ...START, inventory: 30 }, venue, paths: 1 })).samplePaths[0].points[0];
  expect((await opening({ tickSize: 0.01 })).ask).toBeLessThan(95);
  expect((await opening({ tickSize: 0.01, postOnly: true })).ask).toBeCloseTo(100.01, 9);
  expect((await opening({ strict: true })).ask).toBeUndefined();
});

test("symmetric takes the closed form's spread before the rules, so that a fee widens it once", async () => {
  const [plain, charged] = [
    await only({ paths: 20 }),
    await only({ paths: 20, strategies: ['symmetric'], venue: { makerFee: 0.2 } }),
  ];
  expect(charged.averageSpread).toBeCloseTo(plain.averageSpread + 0.4, 9);
});

test.each([
  ['simulation.venue.option is not used', { option: { tickSize: 1 } }],
  ['simulation.venue.minPrice must be at most', { minPrice: 2, maxPrice: 1 }],
])('refuses a venue: %s', (message, venue) => {
  expect(() => resolved({ simulation: { ...SMALL, venue } })).toThrow(message);
});
