import { afterAll, expect, test } from 'vitest';
import { UnreadRequest } from '../../src/contract/unread-request.js';
import { runJob } from '../../src/index.js';
import { JobIntake } from '../../src/jobs/intake/job-intake.js';
import { Presets } from '../../src/requests/presets/presets.js';
import { sampleUpload } from '../research/calibration/uploads.js';
import { simulationJob } from '../support/api.js';
import { tempFile } from '../support/files.js';
import { testServer } from '../support/server.js';

const presets = { desk: { model: { arrivalRate: 2, arrivalDecay: 40, longRunVariance: 1e-4 } } };
const { http, grpc, close } = await testServer({ presets: tempFile('presets.json', JSON.stringify({ presets })) });
afterAll(close);

const PADDING = ' '.repeat(2 ** 21);
const data = sampleUpload({ seconds: 1800 });
const blankRows = Buffer.alloc(2 ** 21, `${' '.repeat(1023)}\n`);
const longTrades = Buffer.concat([Buffer.from(data.trades.content, 'base64'), blankRows]);
const longData = { ...data, trades: { ...data.trades, content: longTrades.toString('base64') } };

test('a long upload gives the result of a short one, over HTTP, gRPC and the library', async () => {
  const { model } = (await http.runJob({ calibration: { data } })).result.calibration;
  const request = { requestId: 'long', calibration: { data: longData } };
  const { id } = await grpc.call('CreateJob', request);
  const job = await http.runJob(request);
  expect(job.id).toBe(id);
  expect(job.result.calibration.model).toEqual(model);

  const own = { calibration: { data: { ...data, trades: { content: longTrades } } } };
  expect((await runJob(own)).result.calibration.model).toEqual(model);
  expect(longTrades.length).toBeGreaterThan(blankRows.length);
});

test("a long request is resolved against the user's presets, and is a repeat of its short form", async () => {
  const model = { openEnded: true, riskAversion: 0.01, meanReversion: 0, volOfVariance: 0, correlation: 0 };
  const body = JSON.stringify({ requestId: 'padded', backtest: { data, preset: 'desk', model } });
  const job = await http.createJob(body + PADDING);
  expect(job.spec.backtest.model.arrivalDecay).toBe(40);
  expect((await http.createJob(body)).id).toBe(job.id);
});

test.each([
  JSON.stringify(simulationJob({ paths: -1, preset: 'none', extra: 1 })),
  JSON.stringify(simulationJob({ paths: 2e9, steps: 1000 })),
  JSON.stringify({ calibration: { data: { ...data, trades: { content: 'not base64!' } } } }),
  '{"simulation": {}, "simulation": {}}',
  '{"simulation": 01}',
  'null',
])('a long request gets the error of its short form: case %#', async (body) => {
  const short = await http.post('/v1/jobs', body).expect(400);
  expect((await http.post('/v1/jobs', body + PADDING).expect(400)).body).toEqual(short.body);
});

test('a long message that is not protobuf is refused', async () => {
  expect((await grpc.refusal('CreateJob', Buffer.alloc(2 ** 21))).detail.reason).toBe('MALFORMED_MESSAGE');
});

test('long requests are shed when too many wait, and those that wait end with the service', async () => {
  const intake = new JobIntake({ presets: new Presets(), limits: { maxPathSteps: 1e9 } });
  const outcomes = Array.from({ length: 11 }, () =>
    intake.prepare(new UnreadRequest('protobuf', new Uint8Array(48 * 2 ** 20))).catch(({ reason }) => reason),
  );
  await intake.close();
  expect(await Promise.all(outcomes)).toEqual([...Array(10).fill('SHUTTING_DOWN'), 'OVERLOADED']);
});
