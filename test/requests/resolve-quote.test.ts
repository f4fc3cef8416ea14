import { expect, test } from 'vitest';
import { createEngine, priceOption, quote } from '../../src/index.js';
import { QUOTE, STATE } from '../support/api.js';
import { tempFile } from '../support/files.js';

const OPTION = { preset: 'paper-option', state: { ...STATE, optionInventory: 2 } };

function fieldsRefused(request, call = quote) {
  try {
    call(request);
  } catch (error) {
    return error.fieldViolations.map(({ field }) => field);
  }
  return [];
}

test.each([
  [{ preset: 'paper' }, ['state.midPrice', 'state.variance', 'state.inventory', 'state.time']],
  [{ ...QUOTE, preset: 'nope' }, ['preset']],
  [{ ...QUOTE, preset: 'constructor' }, ['preset']],
  [{ ...QUOTE, model: { absoluteClearing: true } }, ['model.absoluteClearing']],
  [{ ...QUOTE, model: { option: { strike: 1 } } }, ['model.option']],
  [{ ...QUOTE, model: { openEnded: true } }, ['model.openEnded']],
  [{ ...QUOTE, method: 'asymptotic', model: { openEnded: true, horizon: 2 } }, ['model.openEnded']],
  [
    { ...QUOTE, preset: 'paper-impact', model: { impact: { chargeCost: true, product: 1 } } },
    ['model.impact.chargeCost', 'model.impact.product'],
  ],
  [
    { ...QUOTE, preset: 'paper-impact', method: 'asymptotic', model: { impact: { omitFutureImpact: true } } },
    ['model.impact.omitFutureImpact'],
  ],
  [
    { ...QUOTE, variant: 'impact_stochastic' },
    ['model.impact.size', 'model.impact.drift', 'model.impact.volatility', 'model.impact.correlation'],
  ],
  [
    { ...QUOTE, variant: 'impact_coordinated', model: { longRunVariance: 0, impact: { product: 1 } } },
    ['model.impact.varianceFloor'],
  ],
  [{ ...QUOTE, method: 'exact', model: { orderSize: 100 } }, ['model.inventoryLimit']],
  [{ ...QUOTE, venue: { postOnly: true } }, ['venue.tickSize', 'state.bestBid', 'state.bestAsk']],
  [{ ...QUOTE, venue: { option: { tickSize: 1 } } }, ['venue.option']],
  [{ ...OPTION, state: STATE }, ['state.optionInventory']],
  [{ ...OPTION, model: { option: { maturity: 0.5 } } }, ['model.option.maturity']],
  [
    { ...OPTION, model: { option: { variancePremium: 1, volatilityRiskPrice: 1 } } },
    ['model.option.volatilityRiskPrice'],
  ],
  [{ ...OPTION, variant: 'option_hedged', model: { clearingFee: 0.1 } }, ['model.clearingFee']],
  [
    { ...OPTION, venue: { tickSize: 0.01, option: { postOnly: true } } },
    ['state.optionBestBid', 'state.optionBestAsk'],
  ],
  // A bound, a type, a missing field and a contradiction, all in one error.
  [
    { ...QUOTE, model: { arrivalDecay: 0, horizon: 0.5 }, state: { midPrice: '1', variance: 4, time: 0.7 } },
    ['model.arrivalDecay', 'state.midPrice', 'state.inventory', 'state.time'],
  ],
])('%j is refused for %j', (request, fields) => {
  expect(fieldsRefused(request)).toEqual(fields);
});

test("a preset's settings for another variant are dropped, and unused state fields are allowed", () => {
  const state = { ...STATE, impact: 9, optionInventory: 9, bestBid: 1 };
  expect(quote({ preset: 'paper-impact', variant: 'stock', state })).toEqual(quote(QUOTE));
});

test('state fields that the variant does not use are not required', () => {
  const { time: _, ...timeless } = STATE;
  expect(fieldsRefused({ ...QUOTE, method: 'asymptotic', model: { openEnded: true }, state: timeless })).toEqual([]);
  expect(
    fieldsRefused({
      ...OPTION,
      variant: 'option_hedged',
      state: { midPrice: 100, variance: 4, time: 0, optionInventory: 0 },
    }),
  ).toEqual([]);
});

test('pricing requires only what it uses', () => {
  expect(fieldsRefused({}, priceOption).sort()).toEqual([
    'model.correlation',
    'model.longRunVariance',
    'model.meanReversion',
    'model.option.maturity',
    'model.option.strike',
    'model.option.type',
    'model.volOfVariance',
    'state.midPrice',
    'state.time',
    'state.variance',
  ]);
  expect(fieldsRefused({ ...OPTION, state: { ...STATE, time: 1.1 } }, priceOption)).toEqual(['state.time']);
});

