import { status } from '@grpc/grpc-js';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { RPCS } from '../../src/contract/descriptors.js';
import { ApiKeys } from '../../src/transport/access/api-keys.js';
import { httpClient, LONG_JOB, QUOTE, simulationJob } from '../support/api.js';
import { tempFile } from '../support/files.js';
import { testServer } from '../support/server.js';

const [ALICE, BOB, SLOW] = ['alice-secret-0123', 'bob-secret-4567', 'slow-secret-89'];
const OPEN_PATHS = ['/', '/healthz', '/readyz', '/openapi.json', '/docs'];

describe('with API keys', () => {
  let server: Awaited<ReturnType<typeof testServer>>;
  beforeAll(async () => {
    server = await testServer({ apiKeys: `desk-a:${ALICE}, ${BOB},slow:${SLOW}:0.001`, logLevel: 'trace' });
  });
  afterAll(() => server.close());

  test.each([undefined, 'wrong', `${ALICE}x`, 'desk-a'])(
    'every route but the open ones refuses the key %s',
    async (key) => {
      const client = httpClient(server.httpUrl, key);
      const { paths } = (await client.get('/openapi.json').expect(200)).body;
      const routes = Object.entries(paths).flatMap(([path, methods]) =>
        Object.keys(methods).map((method) => [method, path]),
      );
      expect(routes.length).toBeGreaterThanOrEqual(14);
      for (const [method, path] of [...routes, ['get', '/no-such-route']]) {
        const response = await client[method](path.replace(/\{\w+\}/g, 'job-00'), {});
        expect([method, path, response.status]).toEqual([method, path, OPEN_PATHS.includes(path) ? 200 : 401]);
      }
      for (const path of OPEN_PATHS) await client.get(path).expect(200);
    },
  );

  test.each([undefined, 'wrong'])('every RPC refuses the key %s', async (key) => {
    for (const { name, methodKind } of RPCS) {
      const streams = {
        server_streaming: () => server.grpc.watch({}, { key }),
        bidi_streaming: () => server.grpc.streamQuotes({ key }),
      };
      const call = methodKind === 'unary' ? server.grpc.call(name, {}, { key }) : streams[methodKind]().toArray();
      await expect(call, name).rejects.toMatchObject({ code: status.UNAUTHENTICATED });
    }
  });

  test("one key cannot reach another's job", async () => {
    const [alice, bob] = [ALICE, BOB].map((key) => httpClient(server.httpUrl, key));
    const finished = await alice.runJob({ ...simulationJob(), requestId: 'shared' });
    const running = await alice.createJob(LONG_JOB);
    for (const { id } of [finished, running]) {
      for (const suffix of ['', ':watch', '/report']) await bob.get(`/v1/jobs/${id}${suffix}`).expect(404);
      await bob.post(`/v1/jobs/${id}:cancel`).expect(404);
      await bob.delete(`/v1/jobs/${id}`).expect(404);
      for (const name of ['GetJob', 'CancelJob', 'DeleteJob'])
        expect((await server.grpc.refusal(name, { id }, { key: BOB })).code).toBe(status.NOT_FOUND);
      await expect(server.grpc.watch({ id }, { key: BOB }).toArray()).rejects.toMatchObject({ code: status.NOT_FOUND });
    }
    expect((await bob.get('/v1/jobs')).body.jobs).toEqual([]);
    expect((await bob.createJob({ ...simulationJob(), requestId: 'shared' })).id).not.toBe(finished.id);
    expect((await server.grpc.call('CancelJob', { id: running.id }, { key: ALICE })).state).toBe('JOB_STATE_CANCELLED');
  });

  test('a rate limit spans both transports, and holds for its key alone', async () => {
    await server.grpc.call('GetQuote', QUOTE, { key: SLOW });
    const { headers, body } = await httpClient(server.httpUrl, SLOW).post('/v1/quotes', QUOTE).expect(429);
    expect([body.error.reason, Number(headers['retry-after']) > 900]).toEqual(['RATE_LIMITED', true]);
    expect((await server.grpc.refusal('GetQuote', QUOTE, { key: SLOW })).code).toBe(status.RESOURCE_EXHAUSTED);
    await httpClient(server.httpUrl, BOB).quote(QUOTE);
  });

  test('no key reaches the log or the metrics', async () => {
    const metrics = await httpClient(server.httpUrl, ALICE).get('/metrics').expect(200);
    expect(server.logs.length).toBeGreaterThan(20);
    expect(JSON.stringify(server.logs) + metrics.text).not.toContain('secret-');
  });
});

test('keys come from a file too, and a name keeps its jobs when its secret changes', () => {
  const keys = new ApiKeys({ apiKeysFile: tempFile('keys', '# rotation\r\ndesk:old-secret\r\ndesk:new-secret\r\n') });
  expect(keys.authenticate('bearer old-secret').owner).toBe(keys.authenticate('Bearer new-secret').owner);
});

test.each(['has space', 'a:b:0', 'hidden:100', 'a:b:c:d', 'hidden,hidden', ','])(
  'the key list %j is refused without being shown',
  (apiKeys) => {
    expect(() => new ApiKeys({ apiKeys })).toThrow(/^VOLQUOTE_API_KEYS(?!.*hidden)/);
  },
);

describe('without keys', () => {
  test('another web origin can neither create nor read jobs', async () => {
    const { http, httpUrl, close } = await testServer({ allowedHosts: 'quotes.example' });
    for (const origin of ['https://other.example', 'null', 'http://127.0.0.1:1']) {
      await http.post('/v1/jobs', simulationJob()).set('Origin', origin).expect(403);
      expect((await http.get('/v1/jobs').set('Origin', origin).expect(403)).headers).not.toHaveProperty(
        'access-control-allow-origin',
      );
    }
    await http.post('/v1/jobs').type('text').send(JSON.stringify(simulationJob())).expect(415);
    // A name that was pointed at this address is its own origin.
    await http
      .get('/v1/jobs')
      .set('Host', 'rebound.example:8080')
      .set('Origin', 'http://rebound.example:8080')
      .expect(403);
    await http.get('/v1/jobs').set('Host', 'quotes.example').expect(200);
    expect((await http.get('/v1/jobs').set('Origin', httpUrl).expect(200)).body.jobs).toEqual([]);
    await close();
  });

  test.each(['0.0.0.0', '::', 'quotes.example'])('listening on %s is refused', async (host) => {
    await expect(testServer({ host })).rejects.toThrow('VOLQUOTE_ALLOW_UNAUTHENTICATED');
  });
});
