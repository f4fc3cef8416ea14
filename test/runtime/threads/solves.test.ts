import { status } from '@grpc/grpc-js';
import { expect, onTestFinished, test } from 'vitest';
import { exactOptionProblem } from '../../../src/models/options/exact/problem.js';
import { readSettings } from '../../../src/runtime/settings.js';
import { createLogger } from '../../../src/runtime/telemetry/logger.js';
import { Metrics } from '../../../src/runtime/telemetry/metrics.js';
import { FairQueue } from '../../../src/runtime/threads/fair-queue.js';
import { SolveService } from '../../../src/runtime/threads/solve-service.js';
import { TableCache } from '../../../src/runtime/threads/table-cache.js';
import { createHost } from '../../../src/transport/access/host.js';
import { optionModel } from '../../models/options/pricing-models.js';
import { LONG_JOB, QUOTE, STATE, until } from '../../support/api.js';
import { sharedServer, testServer } from '../../support/server.js';

const exact = (model = {}, state = {}) => ({
  ...QUOTE,
  method: 'exact',
  model: { inventoryLimit: 10, ...model },
  state: { ...STATE, ...state },
});
/** A solve of many seconds. */
const slow = (riskAversion = 0.1) => ({
  preset: 'paper-option',
  method: 'exact',
  model: { riskAversion },
  state: { ...STATE, optionInventory: 0 },
});

const borrow = sharedServer();

async function start(flags) {
  const server = await testServer(flags);
  onTestFinished(() => server.close());
  return server;
}

test('many waiting requests share one solve, and later ones find it cached', async () => {
  const { http } = await borrow();
  const tables = await http.metric('volquote_solver_cache_tables');
  const quotes = await Promise.all(
    [0, 1, 2, 3, 4, 5].map((inventory) => http.quote(exact({}, { inventory, midPrice: 50 + inventory }))),
  );
  expect(quotes.every(({ errorEstimate }) => errorEstimate > 0 && errorEstimate < 1e-3)).toBe(true);
  await http.quote(exact({}, { variance: 3, time: 0.5 }));
  expect(await http.metric('volquote_solves_total', 'solved')).toBe(1);
  expect(await http.metric('volquote_solver_cache_tables')).toBe(tables + 1);
  expect(await http.metric('volquote_solver_cache_lookups_total', 'hit')).toBeGreaterThan(0);
});

test('a moving mid and another strike cause no new solve', async () => {
  const { http } = await borrow();
  for (const [midPrice, strike] of [
    [100, 100],
    [140, 100],
    [3, 100],
    [100, 90],
  ]) {
    await http.quote({
      preset: 'paper-option',
      model: { option: { strike } },
      state: { ...STATE, midPrice, optionInventory: 1 },
    });
  }
  expect(await http.metric('volquote_solves_total')).toBe(1);
});

test('a quote or a price that its grid does not resolve says so, over both transports', async () => {
  const { http, grpc } = await borrow();
  const warning = (figure) => [{ reason: 'option_error_above_tolerance', message: expect.stringMatching(figure) }];
  const correlated = { preset: 'paper-option', model: { volOfVariance: 1.5, correlation: 1 } };
  const quoteAt = (variance) => http.quote({ ...correlated, state: { ...STATE, variance, optionInventory: 1 } });
  expect((await quoteAt(0.4)).warnings).toEqual(warning(/m \d+% \(tolerance 5%\)/));
  expect((await quoteAt(60)).warnings).toEqual([]);

  const model = { volOfVariance: 1.5, option: { volatilityRiskPrice: -5 } };
  const priced = (variance) => ({ preset: 'paper-option', model, state: { ...STATE, variance } });
  const { body } = await http.post('/v1/options:price', priced(0)).expect(200);
  expect(body.warnings).toEqual(warning(/gamma \d+%/));
  expect(await grpc.call('PriceOption', priced(0))).toEqual(body);
  expect((await grpc.call('PriceOption', priced(16))).warnings).toEqual([]);
});

test('a far variance widens the solve, and an answer does not depend on what was asked before', async () => {
  const { http } = await borrow();
  const model = { inventoryLimit: 9 };
  const before = await http.quote(exact(model));
  expect((await http.quote(exact(model, { variance: 900 }))).stock.spread).toBeGreaterThan(before.stock.spread + 0.5);
  expect(await http.quote(exact(model))).toEqual(before);
});

test('an oversized problem is refused without a solve', async () => {
  const { http } = await borrow();
  expect((await http.post('/v1/quotes', exact({ inventoryLimit: 1e8 })).expect(400)).body.error.reason).toBe(
    'PROBLEM_TOO_LARGE',
  );
  expect(await http.metric('volquote_solves_total')).toBe(0);
});

