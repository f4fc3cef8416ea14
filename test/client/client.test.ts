import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { BYTES_FIELDS } from '../../src/client/encoding.js';
import { createClient, VolquoteError } from '../../src/client/index.js';
import { RPCS } from '../../src/contract/descriptors.js';
import * as library from '../../src/index.js';
import { LONG_JOB, QUOTE, simulationJob } from '../support/api.js';
import { testServer } from '../support/server.js';

const apiKey = 'a-key-for-the-client';
const asJson = (value) => JSON.parse(JSON.stringify(value));
const collect = async (items, all = []) => {
  for await (const item of items) all.push(item);
  return all;
};

/** A TCP proxy to the test's server. `faults` says what happens to the next answers: lost, or this text instead. */
async function faultyProxy(target) {
  const [faults, sockets, requests] = [[], new Set(), []];
  const proxy = createServer((near) => {
    const far = connect(Number(new URL(target).port), '127.0.0.1');
    for (const socket of [near, far]) {
      sockets.add(socket);
      socket.on('error', () => undefined).on('close', () => [near, far].map((end) => end.destroy()));
    }
    near.on('data', (bytes) => requests.push(...(/^[A-Z]+ \/\S+/.exec(bytes) ?? []))).pipe(far);
    far.on('data', (bytes) => {
      const fault = faults.shift();
      if (fault === undefined) near.write(bytes);
      else if (fault === 'lost') near.destroy();
      else near.end(fault);
    });
  });
  await once(proxy.listen(0, '127.0.0.1'), 'listening');
  const cut = () => [...sockets].map((socket) => socket.destroy());
  return { url: `http://127.0.0.1:${proxy.address().port}`, faults, requests, cut, close: () => proxy.close(cut()) };
}

let server: Awaited<ReturnType<typeof testServer>>;
let proxy: Awaited<ReturnType<typeof faultyProxy>>;
let client: ReturnType<typeof createClient>;
beforeAll(async () => {
  server = await testServer({ apiKeys: apiKey });
  proxy = await faultyProxy(server.httpUrl);
  client = createClient({ url: `${proxy.url}/`, apiKey, timeoutSeconds: 150 });
});
afterAll(async () => {
  proxy.close();
  await server.close();
});

const methodOf = ({ name }) => name[0].toLowerCase() + name.slice(1);

test('every RPC is a method, and every field of bytes is known', () => {
  expect(Object.keys(client)).toEqual(expect.arrayContaining(RPCS.map(methodOf)));
  const bytesIn = ({ fields }) =>
    fields.flatMap((field) =>
      field.message ? bytesIn(field.message) : field.scalar === 'BYTES' ? field.jsonName : [],
    );
  expect(new Set(RPCS.flatMap(({ output }) => bytesIn(output)))).toEqual(new Set(BYTES_FIELDS));
});

test.each([
  ['GetQuote', library.quote],
  ['PriceOption', library.priceOption],
  ['QuotePortfolio', library.quotePortfolio],
])("%s gives the library's answer", async (name, local) => {
  const rpc = RPCS.find((known) => known.name === name);
  const request = JSON.parse(rpc.route.example);
  expect(await client[methodOf(rpc)](request)).toEqual(asJson(local(request)));
});

test("a refusal is the library's error class, and is not sent again", async () => {
  const sent = proxy.requests.length;
  const error = await client.getQuote({ ...QUOTE, state: { ...QUOTE.state, inventory: NaN } }).catch((cause) => cause);
  expect(error).toBeInstanceOf(library.VolquoteError);
  expect(error).toMatchObject({ status: 'INVALID_ARGUMENT', fieldViolations: [{ field: 'state.inventory' }] });
  expect(proxy.requests.length - sent).toBe(1);
  const results = await collect(client.streamQuotes([{ preset: 'none' }, QUOTE]));
  expect(results).toMatchObject([{ error: { reason: 'UNKNOWN_PRESET' } }, { quote: { stock: { mid: 100 } } }]);
  expect((await client.listPresets()).presets[0].name).toBe('paper');
});

test('bad options and ids are named', async () => {
  expect(() => createClient({ url: 'localhost:8080', apiKey: 'a\nb' })).toThrow(/url must .*; apiKey must/);
  await expect(client.getJob({ id: '..' })).rejects.toThrow('id must be');
  await expect(client.getJob({ id: 'a?b' })).rejects.toThrow('"a?b"');
  await expect(client.getQuote(QUOTE, { timeoutSeconds: NaN })).rejects.toThrow('timeoutSeconds must');
});

