import { once } from 'node:events';
import { request as httpRequest } from 'node:http';
import { setTimeout as sleep } from 'node:timers/promises';
import fc from 'fast-check';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { followMarket } from '../../src/index.js';
import { book, DEALER } from '../quoting/live/markets.js';
import { httpClient, QUOTE, until } from '../support/api.js';
import { openMarketSocket, openMarketStream } from '../support/market-socket.js';
import { testServer } from '../support/server.js';

const BASE = { ...DEALER, tracking: { varianceInterval: 0.5, varianceHalfLife: 4 }, inventory: 100 };
const replicas = [];
beforeAll(async () => replicas.push(await testServer(), await testServer()));
afterAll(() => Promise.all(replicas.map((replica) => replica.close())));

const asJson = (answer) => JSON.parse(JSON.stringify({ ...answer, memory: answer.memory.toString('base64') }));
const STREAMS = {
  WebSocket: (server) => openMarketSocket(server.httpUrl),
  gRPC: (server) => openMarketStream(server.grpc),
};

test('any split of the same events over calls, replicas and transports gives the same answer', async () => {
  const streams = await Promise.all(replicas.flatMap((replica) => Object.values(STREAMS).map((open) => open(replica))));
  const ways = [
    (request) => asJson(followMarket(request)),
    ...replicas.map(
      ({ http }) =>
        async (request) =>
          (await http.post('/v1/quotes:follow', request).expect(200)).body,
    ),
    ...replicas.map(
      ({ grpc }) =>
        (request) =>
          grpc.call('FollowMarket', request),
    ),
    ...streams.map((stream) => stream.ask),
  ];
  const step = fc.record({
    wait: fc.constantFrom(0, 0, 0.01, 0.5, 0.7, 3, 90, 4000),
    kind: fc.constantFrom('book', 'book', 'book', 'trade', 'time'),
    ticks: fc.integer({ min: -9, max: 9 }),
    spread: fc.integer({ min: -1, max: 4 }),
    /** The way by which the events so far are sent, if they are. */
    way: fc.option(fc.nat(ways.length - 1), { freq: 2 }),
  });
  const fresh = asJson(followMarket(BASE)).memory;
  const property = fc.asyncProperty(fc.array(step, { maxLength: 30, size: 'max' }), async (steps) => {
    const events = [];
    let [time, sent, memory, lastWay] = [34_200, 0, fresh, -1];
    const send = async (way) => {
      // A stream that gave the last answer needs no reminder.
      const carried = way === lastWay && way >= ways.length - streams.length;
      const answer = await ways[way]({ ...BASE, ...(!carried && { memory }), events: events.slice(sent) });
      [sent, memory, lastWay] = [events.length, answer.memory, way];
      return answer;
    };
    for (const { wait, kind, ticks, spread, way } of steps) {
      time += wait;
      const price = 100 + ticks / 100;
      events.push(
        { book: book(time, price, price + spread / 100), trade: { time, trade: { price, size: 5 } }, time: { time } }[
          kind
        ],
      );
      if (way !== null) await send(way);
    }
    expect(await send(Math.max(0, lastWay))).toEqual(asJson(followMarket({ ...BASE, events })));
  });
  await fc.assert(property, { seed: 12, numRuns: 25 });
  await Promise.all(streams.map((stream) => stream.close()));
});

describe.each(Object.keys(STREAMS))('the %s stream', (name) => {
  test('survives bad messages, none of whose events count', async () => {
    const stream = await STREAMS[name](replicas[0]);
    const first = await stream.ask({ ...BASE, events: [book(10, 99, 101)] });
    const isSocket = name === 'WebSocket';
    for (const [bad, reason] of [
      [{ ...BASE, id: 'a', events: [book(12, 50, 51), { time: 11 }] }, 'TIME_RAN_BACKWARDS'],
      [{ ...BASE, id: 'b', memory: first.memory.slice(0, 40) }, 'DAMAGED_MEMORY'],
      [{ ...BASE, id: 'c', memory: 'AAAAAAAA' }, 'FOREIGN_MEMORY'],
      [{ ...BASE, id: 'd', events: [book(12, 99, 'Infinity')] }, 'INVALID_FIELD'],
      [{ ...BASE, id: 'e', events: [book(12, 50, 51)], inventory: 1e200 }, 'NON_FINITE_RESULT'],
      [isSocket ? '{"inventory": NaN}' : Buffer.from([0xff]), isSocket ? 'MALFORMED_JSON' : 'MALFORMED_MESSAGE'],
      [isSocket ? ' '.repeat(2 ** 20 + 1) : Buffer.alloc(2 ** 20 + 1), 'BODY_TOO_LARGE'],
    ]) {
      expect(await stream.ask(bad)).toEqual({ id: bad.id, error: expect.objectContaining({ reason }) });
    }
    expect(await stream.ask(BASE)).toEqual(first);
    await stream.close();
  });

  test('answers in order across a solve, and shares its memory with no other', async () => {
    const [stream, other] = await Promise.all([STREAMS[name](replicas[0]), STREAMS[name](replicas[0])]);
    const exact = { ...BASE, method: 'exact', model: { ...BASE.model, inventoryLimit: name === 'gRPC' ? 300 : 400 } };
    const answers = await Promise.all(
      [exact, BASE, BASE].map((base, i) =>
        stream.ask({ ...base, events: [i < 2 ? book(i, 99, 101 + i) : { time: 3 }] }),
      ),
    );
    expect(answers.map(({ state }) => [state.midPrice, state.bookAge])).toEqual([
      [100, 0],
      [100.5, 0],
      [100.5, 2],
    ]);
    expect((await other.ask(BASE)).state).toBeUndefined();
    await Promise.all([stream.close(), other.close()]);
  });

  test('stops reading from a client that does not read, and loses nothing', async () => {
    const { http } = replicas[1];
    const answered = () => http.metric('volquote_quotes_total');
    const stream = await STREAMS[name](replicas[1]);
    // A grpc-js client takes in all that comes until its first read.
    await stream.ask(BASE);
    const before = await answered();
    stream.socket?.pause();
    // Each answer has 200 levels, so these are several times what the sockets can hold.
    const [count, venue] = [name === 'gRPC' ? 200 : 1500, { levels: 100 }];
    const model = { ...BASE.model, inventoryLimit: 1e6 };
    for (let i = 0; i < count; i++) stream.send({ ...BASE, id: `${i}`, model, venue, events: [book(i, 99, 101)] });
    const stalledAt = await until(async () => {
      const seen = await answered();
      await sleep(50);
      return seen > before && seen === (await answered()) && seen;
    });
    expect(stalledAt - before).toBeLessThan(count);
    stream.socket?.resume();
    for (let i = 0; i < count; i++) expect((await stream.next()).id).toBe(`${i}`);
    await stream.close();
  });
});

