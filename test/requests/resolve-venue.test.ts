import { expect, test } from 'vitest';
import { createEngine, priceOption, quote } from '../../src/index.js';
import { hasVenueRules } from '../../src/requests/resolve-venue.js';
import { QUOTE, STATE } from '../support/api.js';
import { tempFile } from '../support/files.js';

const TABLE = [
  { from: 0, tickSize: 0.25 },
  { from: 100, tickSize: 2 },
];
const OPTION = { preset: 'paper-option', state: { ...STATE, optionInventory: 0 } };
const reasons = (items) => items.map(({ reason }) => reason);
const engineOf = (presets) => createEngine({ presetFile: tempFile('presets.json', JSON.stringify(presets)) });
const [paper, , paperOption] = createEngine().listPresets();

test.each([
  [{ venue: { tickSize: 1, tickTable: TABLE } }, 'venue.tickTable'],
  [{ venue: { tickTable: [TABLE[0], TABLE[0]] } }, 'venue.tickTable[1].from'],
  [{ venue: { tickTable: [{ from: 0 }] } }, 'venue.tickTable[0].tickSize'],
  [{ venue: { minDistance: 2, maxDistance: 1 } }, 'venue.minDistance'],
  [{ venue: { tickSize: 0.11, significantFigures: 1 } }, 'venue.significantFigures'],
  [{ ...OPTION, venue: { minPrice: 50, option: { maxPrice: 10 } } }, 'venue.option.minPrice'],
  [{ ...OPTION, model: { priceDrift: 1 } }, 'model.priceDrift'],
  [{ ...OPTION, model: { targetInventory: 1 } }, 'model.targetInventory'],
])('%j is refused for %s', (change, field) => {
  const fieldViolations = [expect.objectContaining({ field })];
  expect(() => quote({ ...QUOTE, ...change })).toThrow(expect.objectContaining({ fieldViolations }));
});

test("a request's tick size replaces a preset's table, and the reverse", () => {
  const { model } = paper;
  const engine = engineOf({ table: { model, venue: { tickTable: TABLE } }, tick: { model, venue: { tickSize: 0.1 } } });
  const ask = (preset, venue) => engine.quote({ preset, state: STATE, venue }).stock.ask.price;
  expect([ask('table', {}), ask('table', { tickTable: [] }), ask('table', { tickSize: 0.1 })]).toEqual([
    102, 102, 100.9,
  ]);
  expect([ask('tick', { tickTable: [] }), ask('tick', { tickTable: TABLE })]).toEqual([100.9, 102]);
});

test("an option variant says that it ignores a preset's target", () => {
  const engine = engineOf({
    steered: { model: { ...paper.model, targetInventory: 3 } },
  });
  const request = { ...OPTION, preset: 'steered', variant: 'option_hedged', model: paperOption.model };
  expect(reasons(engine.quote(request).warnings)).toEqual(['preset_setting_unused']);
});

test('the option leg has its own rules, book and guards', () => {
  const state = { ...OPTION.state, optionBestBid: 1.6, optionBestAsk: 1.7 };
  const venue = { tickSize: 0.5, option: { tickTable: [{ from: 0, tickSize: 0.01 }], strict: true } };
  const { stock, option, warnings } = quote({ ...OPTION, state, venue });
  expect([stock.ask.price, warnings]).toEqual([101, []]);
  expect(option.withheld).toMatchObject([{ side: 'ask', reason: 'crosses_book' }]);
});

test("a stock's mid outside its book withholds the option too", () => {
  const { option } = quote({ ...OPTION, state: { ...OPTION.state, bestBid: 150, bestAsk: 151 } });
  expect(reasons(option.withheld)).toEqual(['mid_outside_book', 'mid_outside_book']);
});

test.each(['stock_and_option', 'option_hedged'])("a stock's crossed book concerns the option of %s too", (variant) => {
  const request = { ...OPTION, variant, state: { ...OPTION.state, bestBid: 100.1, bestAsk: 99.9 } };
  expect(quote(request).warnings.at(-1)).toMatchObject({
    reason: 'crossed_book',
    message: expect.stringContaining("the underlying's best bid"),
  });
  expect(reasons(quote({ ...request, venue: { strict: true } }).option.withheld)).toEqual([
    'crossed_book',
    'crossed_book',
  ]);
});

test('a mid in cents against bounds in dollars is not bid for at the highest price in silence', () => {
  const at = (midPrice, strict = false) =>
    quote({
      ...QUOTE,
      model: { riskAversion: 0, arrivalDecay: 60 },
      state: { ...STATE, midPrice },
      venue: { tickSize: 0.01, minPrice: 0.01, maxPrice: 0.99, strict },
    });
  expect(at(20)).toMatchObject({ stock: { bid: { price: 0.99 } }, warnings: [{ reason: 'mid_outside_bounds' }] });
  expect(at(20).warnings[0].message).toContain('the mid of 20 is far over venue.maxPrice of 0.99');
  expect(at(20, true).stock.bid).toBeUndefined();
  expect(at(-1).warnings[0].message).toContain('under venue.minPrice of 0.01');
  // A market at its limit is no mistake.
  expect([at(1.1).warnings, at(0).warnings]).toEqual([[], []]);
});

test('a doubt about both legs is one warning, and a price gets it too', () => {
  const state = { ...OPTION.state, variance: 5000 };
  const { warnings } = quote({ ...OPTION, state });
  expect(reasons(warnings)).toEqual(['variance_out_of_range', 'arithmetic_option']);
  expect(warnings[1].message).toContain('QuotePortfolio (docs/guides/quote-an-options-chain.md)');
  expect(priceOption({ ...OPTION, state }).warnings).toEqual(warnings);
});

test('the limit and its warning count from the target', () => {
  const at = (inventory) =>
    quote({
      ...QUOTE,
      model: { targetInventory: 100, inventoryLimit: 2 },
      state: { ...STATE, inventory },
      venue: { levels: 9 },
    });
  const { stock, warnings } = at(101);
  expect([stock.bidLevels.length, stock.askLevels.length, warnings]).toEqual([1, 3, []]);
  expect(at(97).warnings[0].message).toContain('97 is past the limit of 2 around the target of 100');
});

test.each([
  [{ levels: 3, makerFee: 0, postOnly: false, tickTable: [] }, false],
  [{ minDistance: 0 }, true],
  [{ option: { lotSize: 1 } }, true],
])('whether %j has rules is %s', (venue, expected) => {
  expect(hasVenueRules(venue)).toBe(expected);
});

test("one request's venue is not kept for the next", () => {
  const engine = createEngine();
  const ask = (venue) => engine.quote({ ...QUOTE, venue }).stock.ask.price;
  const asks = [{ tickSize: 1 }, undefined, { tickSize: 0.1 }, {}].map(ask);
  expect(asks).toEqual([101, expect.closeTo(100.83667, 4), 100.9, expect.closeTo(100.83667, 4)]);
  expect(() => ask({ minPrice: 2, maxPrice: 1 })).toThrow('venue.minPrice');
});
