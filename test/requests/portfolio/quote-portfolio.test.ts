import { describe, expect, test } from 'vitest';
import { quotePortfolio } from '../../../src/index.js';
import { BlackOption } from '../../../src/models/portfolio/black.js';
import { SeededRandom } from '../../../src/numerics/seeded-random.js';
import { BTC, btcOption, STOCKS, stock } from '../../models/portfolio/books.js';

/** A bound is a product of floats near 60,000, so a tick that is on it may differ from it by this. */
const ROUNDING = 1e-10;
const GOOD = btcOption('call', 60000, 0.25, { inventory: 2 });
const bookOf = (...instruments) => ({ riskAversion: 0.001, underlyings: [BTC], instruments });
const atMid = (type, midPrice, fields = {}, impliedVolatility = undefined) => {
  const one = btcOption(type, 50000, 0.1, { midPrice, ...fields });
  return { ...one, option: { ...one.option, impliedVolatility } };
};

describe.each([
  ['a mid under the intrinsic value', atMid('call', 9000), 'MID_OUTSIDE_BOUNDS', 'lower bound of 10000'],
  ['a mid of zero', atMid('put', 0), 'MID_OUTSIDE_BOUNDS', 'lower bound of 0'],
  [
    'a mid over the forward',
    atMid('call', 60001),
    'MID_OUTSIDE_BOUNDS',
    'upper bound of 60000, the discounted forward',
  ],
  ['a mid over the strike', atMid('put', 50001), 'MID_OUTSIDE_BOUNDS', 'upper bound of 50000, the discounted strike'],
  ['an expired option', btcOption('put', 50000, 0), 'OPTION_EXPIRED', 'yearsToExpiry must be greater than 0'],
])('%s', (_, bad, reason, words) => {
  test('fails alone with no position', () => {
    const { results, risk } = quotePortfolio(bookOf(bad, GOOD));
    expect(results[0]).toMatchObject({ id: bad.id, quote: undefined, error: { code: 400, reason } });
    expect(results[0].error.message).toContain(words);
    expect({ results: results.slice(1), risk }).toEqual(quotePortfolio(bookOf(GOOD)));
  });

  test('stops every quote with one', () => {
    expect(() => quotePortfolio(bookOf(GOOD, { ...bad, inventory: -1 }))).toThrow(
      expect.objectContaining({ reason: 'UNKNOWN_RISK', message: expect.stringContaining(words) }),
    );
  });
});

test('an impossible mid beside a volatility fails alone, and its position still counts', () => {
  const { results } = quotePortfolio(bookOf(atMid('call', 9000, { inventory: 5 }, 0.6), GOOD));
  const held = { ...btcOption('call', 50000, 0.1), inventory: 5, arrivalRate: undefined, arrivalDecay: undefined };
  expect(results[0].error.reason).toBe('MID_OUTSIDE_BOUNDS');
  expect(results[1]).toEqual(quotePortfolio(bookOf(held, GOOD)).results[1]);
});

test('a volatility overrules a mid, with a warning when they are far apart', () => {
  const { mid } = quotePortfolio(bookOf(btcOption('put', 50000, 0.1))).results[0].quote;
  const [near, far] = [5, 50].map((off) => quotePortfolio(bookOf(atMid('put', mid + off, {}, 0.6))).results[0]);
  expect([near.quote.mid, far.quote.mid]).toEqual([mid, mid]);
  expect([near.warnings, far.warnings]).toMatchObject([[], [{ reason: 'mid_price_unused' }]]);
});

const withOption = (fields) => bookOf({ ...GOOD, option: { ...GOOD.option, ...fields } });

test.each([
  ['a premium in coin', bookOf(atMid('put', 0.012)), 'not in coin'],
  ['a volatility divided by 100 twice', withOption({ impliedVolatility: 0.006 }), 'such as 0.6 for 60%'],
  ['a forward in another unit', withOption({ forward: 600 }), 'option.forward of 600'],
  ['a held option without its terms', bookOf({ underlying: 'BTC', inventory: 5, midPrice: 4110 }), 'give its option'],
])('%s gets a warning', (_, request, words) => {
  const [warning] = quotePortfolio(request).results[0].warnings;
  expect(warning).toEqual({ reason: 'far_from_underlying', message: expect.stringContaining(words) });
});