test('the gRPC stream takes keys, and sends every answer before it ends', async () => {
  const server = await testServer({ apiKeys: 'secret-one' });
  onTestFinished(server.close);
  await expect(openMarketStream(server.grpc).ask(BASE)).rejects.toMatchObject({ code: 16 });
  const stream = server.grpc.streamMarket({ key: 'secret-one' });
  const ids = Array.from({ length: 150 }, (_, i) => `${i}`);
  for (const id of ids) stream.write({ ...BASE, id, events: [book(Number(id), 99, 101)] });
  stream.end();
  expect((await stream.toArray()).map(({ id, error }) => error ?? id)).toEqual(ids);
});

describe('the WebSocket', () => {
  test('takes keys, their rate and the limit on streams, and is closed by a shutdown', async () => {
    const server = await testServer({ apiKeys: 'desk:secret-one,slow:secret-two:0.001', maxStreams: 2 });
    onTestFinished(server.close);
    const open = (key) => openMarketSocket(server.httpUrl, { headers: key ? { authorization: `Bearer ${key}` } : {} });
    await expect(open()).rejects.toMatchObject({ code: 401, reason: 'MISSING_API_KEY' });
    await expect(open('wrong')).rejects.toMatchObject({ code: 401, reason: 'INVALID_API_KEY' });
    const [desk, slow] = [await open('secret-one'), await open('secret-two')];
    expect((await slow.ask(BASE)).error.reason).toBe('RATE_LIMITED');
    await expect(open('secret-one')).rejects.toMatchObject({ code: 503, reason: 'OVERLOADED' });
    await desk.ask({ ...BASE, events: [book(0, 99, 101)] });
    await slow.close();
    const { metric } = httpClient(server.httpUrl, 'secret-one');
    await until(async () => (await metric('volquote_open_streams')) === 1);
    expect(await metric('volquote_requests_total', 'StreamMarket', '"OK"')).toBe(1);
    expect(await metric('volquote_quotes_total', 'asymptotic')).toBe(1);
    const [[code, reason]] = await Promise.all([once(desk.socket, 'close'), server.close()]);
    expect([code, String(reason)]).toEqual([1001, 'SHUTTING_DOWN']);
  });

  test("is refused to another site's page, and to a plain GET", async () => {
    const [{ httpUrl, http }] = replicas;
    await expect(openMarketSocket(httpUrl, { origin: 'https://example.com' })).rejects.toMatchObject({
      reason: 'CROSS_ORIGIN',
    });
    await (await openMarketSocket(httpUrl, { origin: httpUrl })).close();
    expect((await http.get('/v1/quotes:stream').expect(400)).body.error.message).toMatch(/is a WebSocket/);
    const handshake = http.get('/v1/quotes:stream').set({ connection: 'Upgrade', upgrade: 'websocket' });
    expect((await handshake.expect(400)).body.error.message).toMatch(/Sec-WebSocket-Key/);
  });

  test('leaves a POST that offers HTTP/2 alone', async () => {
    const headers = { 'content-type': 'application/json', connection: 'Upgrade', upgrade: 'h2c' };
    const [response] = await once(
      httpRequest(`${replicas[0].httpUrl}/v1/quotes`, { method: 'POST', headers }).end(JSON.stringify(QUOTE)),
      'response',
    );
    expect(JSON.parse(Buffer.concat(await response.toArray()).toString()).stock.mid).toBe(100);
  });
});
