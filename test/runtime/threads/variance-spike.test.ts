import { once } from 'node:events';
import { expect, onTestFinished, test } from 'vitest';
import { BUILT_IN_PRESETS } from '../../../src/requests/presets/built-in-presets.js';
import { solvesAhead, solvesAt } from '../../../src/requests/presets/preset-solves.js';
import { Metrics } from '../../../src/runtime/telemetry/metrics.js';
import { TableCache } from '../../../src/runtime/threads/table-cache.js';
import { QUOTE, STATE, until } from '../../support/api.js';
import { tempFile } from '../../support/files.js';
import { testServer } from '../../support/server.js';

const builtIn = (name) => BUILT_IN_PRESETS.find((preset) => preset.name === name);
const DESK = { name: 'desk', method: 'METHOD_EXACT', model: { ...builtIn('paper').model, inventoryLimit: 3 } };
const spike = (multiple) => ({ preset: 'desk', state: { ...STATE, variance: multiple * DESK.model.longRunVariance } });
const exact = (riskAversion) => ({ ...QUOTE, method: 'exact', model: { inventoryLimit: 3, riskAversion } });
const NOT_READY = { method: 'METHOD_ASYMPTOTIC', warnings: [{ reason: 'exact_not_ready' }] };

async function start(flags) {
  const server = await testServer(flags);
  onTestFinished(() => server.close());
  return server;
}

async function startDesk(flags) {
  const server = await start({
    presets: tempFile(
      'presets.json',
      JSON.stringify({ formatVersion: 1, presets: { desk: { ...DESK, name: undefined } } }),
    ),
    ...flags,
  });
  await until(async () => (await server.http.metric('volquote_solves_ahead')) === 0);
  return server;
}

test.each([DESK, { ...builtIn('paper-option'), method: 'METHOD_EXACT' }])(
  'the solves ahead of $name cover every variance up to the setting, each once',
  (preset) => {
    const usual = solvesAt(preset, 1);
    const keys = [...usual, ...solvesAhead([preset], usual, 50)].map(({ key }) => key);
    const needed = Array.from({ length: 99 }, (_, i) => solvesAt(preset, 1 + i / 2).map(({ key }) => key));
    expect(keys.toSorted()).toEqual([...new Set(needed.flat())].sort());
    expect(keys.length).toBeGreaterThan(usual.length);
    expect(solvesAhead([preset], usual, 0)).toEqual([]);
  },
);

test("a spike in a preset's variance finds its table, also after a reload, which solves nothing again", async () => {
  const { http, reloadPresets } = await startDesk();
  const solved = await http.metric('volquote_solves_total');
  await reloadPresets();
  for (const multiple of [1, 9, 64]) expect((await http.quote(spike(multiple))).method).toBe('METHOD_EXACT');
  expect(await http.metric('volquote_solver_cache_lookups_total', 'miss')).toBe(0);
  expect(await http.metric('volquote_solves_total')).toBe(solved);
});

test("tables solved ahead keep to half of the cache's free room, and outlast the tables of requests", () => {
  const cache = new TableCache(1e6, new Metrics());
  cache.pin(new Map([['preset', { bytes: 2e5 }]]));
  expect(['near', 'far'].map((key) => cache.pinAhead(key, { bytes: 3e5 }))).toEqual([true, false]);
  for (const key of ['a', 'b', 'c']) cache.add(key, { bytes: 2e5 });
  expect(['preset', 'near', 'far', 'a', 'b', 'c'].filter((key) => cache.get(key))).toEqual([
    'preset',
    'near',
    'b',
    'c',
  ]);
});

test('a request may take the asymptotic quote, with a warning, until its table is ready', async () => {
  const { http, grpc } = await start();
  const allowing = (riskAversion) => ({ ...exact(riskAversion), allowAsymptotic: true });
  const first = await http.quote(allowing(0.1));
  expect(first).toMatchObject(NOT_READY);
  expect({ ...first, warnings: [] }).toEqual(await http.quote({ ...exact(0.1), method: 'asymptotic' }));
  await until(async () => (await http.metric('volquote_solves_total')) === 1);
  expect(await http.quote(allowing(0.1))).toEqual(await http.quote(exact(0.1)));

  const { results } = await grpc.call('BatchGetQuotes', { requests: [allowing(0.2), allowing(0.1)] });
  expect(results).toMatchObject([{ quote: NOT_READY }, { quote: { method: 'METHOD_EXACT', warnings: [] } }]);
  const stream = grpc.streamQuotes().end(allowing(0.3));
  expect(await once(stream, 'data')).toMatchObject([{ quote: NOT_READY }]);
  expect(await http.metric('volquote_fallback_quotes_total')).toBe(3);

  const { state, ...live } = allowing(0.4);
  const follow = { ...live, inventory: 0, events: [{ time: 0, book: { bid: 99, bidSize: 1, ask: 101, askSize: 1 } }] };
  const standIn = await grpc.call('FollowMarket', follow);
  expect(standIn).toMatchObject({ quote: NOT_READY, orders: { bid: { action: 'ORDER_ACTION_PLACE' } } });
  const waited = await grpc.call('FollowMarket', { ...follow, allowAsymptotic: false });
  expect(waited).toMatchObject({ quote: { method: 'METHOD_EXACT' }, memory: standIn.memory, state: standIn.state });

  // The asymptotic method has no such cost, so there is no quote to give in the meantime.
  const costly = { ...allowing(0.1), model: { inventoryLimit: 3, absoluteClearing: true } };
  expect((await http.quote(costly)).method).toBe('METHOD_EXACT');
  const tooLarge = await http.post('/v1/quotes', { ...allowing(0.1), model: { inventoryLimit: 1e8 } }).expect(400);
  expect(tooLarge.body.error.reason).toBe('PROBLEM_TOO_LARGE');
});

test('a solve is stopped at its time limit, and is then refused at once', async () => {
  const { http } = await start({ solveTimeout: 0.001 });
  const long = { preset: 'paper-option', method: 'exact', state: { ...STATE, optionInventory: 0 } };
  const refuse = async () => (await http.post('/v1/quotes', long).expect(429).expect('retry-after', '60')).body.error;
  expect(await refuse()).toMatchObject({
    reason: 'TIME_LIMIT',
    message: expect.stringContaining('VOLQUOTE_SOLVE_TIMEOUT'),
  });
  const needed = solvesAt({ ...builtIn('paper-option'), method: 'METHOD_EXACT' }, 1).length;
  await until(async () => (await http.metric('volquote_solves_total')) === needed);
  await refuse();
  expect(await http.metric('volquote_solves_total')).toBe(needed);
  expect(await http.metric('volquote_solve_queue_depth')).toBe(0);
});
