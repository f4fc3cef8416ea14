import fc from 'fast-check';
import { expect, test } from 'vitest';
import { quote } from '../../src/index.js';
import { between, quoteRequests, SEEDED } from '../support/arbitraries.js';
import { testServer } from '../support/server.js';

test('HTTP equals gRPC, singly, in a batch and in a stream', async () => {
  const server = await testServer();
  const requests = fc
    .sample(quoteRequests(), { ...SEEDED, numRuns: 150 })
    .map((request, id) => ({ ...request, id: `é"\\\n${id}` }));
  const singles = [];
  for (const request of requests) {
    const overHttp = await server.http.quote(request);
    expect(await server.grpc.call('GetQuote', request)).toEqual(overHttp);
    expect(JSON.parse(JSON.stringify(quote(request)))).toEqual(overHttp);
    singles.push({ quote: overHttp });
  }
  expect((await server.http.post('/v1/quotes:batch', { requests })).body.results).toEqual(singles);
  expect((await server.grpc.call('BatchGetQuotes', { requests })).results).toEqual(singles);
  const stream = server.grpc.streamQuotes();
  for (const request of requests) stream.write(request);
  expect(await stream.end().toArray()).toEqual(singles);
  await server.close();
});

/** The same market in a price unit that is `c` times smaller. */
function scaled({ model, state, venue, ...rest }, c) {
  const times = (object, powers) =>
    object &&
    Object.fromEntries(Object.entries(object).map(([name, value]) => [name, value * c ** (powers[name] ?? 0)]));
  const { impact, ...numbers } = model;
  return {
    ...rest,
    model: {
      ...times(numbers, { riskAversion: -1, longRunVariance: 2, volOfVariance: 1, arrivalDecay: -1, clearingFee: 1 }),
      impact: times(impact, { size: 1, product: 3, varianceFloor: 2 }),
    },
    state: times(state, { midPrice: 1, variance: 2 }),
    venue: times(venue, { minSpread: 1, tickSize: 1 }),
  };
}

test('scaling all prices scales the quotes', () => {
  fc.assert(
    fc.property(quoteRequests(), fc.constantFrom(1e-6, 0.01, 8, 1000, 1e7), (request, c) => {
      const [small, large] = [quote(request), quote(scaled(request, c))];
      expect(large.value / c).toBeCloseTo(small.value, 6);
      for (const side of ['bid', 'ask']) {
        expect(large.stock[side] === undefined).toBe(small.stock[side] === undefined);
        if (small.stock[side] === undefined) continue;
        expect(large.stock[side].price / c).toBeCloseTo(small.stock[side].price, 7);
        expect(large.stock[side].distance / c).toBeCloseTo(small.stock[side].distance, 7);
      }
    }),
    SEEDED,
  );
});

test('the bid is below the ask, and an absent side has a reason', () => {
  fc.assert(
    fc.property(quoteRequests(), (request) => {
      const { bid, ask, withheld } = quote(request).stock;
      expect(bid?.price ?? -Infinity).toBeLessThan(ask?.price ?? Infinity);
      const explained = withheld.filter(({ level }) => level === 1).map(({ side }) => side);
      expect(explained.sort()).toEqual([...(ask ? [] : ['ask']), ...(bid ? [] : ['bid'])]);
    }),
    { ...SEEDED, numRuns: 1000 },
  );
});

test('prices lie on the tick, and print as its decimals', () => {
  fc.assert(
    fc.property(quoteRequests(), fc.constantFrom(1, 5, 25, 100, 125, 3125, 100_000), (request, hundredThousandths) => {
      const venue = { ...request.venue, tickSize: hundredThousandths / 1e5, levels: 3 };
      const { bidLevels, askLevels, spread } = quote({ ...request, venue }).stock;
      for (const price of [...bidLevels, ...askLevels].map((level) => level.price).concat(spread ?? [])) {
        const [whole, decimals = ''] = String(price).split('.');
        expect(decimals.length).toBeLessThanOrEqual(5);
        expect(BigInt(whole + decimals.padEnd(5, '0')) % BigInt(hundredThousandths)).toBe(0n);
      }
    }),
    SEEDED,
  );
});

test('with no impact, both prices fall as inventory rises', () => {
  fc.assert(
    fc.property(quoteRequests(['stock']), between(0.01, 3), (request, more) => {
      const state = {
        ...request.state,
        midPrice: 1000,
        variance: request.state.variance + 0.1,
        time: request.state.time / 2,
      };
      const model = { ...request.model, riskAversion: request.model.riskAversion + 0.01, inventoryLimit: 50 };
      const at = (inventory) => quote({ ...request, model, venue: {}, state: { ...state, inventory } }).stock;
      const [before, after] = [at(state.inventory), at(state.inventory + more)];
      expect(after.bid.price).toBeLessThan(before.bid.price);
      expect(after.ask.price).toBeLessThan(before.ask.price);
    }),
    SEEDED,
  );
});

test('level i of a ladder is the quote after i − 1 fills, but never ahead of the level before', () => {
  fc.assert(
    fc.property(quoteRequests(), (request) => {
      const ladder = quote({ ...request, venue: { ...request.venue, levels: 4 } }).stock;
      for (const [side, sign] of [
        ['bid', 1],
        ['ask', -1],
      ]) {
        const levels = ladder[`${side}Levels`];
        for (let fills = 0; fills <= Math.min(3, levels.length); fills++) {
          const inventory = request.state.inventory + sign * fills * request.model.orderSize;
          const alone = quote({ ...request, state: { ...request.state, inventory } }).stock[side];
          const price = alone && sign * Math.min(sign * alone.price, sign * (levels[fills - 1] ?? alone).price);
          expect(levels[fills]).toEqual(alone && { ...alone, price });
        }
      }
    }),
    SEEDED,
  );
});