test('a steep wing, a long forward and a future at a basis get no warning', () => {
  const long = { ...GOOD.option, yearsToExpiry: 30, interestRate: 0.05, forward: 270_000 };
  const wing = { underlying: 'BTC', midPrice: 100, option: { type: 'put', strike: 50000, yearsToExpiry: 1e-3 } };
  const instruments = [wing, { underlying: 'BTC', option: long }];
  const { results } = quotePortfolio(bookOf(...instruments, { underlying: 'BTC', midPrice: 75000 }));
  expect(results[0].impliedVolatility).toBeGreaterThan(3 * BTC.volatility);
  expect(results.flatMap(({ warnings }) => warnings)).toEqual([]);
});

test('a bid for a worthless option that is the only hedge gets a warning, and either remedy removes it', () => {
  const held = { underlying: 'BTC', inventory: -5, option: GOOD.option };
  const book = { ...bookOf(btcOption('call', 70000, 1 / 365), held), underlyings: [{ ...BTC, deltaHedged: true }] };
  const [{ quote, warnings }] = quotePortfolio(book).results;
  expect([quote.mid < 0.001, quote.bid.price > 1]).toEqual([true, true]);
  expect(warnings).toMatchObject([{ reason: 'bid_far_above_value' }]);
  for (const remedy of [{ horizonSeconds: 86_400 }, { instruments: [...book.instruments, GOOD] }]) {
    const [result] = quotePortfolio({ ...book, ...remedy }).results;
    expect([result.quote.bid, result.warnings]).toEqual([undefined, []]);
  }
});

test("under any position and rules, an option's prices keep its bounds and give back their volatilities", () => {
  const random = new SeededRandom(7);
  const pick = (...choices) => choices[Math.floor(random.uniform() * choices.length)];
  let bounded = 0;
  for (let run = 0; run < 400; run++) {
    const [type, strike, years] = [pick('call', 'put'), pick(20000, 55000, 60000, 90000), pick(1e-4, 0.1, 3)];
    const venue = {
      tickSize: pick(undefined, 0.1, 5),
      makerFee: pick(0, -30, 8),
      minSpread: pick(0, 90),
      levels: pick(0, 3),
    };
    const one = btcOption(type, strike, years, { inventory: pick(0, 30, -30, 3000, -3000), venue });
    const [result] = quotePortfolio(bookOf({ ...one, option: { ...one.option, interestRate: 0.04 } })).results;
    const forward = 60000 * Math.exp(0.04 * years);
    const black = new BlackOption({ isCall: type === 'call', strike, forward, years, interestRate: 0.04 });
    const { bid, ask, bidLevels, askLevels, adjustments } = result.quote;
    for (const level of [ask ?? [], askLevels].flat())
      expect(level.price).toBeGreaterThanOrEqual(black.lowerBound - ROUNDING);
    for (const level of [bid ?? [], bidLevels].flat())
      expect(level.price).toBeLessThanOrEqual(black.upperBound + ROUNDING);
    for (const [side, volatility] of [
      [bid, result.bidImpliedVolatility],
      [ask, result.askImpliedVolatility],
    ]) {
      if (side?.price > black.lowerBound && side.price < black.upperBound) {
        expect(black.price(volatility) / side.price).toBeCloseTo(1, 12);
      } else expect(volatility).toBeUndefined();
    }
    if (adjustments.some(({ rule }) => rule === 'arbitrage_bound')) bounded++;
  }
  expect(bounded).toBeGreaterThan(50);
});

