import { afterAll, expect, test } from 'vitest';
import { sampleUpload } from '../research/calibration/uploads.js';
import { tempFile } from '../support/files.js';
import { testServer } from '../support/server.js';

const { http, close } = await testServer();
afterAll(close);

const data = sampleUpload({ seconds: 100 });

test('a name is a label and never a path', async () => {
  const name = tempFile('trades.csv', Buffer.from(data.trades.content, 'base64'));
  const content = Buffer.from('timestamp,price,size\n').toString('base64');
  const job = await http.runJob({ calibration: { data: { ...data, trades: { name, content } } } });
  expect(job).toMatchObject({ state: 'JOB_STATE_FAILED', error: { status: 'INVALID_ARGUMENT' } });
  await http.post('/v1/jobs', { calibration: { data: { ...data, trades: { path: name } } } }).expect(400);
});

test('too few trades fail the job with the reason', async () => {
  const { error } = await http.runJob({ calibration: { data: sampleUpload({ seconds: 20 }) } });
  expect(error.reason).toBe('TOO_FEW_TRADES');
});

test.each([
  [{ calibration: {} }, 'calibration.data'],
  [{ calibration: { data, typicalPosition: 0 } }, 'calibration.typicalPosition'],
  [{ calibration: { data, typicalPosition: 1, riskAversion: 1 } }, 'calibration.riskAversion'],
  [{ calibration: { data: { ...data, options: { timeUnit: 'days' } } } }, 'calibration.data.options.timeUnit'],
  [{ backtest: { data } }, 'backtest.model.arrivalRate'],
  [{ backtest: { data, preset: 'none' } }, 'backtest.preset'],
  [{ backtest: { data, preset: 'paper-option' } }, 'backtest.variant'],
  [
    { backtest: { data, preset: 'paper', model: { openEnded: true }, strategies: ['closed_form'] } },
    'backtest.strategies[0]',
  ],
  [{ backtest: { data, preset: 'paper', venue: { postOnly: true } } }, 'backtest.venue.tickSize'],
  [{ backtest: { data, preset: 'paper', latency: -1 } }, 'backtest.latency'],
])('case %# is refused before it is queued', async (request, field) => {
  const { body } = await http.post('/v1/jobs', request).expect(400);
  expect(body.error.fieldViolations.map((violation) => violation.field)).toContain(field);
});