test('a problem that its solver refuses is refused again without another solve', async () => {
  const { settings, gate, metrics, logger } = createHost(readSettings({}, {}), createLogger('silent'));
  const solves = new SolveService(settings, gate, metrics, logger);
  onTestFinished(() => solves.close());
  const problem = exactOptionProblem(optionModel({ inventoryLimit: 1e5 }), 12, 1);
  for (const _attempt of [1, 2, 3]) {
    await expect(solves.prepareToPin([{ solver: 'exact_option', key: 'large', problem }])).rejects.toMatchObject({
      reason: 'PROBLEM_TOO_LARGE',
    });
  }
  expect((await metrics.solves.get()).values).toMatchObject([{ labels: { outcome: 'failed' }, value: 1 }]);
});

test('a deadline ends the wait with an error, not with another method, and the solve goes on', async () => {
  const { http, grpc } = await start();
  const late = await http.post('/v1/quotes', exact()).set('X-Request-Timeout', '0.001').expect(504);
  expect(late.body.error.status).toBe('DEADLINE_EXCEEDED');
  await until(async () => (await http.metric('volquote_solves_total')) === 1);
  await http.post('/v1/quotes', exact()).set('X-Request-Timeout', '0.001').expect(200);
  await http.post('/v1/quotes', exact()).set('X-Request-Timeout', 'soon').expect(400);

  expect((await grpc.refusal('GetQuote', slow(), { deadline: Date.now() + 200 })).code).toBe(status.DEADLINE_EXCEEDED);
  await until(async () => (await http.metric('volquote_pending_calls')) === 0);
});

test('a batch past its deadline starts no more solves', async () => {
  const { http } = await start();
  const requests = [0.1, 0.2, 0.3, 0.4].map((riskAversion) => exact({ riskAversion }));
  await http.post('/v1/quotes:batch', { requests }).set('X-Request-Timeout', '0.005').expect(504);
  await until(async () => (await http.metric('volquote_solves_total')) > 0);
  expect(await http.metric('volquote_solver_cache_lookups_total', 'miss')).toBe(1);
});

test('a solve does not wait behind a job', async () => {
  const { http } = await borrow();
  const { id } = await http.createJob(LONG_JOB);
  await http.jobWhen(id, ({ progress }) => progress > 0);
  await http.quote(exact({ inventoryLimit: 8 }));
  expect(await http.metric('volquote_solves_total')).toBe(1);
  expect((await http.job(id)).state).toBe('JOB_STATE_RUNNING');
});

test('clients take turns', async () => {
  const queue = new FairQueue(1, 40);
  const order = [];
  await Promise.all(
    ['a1', 'a2', 'a3', 'a4', 'b1', 'b2', 'c1'].map((name) => queue.run(name[0], async () => order.push(name))),
  );
  expect(order).toEqual(['a1', 'b1', 'c1', 'a2', 'b2', 'a3', 'a4']);
});

test('a busy connection gives up its last place to another of the same client', async () => {
  const queue = new FairQueue(1, 12);
  const order = [];
  const outcomes = await Promise.allSettled(
    ['a1', 'a2', 'a3', 'a4', 'b1'].map((name) =>
      queue.run('one', async () => order.push(name), { connection: name[0], isAbandoned: () => false }),
    ),
  );
  expect(order).toEqual(['a1', 'a2', 'b1', 'a3']);
  expect(outcomes[3]).toMatchObject({ reason: { reason: 'SOLVE_QUEUE_FULL' } });
  expect(queue.waiting).toBe(0);
});

test('a steady flow of new connections does not hold back an older one', async () => {
  const queue = new FairQueue(1, 400);
  const order = [];
  const run = (name, connection = name) =>
    queue.run('one', async () => order.push(name), { connection, isAbandoned: () => false });
  const flow = async (lane) => {
    for (let i = 0; i < 20; i++) await run(`${lane}${i}`);
  };
  await Promise.all([flow('x'), flow('y'), flow('z'), run('a1', 'a'), run('a2', 'a')]);
  expect(order.indexOf('a2')).toBeLessThan(10);
});

test('solves that their calls gave up on do not keep out another call from the same address', async () => {
  const { http } = await start({ maxQueuedSolves: 8 });
  for (let i = 1; i <= 6; i++) {
    await http
      .post('/v1/quotes', slow(i / 10))
      .set('X-Request-Timeout', '0.001')
      .expect(504);
  }
  expect(await http.metric('volquote_solve_queue_depth')).toBe(2);
});

test("one client's long solves leave a thread to the others", async () => {
  const queue = new FairQueue(3, 40);
  for (let solve = 0; solve < 5; solve++) queue.run('busy', () => new Promise(() => undefined));
  expect(await queue.run('other', async () => 'solved')).toBe('solved');
  expect(queue.waiting).toBe(3);
});

test('the cache stays within its bytes, and never drops a pinned table', () => {
  const cache = new TableCache(1e6, new Metrics());
  const held = () => ['preset', 'a', 'b', 'c', 'huge'].filter((key) => cache.get(key));
  cache.pin(new Map([['preset', { bytes: 3e5 }]]));
  cache.add('a', { bytes: 3e5 });
  cache.add('b', { bytes: 3e5 });
  cache.get('a');
  cache.add('c', { bytes: 3e5 });
  expect(cache.add('huge', { bytes: 8e5 })).toBe(false);
  expect(held()).toEqual(['preset', 'a', 'c']);
});
