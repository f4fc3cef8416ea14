import { once } from 'node:events';
import { Agent, get, request } from 'node:http';
import { connect as connectHttp2 } from 'node:http2';
import { connect } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { afterAll, expect, test } from 'vitest';
import { WebSocket } from 'ws';
import { QuoteRequest } from '../../src/contract/generated/volquote/v1/quote.js';
import { connectionLimit } from '../../src/transport/connections.js';
import { LONG_JOB, QUOTE, until } from '../support/api.js';
import { testServer } from '../support/server.js';

// These tests mostly wait for timers, so they run together, each on a server of its own.
const servers = [];
const sockets = [];
afterAll(async () => {
  for (const socket of sockets) socket.destroy();
  await Promise.all(servers.map((server) => server.close()));
});

async function start(flags) {
  const server = await testServer(flags);
  servers.push(server);
  return server;
}

async function silentConnection(address) {
  const socket = connect(Number(address.split(':').at(-1)), '127.0.0.1');
  sockets.push(socket);
  await once(socket, 'connect');
  return socket.on('error', () => undefined).resume();
}

const gauge = async ({ host }, name) => Number(new RegExp(`^${name} (.*)`, 'm').exec(await host.metrics.scrape())?.[1]);
const hasOpen = (server, count) => until(async () => (await gauge(server, 'volquote_open_connections')) === count);

async function answers(stream) {
  stream.write(QUOTE);
  expect((await once(stream, 'data'))[0].quote).toBeDefined();
}

test.each([
  [Infinity, 10_000],
  [1024, 920],
  [256, 152],
  [64, 8],
])('with %d files, %d connections are allowed', (files, connections) => {
  expect(connectionLimit(10_000, 1, files)).toBe(connections);
});

test.concurrent('at the cap the longest idle connection makes room, on either port, and a busy one never does', async () => {
  const server = await start({ maxConnections: 3 });
  const stream = server.grpc.streamQuotes().on('error', () => undefined);
  await answers(stream);
  const older = await silentConnection(server.grpcAddress);
  await hasOpen(server, 2);
  const newer = await silentConnection(server.httpUrl);
  await hasOpen(server, 3);
  await server.http.quote(QUOTE);
  await until(() => older.closed);
  expect(newer.closed).toBe(false);
  await answers(stream);
  newer.destroy();
});

test.concurrent('when every connection is busy, a new one is closed at once', async () => {
  const server = await start({ maxConnections: 1 });
  const stream = server.grpc.streamQuotes().on('error', () => undefined);
  await answers(stream);
  await expect(server.http.get('/healthz')).rejects.toThrow(/ECONNRESET|hang up|EPIPE/);
  await answers(stream);
  expect(await gauge(server, 'volquote_connections_dropped_total{reason="limit"}')).toBe(1);
});

test.concurrent('idle connections are closed, and quiet streams are not', async () => {
  const server = await start({ idleTimeout: 0.2 });
  const { id } = await server.grpc.call('CreateJob', LONG_JOB);
  const waiting = await server.grpc.call('CreateJob', LONG_JOB);
  const stream = server.grpc.streamQuotes().on('error', () => undefined);
  const watch = await fetch(`${server.httpUrl}/v1/jobs/${waiting.id}:watch`);
  const silent = await Promise.all([server.httpUrl, server.grpcAddress].map(silentConnection));
  await until(() => silent.every(({ closed }) => closed));
  await answers(stream);
  for (const job of [waiting.id, id]) await server.grpc.call('CancelJob', { id: job });
  expect(await watch.text()).toContain('JOB_STATE_CANCELLED');
  stream.end();
  await hasOpen(server, 0);
  await server.grpc.call('GetQuote', QUOTE);
});