test("an instrument's rules override the request's, and its guards see its own book", () => {
  const one = (id, fields) => stock(STOCKS[0], { id, ...fields });
  const instruments = [
    one('shared'),
    one('own', { venue: { tickTable: [{ from: 0, tickSize: 0.25 }] } }),
    one('crossing', { bestBid: 149.8, bestAsk: 149.9 }),
    one('strict', { bestBid: 149.8, bestAsk: 149.9, venue: { strict: true } }),
    one('passive', { bestAsk: 149.9, venue: { postOnly: true } }),
    one('small', { venue: { minNotional: 20000 } }),
    one('multiplied', { multiplier: 2, venue: { minNotional: 20000 } }),
  ];
  const { results } = quotePortfolio({ riskAversion: 0, underlyings: STOCKS, venue: { tickSize: 0.01 }, instruments });
  const outcomes = results.map(({ quote, warnings }) => [
    quote.bid?.price ?? quote.withheld[0].reason,
    ...warnings.map(({ reason }) => reason),
  ]);
  expect(outcomes).toEqual([
    [149.98],
    [149.75],
    [149.98, 'crosses_book'],
    ['crosses_book'],
    [149.89],
    ['below_minimum'],
    [149.98],
  ]);
});

const pair = (first, second, value) => ({ first, second, value });

test.each([
  [{ underlyings: [BTC] }, 'riskAversion is required'],
  [{ riskAversion: 1 }, 'underlyings is required'],
  [{ ...bookOf(), underlyings: [BTC, BTC] }, 'underlyings[1].id "BTC" is also the id of underlyings[0]'],
  [
    { ...bookOf(GOOD), underlyings: [{ ...BTC, volOfVariance: undefined }] },
    'underlyings[0].volOfVariance is required with options',
  ],
  [bookOf(GOOD, GOOD), 'is also the id of instruments[0]'],
  [bookOf(GOOD, 7), 'instruments[1] must be an object'],
  [bookOf({ ...GOOD, inventry: 1 }), 'instruments[0].inventry is not a known field'],
  [bookOf({ ...GOOD, inventory: NaN }), 'instruments[0].inventory must be a finite number'],
  [bookOf({ ...GOOD, arrivalDecay: undefined }), 'instruments[0].arrivalDecay is required with arrivalRate'],
  [bookOf({ ...GOOD, venue: { postOnly: true, tickSize: 1 } }), 'instruments[0].bestAsk is required by venue.postOnly'],
  [bookOf({ ...GOOD, venue: { option: {} } }), 'instruments[0].venue.option is for a single quote'],
  [withOption({ impliedVolatility: 60 }), 'write 60% as 0.6'],
  [withOption({ impliedVolatility: undefined }), "impliedVolatility is required, or else the instrument's midPrice"],
  [withOption({ type: 'OPTION_TYPE_UNSPECIFIED' }), 'instruments[0].option.type is required'],
  [withOption({ interestRate: 5 }), 'interestRate must be at most 1'],
  [
    { ...bookOf(), underlyings: STOCKS, correlations: [pair('A', 'B', 0.5), pair('B', 'A', 0.4)] },
    'must be 0.5 for "B" and "A"',
  ],
  [{ ...bookOf(), correlations: [pair('BTC', 'BTC', 0.5)] }, 'must be 1 for "BTC" with itself'],
  [
    { ...bookOf(), correlations: [pair('BTC', 'ETH', 0.5)] },
    'correlations[0].second must be the id of one of the underlyings',
  ],
  [
    { ...bookOf(), underlyings: STOCKS, correlations: [pair('A', 'B', 0.9), pair('A', 'C', 0.9)] },
    'those of "C" contradict',
  ],
  [bookOf({ ...GOOD, inventory: 1e305 }), 'too large for a 64-bit float'],
  [{ ...bookOf(GOOD), riskAversion: 1e308, secondsPerYear: 1 }, 'too large for a 64-bit float'],
  [
    { ...bookOf(...Array(2001).fill({ ...GOOD, id: undefined })), venue: { levels: 100 } },
    'ask for 400200 ladder levels',
  ],
  [bookOf(...Array(500).fill({})), 'instruments were not checked after [99]'],
])('refuses request %#', (request, words) => {
  expect(() => quotePortfolio(request)).toThrow(words);
});
