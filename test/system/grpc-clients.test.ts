import { afterAll, beforeAll, expect, test } from 'vitest';
import { QUOTE } from '../support/api.js';
import { tempFolder } from '../support/files.js';
import { testServer } from '../support/server.js';
import { run } from '../support/shell.js';

const KEY = 'python-client-key';
let server: Awaited<ReturnType<typeof testServer>>;
beforeAll(async () => {
  server = await testServer({ apiKeys: KEY });
});
afterAll(() => server.close());

test('the Python example, built by plain protoc, gets a quote, streams and runs a job', async () => {
  const out = tempFolder();
  const generate =
    'protoc -I proto --python_out=$0 --grpc_python_out=$0 --plugin=protoc-gen-grpc_python=$(which grpc_python_plugin) proto/volquote/v1/*.proto';
  await run('sh', ['-c', generate, out]);
  const env = { PYTHONPATH: out, VOLQUOTE_API_KEY: KEY };
  const lines = (await run('/usr/bin/python3', ['docs/examples/client.py', server.grpcAddress], { env }))
    .trim()
    .split('\n');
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
