import fc from 'fast-check';
import { expect, test } from 'vitest';
import { quote } from '../../../src/index.js';
import { between, quoteRequests, SEEDED } from '../../support/arbitraries.js';

const TICKS = [0.0001, 0.01, 0.05, 0.25, 1, 1 / 32];
const NOISE = 1e-9;

const tickTables = fc
  .uniqueArray(between(0, 500), { minLength: 1, maxLength: 4 })
  .chain((starts) =>
    fc.tuple(
      ...starts
        .toSorted((a, b) => a - b)
        .map((from) => fc.record({ from: fc.constant(from), tickSize: fc.constantFrom(...TICKS) })),
    ),
  );
const grids = fc.oneof(
  fc.constant({}),
  fc.record({ tickSize: fc.constantFrom(...TICKS), postOnly: fc.boolean() }),
  fc.record({ tickTable: tickTables, postOnly: fc.boolean() }),
);
const sometimes = (arbitrary) => fc.oneof({ weight: 2, arbitrary: fc.constant(undefined) }, arbitrary);

/** The book, the bounds and the rows of a tick table are placed around the mid, where they bind. */
const cases = fc
  .record({
    request: quoteRequests(),
    grid: grids,
    rules: fc.record({
      makerFeeRate: sometimes(between(-0.01, 0.01)),
      makerFee: sometimes(between(-2, 1)),
      minDistance: sometimes(between(-1, 1)),
      minSpread: sometimes(between(0, 4)),
      significantFigures: sometimes(fc.integer({ min: 2, max: 6 })),
      lotSize: sometimes(fc.constantFrom(0.1, 0.3, 0.75, 1)),
      maxDistance: sometimes(between(1, 10)),
      minSize: sometimes(between(0, 1)),
      minNotional: sometimes(between(0, 300)),
      levels: fc.integer({ min: 1, max: 5 }),
      levelStep: sometimes(between(0, 0.5)),
      strict: fc.boolean(),
    }),
    steering: fc.record({ targetInventory: sometimes(between(-5, 5)), priceDrift: sometimes(between(-3, 3)) }),
    offsets: fc.record({
      bestBid: between(-1, 0.3),
      bestAsk: between(-0.3, 1),
      minPrice: sometimes(between(-8, 1)),
      maxPrice: sometimes(between(1, 8)),
    }),
    nearZero: sometimes(between(-2, 4)),
  })
  .map(({ request, grid, rules, steering, offsets, nearZero }) => {
    const midPrice = nearZero ?? request.state.midPrice;
    const at = (offset) => (offset === undefined ? undefined : Number((midPrice + offset).toFixed(4)));
    const tickTable = grid.tickTable?.map(({ from, tickSize }) => ({ from: at((from - 250) / 50), tickSize }));
    const distinct = tickTable?.filter(({ from }, row) => from !== tickTable[row - 1]?.from);
    const venue = {
      ...grid,
      ...rules,
      tickTable: distinct,
      minPrice: at(offsets.minPrice),
      maxPrice: at(offsets.maxPrice),
    };
    const state = { ...request.state, midPrice, bestBid: at(offsets.bestBid), bestAsk: at(offsets.bestAsk) };
    return JSON.parse(JSON.stringify({ ...request, model: { ...request.model, ...steering }, state, venue }));
  });

/** Decided on the printed decimals, in whole numbers. */
function isMultiple(value, step) {
  const units = (number) => BigInt(number.toFixed(8).replace('.', ''));
  return Number(value.toFixed(8)) === value && units(value) % units(step) === 0n;
}

/** The names of the rules that one order breaks. `sign` is 1 for a bid and −1 for an ask. */
function brokenRules({ model, state, venue }, { price, size }, sign, earlier, warned) {
  const { midPrice: mid, inventory } = state;
  const tick =
    venue.tickSize ?? (venue.tickTable?.findLast(({ from }) => from <= price) ?? venue.tickTable?.[0])?.tickSize;
  const figures = price.toExponential().replace(/[-.]|e.*/g, '').length;
  const position = sign * (inventory - (model.targetInventory ?? 0)) + (earlier.length + 1) * size;
  const crosses = sign * (price - (sign > 0 ? state.bestAsk : state.bestBid)) >= 0;
  const broken = {
    tick: tick !== undefined && !isMultiple(price, tick),
    figures: figures > venue.significantFigures,
    bounds: price < venue.minPrice || price > venue.maxPrice,
    positive: venue.minPrice === undefined && mid > 0 && price <= 0,
    minDistance: sign * (mid - price) < venue.minDistance - NOISE,
    maxDistance: Math.abs(mid - price) > venue.maxDistance + NOISE,
    lot: venue.lotSize !== undefined && !isMultiple(size, venue.lotSize),
    size: !(size > 0) || size > model.orderSize || size < venue.minSize,
    notional: size * Math.abs(price) < venue.minNotional - NOISE,
    limit: position > model.inventoryLimit + NOISE,
    ladder: sign * (earlier.at(-1)?.price - price) < (venue.levelStep ?? 0) - NOISE,
    postOnly: venue.postOnly && crosses,
    book: crosses && !warned.includes('crosses_book'),
    crossedBook: state.bestBid > state.bestAsk && !warned.includes('crossed_book'),
    mid: sign * (price - mid) > 3 / model.arrivalDecay && !warned.includes('far_through_mid'),
  };
  return Object.keys(broken).filter((name) => broken[name]);
}

test('every order is placeable, every ladder in order, and nothing ruinous goes out in silence', () => {
  const seen = new Set();
  let orders = 0;
  fc.assert(
    fc.property(cases, (request) => {
      const { stock, warnings } = quote(request);
      const warned = warnings.map(({ reason }) => reason).filter((reason) => reason !== 'past_inventory_limit');
      const ladders = [stock.bidLevels, stock.askLevels];
      const broken = ladders.flatMap((levels, side) =>
        levels.flatMap((order, level) => brokenRules(request, order, 1 - 2 * side, levels.slice(0, level), warned)),
      );
      const spread = stock.ask?.price - stock.bid?.price;
      if (spread <= 0 || spread < request.venue.minSpread - NOISE) broken.push('spread');
      if (request.venue.strict && warned.length > 0) broken.push('strict');
      for (const side of ['bid', 'ask']) {
        const explained = stock.withheld.some((one) => one.side === side && one.level === 1);
        if (explained === (stock[side] !== undefined)) broken.push(`${side} reason`);
      }
      expect(broken).toEqual([]);
      orders += ladders.flat().length;
      for (const { reason, rule } of [...warnings, ...stock.withheld, ...stock.adjustments]) seen.add(reason ?? rule);
    }),
    { ...SEEDED, numRuns: Number(process.env.PROPERTY_RUNS ?? 1500) },
  );
  // The cases must reach every rule, or the property would hold of nothing.
  expect(orders).toBeGreaterThan(2000);
  expect([...seen]).toEqual(
    expect.arrayContaining(
      `maker_fee min_distance min_spread tick_size post_only price_bound level_step uncross inventory_limit max_distance
      non_positive_price below_minimum crosses_book crossed_book far_through_mid variance_out_of_range`.split(/\s+/),
    ),
  );
});
