import { resolve } from 'node:path';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { QUOTE } from '../support/api.js';
import { tempFolder } from '../support/files.js';
import { blocksOf, guideNamed } from '../support/guides.js';
import { testServer } from '../support/server.js';
import { ROOT, run } from '../support/shell.js';

const KEY = 'example-client-key';
let server: Awaited<ReturnType<typeof testServer>>;
beforeAll(async () => {
  server = await testServer({ apiKeys: KEY });
});
afterAll(() => server.close());

const GUIDE = guideNamed('call-the-service');

/** Runs the guide's commands for a language in an empty folder, and gives what they printed. */
function followGuide(language) {
  const [commands] = blocksOf(GUIDE.split(`### ${language}\n`)[1], 'sh');
  const env = { ...process.env, VOLQUOTE: resolve(ROOT), VOLQUOTE_API_KEY: KEY, GOCACHE: tempFolder() };
  return run('bash', ['-ec', commands.replace('127.0.0.1:50051', server.grpcAddress)], { cwd: tempFolder(), env });
}

test.each(['Go', 'Java', 'C++'])(
  'the %s example gets quotes, over 4 MiB of ladders, and an error',
  async (language) => {
    expect(await followGuide(language)).toBe(blocksOf(GUIDE, 'text')[0]);
  },
);

test('the Python example gets a quote, streams and runs a job', async () => {
  const lines = (await followGuide('Python')).trim().split('\n');
  expect(lines).toEqual([
    'quote 99.1 100.85',
    'stream 98.7 100.45',
    'stream error: state.inventory must be a finite number, got NaN',
    'stream None 80.85',
    "INVALID_ARGUMENT ['state.midPrice', 'state.variance', 'state.inventory', 'state.time']",
    expect.stringMatching(/^JOB_STATE_SUCCEEDED mean profit 64\.[789]/),
  ]);
});

test('a client that has only reflection finds and calls every service', async () => {
  const curl = (...args) =>
    run('node_modules/.bin/buf', ['curl', '--protocol', 'grpc', '--http2-prior-knowledge', ...args]);
  const url = `http://${server.grpcAddress}`;
  expect((await curl('--list-services', url)).split('\n')).toEqual(
    expect.arrayContaining(['grpc.health.v1.Health', 'volquote.v1.JobService', 'volquote.v1.QuoteService']),
  );
  expect(await curl('-d', '{}', `${url}/grpc.health.v1.Health/Check`)).toContain('"SERVING"');
  const call = async (method, body) =>
    JSON.parse(
      await curl('-H', `authorization: Bearer ${KEY}`, '-d', JSON.stringify(body), `${url}/volquote.v1.${method}`),
    );
  expect((await call('QuoteService/GetQuote', QUOTE)).stock.ask.distance).toBeCloseTo(0.836667, 5);
  expect(await call('JobService/ListJobs', { state: 'JOB_STATE_FAILED' })).toEqual({});
});