describe('through faults', () => {
  const page = (status) => `HTTP/1.1 ${status} X\r\ncontent-length: 6\r\nconnection: close\r\n\r\n<html>`;

  test("a call outlives a lost answer and a proxy's 502, up to its retries", async () => {
    proxy.faults.push('lost', page(502));
    expect((await client.getQuote(QUOTE)).stock.mid).toBe(100);
    const once = createClient({ url: proxy.url, apiKey, maxRetries: 0 });
    proxy.faults.push('lost', page(200));
    await expect(once.getQuote(QUOTE)).rejects.toMatchObject({ status: 'UNAVAILABLE', reason: 'CONNECTION_FAILED' });
    await expect(once.getQuote(QUOTE)).rejects.toMatchObject({ reason: 'UNEXPECTED_RESPONSE' });
  });

  test('a call ends at its deadline, or when it is cancelled', async () => {
    const silent = createServer((socket) => socket.resume());
    await once(silent.listen(0, '127.0.0.1'), 'listening');
    const stuck = createClient({ url: `http://127.0.0.1:${silent.address().port}`, timeoutSeconds: 0.05 });
    await expect(stuck.getQuote(QUOTE)).rejects.toMatchObject({ status: 'DEADLINE_EXCEEDED' });
    const stream = stuck.streamMarket();
    await expect(stream.send({})).rejects.toMatchObject({ status: 'DEADLINE_EXCEEDED' });
    stream.close();
    silent.close();
    await expect(client.getQuote(QUOTE, { signal: AbortSignal.abort() })).rejects.toMatchObject({
      status: 'CANCELLED',
    });
  });

  test('a job is made once and deleted once, and pages hold every job', async () => {
    proxy.faults.push('lost');
    const jobs = [await client.runJob(simulationJob()), await client.runJob(simulationJob())];
    expect(jobs[0].result.simulation.strategies[0].profit.mean).toBeGreaterThan(60);
    const listed = await collect(client.allJobs({ pageSize: 1, state: 'succeeded' }));
    expect(listed.map(({ id }) => id)).toEqual([jobs[1].id, jobs[0].id]);
    proxy.faults.push('lost');
    expect(await client.deleteJob({ id: jobs[0].id })).toEqual({});
    await expect(client.deleteJob({ id: jobs[0].id })).rejects.toMatchObject({ reason: 'JOB_NOT_FOUND' });
  });

  test('a watch that is cut goes on to the end', async () => {
    const { id } = await client.createJob(LONG_JOB);
    const watch = client.watchJob({ id });
    await watch.next();
    proxy.cut();
    await client.cancelJob({ id });
    expect((await collect(watch)).at(-1).state).toBe('JOB_STATE_CANCELLED');
  });

  test('a watch outlasts an outage that is longer than its retries, but not one longer than the timeout', async () => {
    const { id } = await client.runJob(simulationJob());
    const watch = (timeoutSeconds) =>
      collect(createClient({ url: proxy.url, apiKey, maxRetries: 1, timeoutSeconds }).watchJob({ id }));
    proxy.faults.push(page(502), page(502));
    expect(await watch(150)).toMatchObject([{ id, state: 'JOB_STATE_SUCCEEDED' }]);
    proxy.faults.push(page(502), page(502));
    await expect(watch(0.01)).rejects.toMatchObject({ status: 'UNAVAILABLE' });
  });

  test('a run whose watch fails names its job', async () => {
    proxy.faults.push(undefined, page(403));
    const error = await client.runJob(LONG_JOB).catch((cause) => cause);
    const [{ id }] = (await client.listJobs({ pageSize: 1 })).jobs;
    await client.cancelJob({ id });
    expect(error).toMatchObject({ status: 'PERMISSION_DENIED', message: expect.stringContaining(id) });
  });

  test('a failed job rejects with its error', async () => {
    const file = { name: 'empty.csv', content: Buffer.from('nothing here') };
    await expect(client.runJob({ calibration: { data: { trades: file, quotes: file } } })).rejects.toThrow('empty.csv');
  });

  test("a stream keeps the library's state through a bad message and a lost answer", async () => {
    const requests = Array.from({ length: 6 }, (_, i) => ({
      preset: 'paper',
      inventory: i,
      tracking: { varianceInterval: 0.01, varianceHalfLife: 0.1 },
      events: [{ time: i / 50, book: { bid: 99 + (i % 3), ask: 100 + (i % 3) } }],
    }));
    let expected: ReturnType<typeof library.followMarket> | undefined;
    for (const request of requests) expected = library.followMarket({ ...request, memory: expected?.memory });

    const sent = proxy.requests.length;
    const stream = client.streamMarket();
    await Promise.all(requests.slice(0, 3).map((request) => stream.send(request)));
    await expect(stream.send(requests[0])).rejects.toBeInstanceOf(VolquoteError);
    expect(proxy.requests.slice(sent)).toEqual(['GET /v1/quotes:stream']);
    proxy.faults.push('lost');
    const answers = await Promise.all(requests.slice(3).map((request) => stream.send(request)));
    expect(answers.at(-1).state).toEqual(asJson(expected.state));
    expect(answers.at(-1).memory).toEqual(new Uint8Array(expected.memory));
    stream.close();
    await expect(stream.send(requests[0])).rejects.toThrow('closed');
  });

  test('a stream sends the events as they were at the call, and takes empty memory for none', async () => {
    const stream = client.streamMarket();
    const request = { preset: 'paper', inventory: 0, events: [{ time: 1, book: { bid: 104, ask: 106 } }] };
    const first = stream.send(request);
    request.events.length = 0;
    expect((await first).state?.midPrice).toBe(105);
    await expect(stream.send({})).rejects.toMatchObject({ reason: 'INVALID_FIELD' });
    proxy.cut();
    expect((await stream.send({ ...request, memory: new Uint8Array() })).state?.midPrice).toBe(105);
    stream.close();
  });

  test('a stream with a wrong key says so', async () => {
    const stream = createClient({ url: proxy.url, apiKey: 'wrong' }).streamMarket();
    await expect(stream.send({ preset: 'paper' })).rejects.toMatchObject({ reason: 'INVALID_API_KEY' });
  });
});
