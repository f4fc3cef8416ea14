import { once } from 'node:events';
import { connect } from 'node:net';
import { credentials, makeGenericClientConstructor, status } from '@grpc/grpc-js';
import { service as healthService } from 'grpc-health-check';
import { expect, onTestFinished, test, vi } from 'vitest';
import { LoadGate } from '../../src/runtime/load-gate.js';
import { readSettings } from '../../src/runtime/settings.js';
import { Metrics } from '../../src/runtime/telemetry/metrics.js';
import { createHost } from '../../src/transport/access/host.js';
import { LONG_JOB, QUOTE, STATE, simulationJob, until } from '../support/api.js';
import { sharedServer, testServer } from '../support/server.js';

const borrow = sharedServer();

async function start(flags) {
  const server = await testServer(flags);
  onTestFinished(() => server.close());
  return server;
}

test('health answers over both transports', async () => {
  const { http, grpcAddress } = await borrow();
  await http.get('/healthz').expect(200);
  await http.get('/readyz').expect(200);
  const client = new (makeGenericClientConstructor(healthService, 'Health'))(grpcAddress, credentials.createInsecure());
  for (const service of ['', 'volquote.v1.QuoteService', 'volquote.v1.JobService']) {
    expect(await new Promise((resolve) => client.check({ service }, (_, response) => resolve(response)))).toEqual({
      status: 'SERVING',
    });
  }
  client.close();
});

test('logs carry request ids, and successful quotes only at the debug level', async () => {
  const quiet = await start();
  await quiet.http.quote(QUOTE);
  expect(quiet.logs).toEqual([]);
  await quiet.http
    .post('/v1/quotes', { preset: 'x\n{"level":60}' })
    .set('X-Request-Id', 'abc-1')
    .expect('x-request-id', 'abc-1');
  expect(quiet.logs).toMatchObject([
    { level: 30, requestId: 'abc-1', call: 'GetQuote', transport: 'http', reason: 'UNKNOWN_PRESET' },
  ]);

  const verbose = await start({ logLevel: 'debug' });
  const { headers } = await verbose.http.post('/v1/quotes', QUOTE).set('X-Request-Id', '<b> "x"');
  await verbose.grpc.call('GetQuote', QUOTE);
  expect(headers['x-request-id']).toMatch(/^[0-9a-f]+-\d+$/);
  expect(verbose.logs).toMatchObject([
    { level: 20, requestId: headers['x-request-id'] },
    { level: 20, requestId: expect.any(String), transport: 'grpc' },
  ]);
});