test.concurrent('a market stream outlasts the idle time and the cap, and ends with a reason at shutdown', async () => {
  const server = await start({ idleTimeout: 0.05, maxConnections: 3, shutdownTimeout: 170 });
  const tick = { preset: 'paper', inventory: 0, events: [{ time: 0 }] };
  const webSocket = new WebSocket(`${server.httpUrl.replace('http', 'ws')}/v1/quotes:stream`);
  const stream = server.grpc.streamMarket();
  await once(webSocket, 'open');
  const bothAnswer = async () => {
    webSocket.send(JSON.stringify(tick));
    stream.write(tick);
    const [[text], [answer]] = await Promise.all([once(webSocket, 'message'), once(stream, 'data')]);
    expect([JSON.parse(text).memory, answer.memory]).toEqual([expect.any(String), expect.any(String)]);
  };
  await bothAnswer();
  const silent = [await silentConnection(server.httpUrl), await silentConnection(server.httpUrl)];
  await until(() => silent.every(({ closed }) => closed));
  await bothAnswer();
  const [[code, reason], [error]] = await Promise.all([
    once(webSocket, 'close'),
    once(stream, 'error'),
    server.close(),
  ]);
  expect([code, String(reason), error.details]).toEqual([1001, 'SHUTTING_DOWN', 'the service is shutting down']);
});

test.concurrent('an old gRPC connection takes no new calls, fails none, and keeps its stream', async () => {
  const server = await start({ grpcMaxConnectionAge: 0.1 });
  const stream = server.grpc.streamQuotes().on('error', () => undefined);
  await answers(stream);
  const callUntilMoved = async () => {
    while ((await gauge(server, 'volquote_open_connections')) < 2) await server.grpc.call('GetQuote', QUOTE);
  };
  await Promise.all([1, 2, 3, 4].map(callUntilMoved));
  await answers(stream);
});

test.concurrent('through the drain the service is not ready, serves on, and sends HTTP clients elsewhere', async () => {
  const server = await start({ drainSeconds: 2 });
  const agent = new Agent({ keepAlive: true });
  const ask = async (path) => (await once(get(server.httpUrl + path, { agent }), 'response'))[0].resume();
  expect((await ask('/v1/presets')).headers.connection).toBe('keep-alive');
  await server.grpc.call('GetQuote', QUOTE);
  const closed = server.close();
  const [ready, served] = await Promise.all([ask('/readyz'), ask('/v1/presets'), server.grpc.call('GetQuote', QUOTE)]);
  expect([ready.statusCode, served.statusCode, served.headers.connection]).toEqual([503, 200, 'close']);
  await closed;
});

async function beginUploads(server) {
  const body = JSON.stringify(QUOTE);
  const headers = { 'content-type': 'application/json', 'content-length': body.length, expect: '100-continue' };
  const upload = request(`${server.httpUrl}/v1/quotes`, { method: 'POST', headers });
  const message = QuoteRequest.encode(QUOTE).finish();
  const session = connectHttp2(`http://${server.grpcAddress}`).on('error', () => undefined);
  const path = '/volquote.v1.QuoteService/GetQuote';
  const call = session.request({
    ':method': 'POST',
    ':path': path,
    'content-type': 'application/grpc',
    te: 'trailers',
  });
  await Promise.all([once(upload, 'continue'), new Promise((sent) => call.write(Buffer.from([0, 0, 0, 0]), sent))]);
  await new Promise((answered) => session.ping(answered));
  return { upload, body, call: call.resume(), rest: Buffer.concat([Buffer.from([message.length]), message]) };
}

test.concurrent('a slow upload is answered after shutdown has begun, over both transports', async () => {
  const server = await start({ shutdownTimeout: 150 });
  const { upload, body, call, rest } = await beginUploads(server);
  const answered = Promise.all([once(upload, 'response'), once(call, 'trailers')]);
  const closed = server.close();
  await sleep(1800);
  upload.end(body);
  call.end(rest);
  const [[response], [trailers]] = await answered;
  expect([response.resume().statusCode, trailers['grpc-status']]).toEqual([200, '0']);
  await closed;
});

test.concurrent('an upload that never ends is cut at the deadline', async () => {
  const server = await start({ shutdownTimeout: 0.05 });
  const { upload, call } = await beginUploads(server);
  call.on('error', () => undefined);
  const [[error]] = await Promise.all([once(upload, 'error'), server.close()]);
  expect(error.code).toBe('ECONNRESET');
});
