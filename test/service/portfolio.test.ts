import { afterAll, beforeAll, expect, test } from 'vitest';
import { quotePortfolio } from '../../src/index.js';
import { SeededRandom } from '../../src/numerics/seeded-random.js';
import { quotePortfolioInSlices } from '../../src/service/portfolio-call.js';
import { BTC, btcOption, randomBook } from '../models/portfolio/books.js';
import { testServer } from '../support/server.js';

const PATH = '/v1/quotes:portfolio';
const random = new SeededRandom(3);
/** Both of its lists hold more values than a request may have outside them. */
const LARGE = randomBook(() => random.uniform(), 75, 900);
const asJson = (value) => JSON.parse(JSON.stringify(value));

let server: Awaited<ReturnType<typeof testServer>>;
beforeAll(async () => {
  server = await testServer();
});
afterAll(() => server.close());

test('a long request gets the answer of the library over HTTP and gRPC', async () => {
  const expected = JSON.stringify(quotePortfolio(LARGE));
  expect((await server.http.post(PATH, LARGE).expect(200)).text).toBe(expected);
  const { results, risk } = await server.grpc.call('QuotePortfolio', LARGE);
  expect(risk).toEqual(JSON.parse(expected).risk);
  const bids = (all) => all.map(({ id, quote }) => [id, quote?.bid?.price]);
  expect(bids(results)).toEqual(bids(JSON.parse(expected).results));
});

test('a fault between two long lists is reported at its position', async () => {
  const body = JSON.stringify(LARGE).replace('"instruments":', '"riskAversion" 1,"instruments":');
  const { error } = (await server.http.post(PATH, body).expect(400)).body;
  expect(error.message).toContain(`position ${body.indexOf('1,"instruments":')}`);
});

test('a portfolio with no instruments has no risk', async () => {
  const { body } = await server.http.post(PATH, { riskAversion: 1, underlyings: [BTC] }).expect(200);
  expect(body).toMatchObject({ results: [], risk: { riskPerRootDay: 0, underlyings: [{ id: 'BTC', delta: 0 }] } });
});

test.each([
  ['instruments', 20_000],
  ['underlyings', 200],
  ['correlations', 40_000],
])('more %s than %i are refused before any is read', async (list, limit) => {
  const request = { riskAversion: 1, [list]: Array(limit + 1).fill({}) };
  const { error } = (await server.http.post(PATH, request).expect(400)).body;
  expect(error.message).toBe(`${list} must have at most ${limit} items, got ${limit + 1}`);
  expect((await server.grpc.refusal('QuotePortfolio', request)).detail).toEqual(error);
});

test('quotes, errors and withheld sides are counted', async () => {
  const counts = () =>
    Promise.all([
      server.http.metric('volquote_quotes_total', 'portfolio'),
      server.http.metric('volquote_item_errors_total'),
      server.http.metric('volquote_withheld_sides_total', 'inventory_limit'),
      server.http.metric('volquote_quote_warnings_total', 'past_inventory_limit'),
    ]);
  const before = await counts();
  const instruments = [btcOption('call', 60000, 0.1, { inventory: 2, inventoryLimit: 1 }), btcOption('call', 60000, 0)];
  await server.http.post(PATH, { riskAversion: 1e-5, underlyings: [BTC], instruments }).expect(200);
  expect((await counts()).map((count, at) => count - before[at])).toEqual([1, 1, 1, 1]);
});

test('a long request lets other work in, and stops when its client has gone or its deadline has passed', async () => {
  const run = (signal, deadline) =>
    quotePortfolioInSlices(asJson(LARGE), { signal: () => signal, deadline: () => deadline }, () => {});
  const client = new AbortController();
  setImmediate(() => client.abort(new Error('gone')));
  await expect(run(client.signal, Infinity)).rejects.toThrow('gone');
  await expect(run(new AbortController().signal, 0)).rejects.toMatchObject({ status: 'DEADLINE_EXCEEDED' });
});