test('metrics count calls, and no request can add a label', async () => {
  const { http, grpc } = await borrow();
  await http.post('/v1/quotes:batch', { requests: [QUOTE, QUOTE, {}] });
  await grpc.refusal('GetQuote', { preset: 'user-text' });
  await http.get('/user-text');
  await http.get('/v1/jobs/user-text');
  await http.runJob(simulationJob());
  const { text } = await http.get('/metrics');
  expect(text).not.toContain('user-text');
  expect(text.split('\n').filter((line) => !/^(#|volquote_|$)/.test(line))).toEqual([]);
  expect(await http.metric('volquote_quotes_total', 'variant="stock"', 'method="closed_form"')).toBe(2);
  expect(await http.metric('volquote_item_errors_total')).toBe(1);
  expect(await http.metric('volquote_requests_total', 'GetQuote', 'grpc', 'INVALID_ARGUMENT')).toBe(1);
  expect(await http.metric('volquote_request_duration_seconds_count', 'BatchGetQuotes')).toBe(1);
  expect(await http.metric('volquote_path_steps_total')).toBe(200 * 50);
});

test('pipelined watches give up their places when their connection goes', async () => {
  const { http, httpUrl } = await borrow();
  const { id } = await http.createJob(LONG_JOB);
  const socket = connect(Number(new URL(httpUrl).port), '127.0.0.1');
  socket.write(`GET /v1/jobs/${id}:watch HTTP/1.1\r\nhost: localhost\r\n\r\n`.repeat(4));
  await until(async () => (await http.metric('volquote_open_streams')) === 4);
  socket.destroy();
  await until(async () => (await http.metric('volquote_open_streams')) === 0);
  await http.delete(`/v1/jobs/${id}`).expect(200);
});

test('shutdown ends open streams with a reason', async () => {
  const server = await start();
  const { id } = await server.http.createJob(LONG_JOB);
  const quotes = server.grpc.streamQuotes();
  quotes.write(QUOTE);
  const endings = [quotes, server.grpc.watch({ id })].map((stream) => stream.toArray().catch((error) => error));
  const events = (await fetch(`${server.httpUrl}/v1/jobs/${id}:watch`)).text();
  await until(async () => (await server.http.metric('volquote_open_streams')) === 3);
  await server.close();
  for (const ending of endings)
    expect(await ending).toMatchObject({ code: status.UNAVAILABLE, details: 'the service is shutting down' });
  expect(await events).toMatch(/^data: .*\nevent: error\ndata: .*SHUTTING_DOWN/s);
});

test('shutdown lets a call under way finish, and refuses new ones', async () => {
  const server = await start({ shutdownTimeout: 120 });
  const waiting = server.http
    .post('/v1/quotes', { preset: 'paper-option', state: { ...STATE, optionInventory: 0 } })
    .then();
  await until(async () => (await server.http.metric('volquote_pending_calls')) === 1);
  const closed = server.close();
  await Promise.all([
    server.http.get('/readyz').expect(503),
    server.http.get('/healthz').expect(200),
    server.http.post('/v1/quotes', QUOTE).expect(503),
  ]);
  expect((await waiting).status).toBe(200);
  await closed;
});

test('too many streams or waiting calls are shed, and plain quotes go on', async () => {
  const { http, grpc } = await start({ maxStreams: 1, maxPendingCalls: 1, shutdownTimeout: 0 });
  const open = grpc.streamQuotes().on('error', () => undefined);
  open.write(QUOTE);
  await once(open, 'data');
  await expect(grpc.streamQuotes().toArray()).rejects.toMatchObject({ code: status.UNAVAILABLE });
  await http.get('/v1/jobs/job-00:watch').expect(503).expect('retry-after', '1');
  open.cancel();
  await until(async () => (await http.metric('volquote_open_streams')) === 0);

  grpc
    .call('GetQuote', { preset: 'paper-option', method: 'exact', state: { ...STATE, optionInventory: 0 } })
    .catch(() => undefined);
  await until(async () => (await http.metric('volquote_pending_calls')) === 1);
  expect((await http.get('/v1/jobs').expect(503).expect('retry-after', '1')).body.error.reason).toBe('OVERLOADED');
  await http.quote(QUOTE);
});

test('sustained event-loop delay sheds calls, and one pause does not', () => {
  vi.useFakeTimers({ toFake: ['setInterval'] });
  let now = 0;
  vi.spyOn(performance, 'now').mockImplementation(() => now);
  onTestFinished(() => vi.useRealTimers().restoreAllMocks());
  const gate = new LoadGate({ maxEventLoopDelay: 0.5 }, new Metrics());
  const admitsAfter = (ms) => {
    now += ms;
    vi.advanceTimersToNextTimer();
    try {
      return gate.admit() ?? 'yes';
    } catch (error) {
      return error.reason;
    }
  };
  for (let sample = 0; sample < 5; sample++) {
    now += 5000;
    vi.advanceTimersToNextTimer();
  }
  expect(admitsAfter(5000), 'after a slow start with no calls').toBe('yes');
  expect([5000, 100, 700, 700, 700, 100].map(admitsAfter)).toEqual(['yes', 'yes', 'yes', 'yes', 'OVERLOADED', 'yes']);
});

test('flags win over variables, and every bad setting is named', () => {
  expect(
    readSettings({ httpPort: '1' }, { VOLQUOTE_HTTP_PORT: '2', VOLQUOTE_GRPC_PORT: '3', VOLQUOTE_REDIS_URL: '' }),
  ).toMatchObject({ httpPort: 1, grpcPort: 3, redisUrl: undefined, host: '127.0.0.1' });
  expect(() =>
    readSettings(
      { threads: '1.5' },
      { VOLQUOTE_HTTP_PORT: '80a', VOLQUOTE_LOG_LEVEL: 'loud', VOLQUOTE_REDIS_URL: 'user:password@host' },
    ),
  ).toThrow(/^VOLQUOTE_HTTP_PORT .*; --threads .*; VOLQUOTE_LOG_LEVEL .*; VOLQUOTE_REDIS_URL must be a URL/);
});

test.each([{ apiKeys: 'a-secret' }, { allowUnauthenticated: true }])(
  '%j allows an address beyond loopback',
  (flags) => {
    expect(createHost(readSettings({ host: '0.0.0.0', ...flags }, {})).settings.host).toBe('0.0.0.0');
  },
);