test("a request's choice between two fields replaces the preset's, and a preset's unused cost is reported", () => {
  const [paper] = createEngine().listPresets();
  const model = { ...paper.model, horizon: undefined, openEnded: true, absoluteClearing: true };
  const engine = createEngine({ presetFile: tempFile('p.json', JSON.stringify({ desk: { method: 'exact', model } })) });
  const answer = engine.quote({ preset: 'desk', method: 'closed_form', model: { horizon: 1 }, state: STATE });
  expect(answer.stock).toEqual(quote(QUOTE).stock);
  expect(answer.warnings).toEqual([
    { reason: 'preset_setting_unused', message: expect.stringContaining('absoluteClearing') },
  ]);
});

test("past the limit, exact gives the limit's quote on the way back and says so", () => {
  const at = (inventory) =>
    quote({ ...QUOTE, method: 'exact', model: { inventoryLimit: 5 }, state: { ...STATE, inventory } });
  expect(at(8).stock.ask).toEqual(at(5).stock.ask);
  expect(at(8).stock.withheld).toMatchObject([{ side: 'bid', reason: 'inventory_limit' }]);
  expect([at(5).warnings.length, at(8).warnings[0].reason]).toEqual([0, 'past_inventory_limit']);
});

test('exact says so too between the last whole order and a fractional limit', () => {
  const warningsAt = (method, inventory) =>
    quote({ ...QUOTE, method, model: { inventoryLimit: 2.5 }, state: { ...STATE, inventory } }).warnings;
  expect(warningsAt('exact', -2.25)).toMatchObject([{ message: expect.stringContaining('last whole order') }]);
  expect([warningsAt('exact', 2), warningsAt('asymptotic', 2.25)]).toEqual([[], []]);
});

test.each(['closed_form', 'asymptotic', 'exact'])(
  '%s with an order size is the unit model at q / z and γz',
  (method) => {
    const unit = quote({ ...QUOTE, method, model: { inventoryLimit: 3 }, state: { ...STATE, inventory: 1.5 } });
    const sized = quote({
      ...QUOTE,
      method,
      model: { orderSize: 0.1, riskAversion: 1, inventoryLimit: 0.3 },
      state: { ...STATE, inventory: 0.15 },
    });
    expect(sized.stock.bid.distance).toBeCloseTo(unit.stock.bid.distance, 10);
    expect(sized.value).toBeCloseTo(unit.value / 10, 10);
  },
);

test('each option leg has its own rules and limit, and the hedges follow the Greeks', () => {
  const venue = { tickSize: 0.05, option: { tickSize: 0.25, levels: 2 } };
  const { stock, option, optionRisk } = quote({
    ...OPTION,
    venue,
    model: { option: { strike: 95, inventoryLimit: 2 } },
  });
  expect([stock.askLevels.length, option.askLevels.length, option.ask.price % 0.25]).toEqual([0, 2, 0]);
  expect(option.withheld).toMatchObject([{ side: 'bid', reason: 'inventory_limit' }]);
  expect(optionRisk.deltaHedge).toBe(-2 * optionRisk.delta);
  expect(optionRisk.minimumVarianceHedge).toBeCloseTo(-2 * (optionRisk.delta + 0.35 * optionRisk.varianceVega), 12);
  expect(quote({ ...OPTION, model: { option: { strike: 110 } } }).option.withheld).toMatchObject([
    { side: 'bid', reason: 'non_positive_price' },
  ]);
});

test.each([
  { state: { ...STATE, inventory: 1e200 } },
  { state: { ...STATE, variance: 1e308 }, model: { riskAversion: 1e9 } },
  { state: { ...STATE, midPrice: 1.7e308 }, venue: { makerFeeRate: 0.5 } },
  { venue: { tickSize: 1e-320 } },
  { variant: 'impact_stochastic', model: { impact: { size: 1, drift: 1e4, volatility: 0, correlation: 0 } } },
])('a result that overflows is an error: %j', (change) => {
  expect(() => quote({ ...QUOTE, ...change })).toThrow(expect.objectContaining({ reason: 'NON_FINITE_RESULT' }));
});

test('a fill intensity that overflows is capped, and the quote warns of its price', () => {
  const { stock, warnings } = quote({ ...QUOTE, state: { midPrice: 1e9, variance: 4, inventory: 1e5, time: 0 } });
  expect(stock.ask.intensity).toBe(Number.MAX_VALUE);
  expect(warnings.map(({ reason }) => reason)).toEqual(['far_through_mid', 'past_inventory_limit']);
});
