import { gzipSync } from 'node:zlib';
import { afterAll, expect, test } from 'vitest';
import { sampleUpload } from '../research/calibration/uploads.js';
import { until } from '../support/api.js';
import { testServer } from '../support/server.js';

const { http, grpc, close } = await testServer();
afterAll(close);

const data = sampleUpload();
const emptied = { trades: { name: 'trades.csv', content: '' }, quotes: { name: 'quotes.csv.gz', content: '' } };

/** Runs a job over each transport, checks that both give the same, and returns it. */
async function runOverBoth(request) {
  const job = await http.runJob(request);
  const { id } = await grpc.call('CreateJob', request);
  const twin = await until(async () => {
    const latest = await grpc.call('GetJob', { id });
    return latest.endTime !== undefined && latest;
  });
  expect(job.error).toBeUndefined();
  // The gRPC test client gives every time its milliseconds, the data's origin included.
  const [spec, result] = JSON.parse(JSON.stringify([twin.spec, twin.result]).replace('.000Z', 'Z'));
  expect([spec, result]).toEqual([job.spec, job.result]);
  return job;
}

test('files go to a calibration, and that to a quote and a backtest, over HTTP and gRPC', async () => {
  const calibration = await runOverBoth({ calibration: { data, typicalPosition: 200, orderSize: 100 } });
  const { variant, method, model, state, venue } = calibration.result.calibration;
  expect(calibration.spec.calibration.data).toEqual({ ...emptied, moreTrades: [], moreQuotes: [] });
  expect(Math.abs(model.arrivalDecay / 40 - 1)).toBeLessThan(0.1);

  const { stock } = await http.quote({ variant, method, model, state, venue });
  expect(stock.bid.size).toBe(100);
  expect(stock.spread).toBeGreaterThan(0.045);
  expect(stock.spread).toBeLessThan(0.075);

  const backtest = await runOverBoth({
    backtest: { data: sampleUpload({ seed: 2 }), model, venue, fillRule: 'queue' },
  });
  expect(backtest.spec.backtest).toMatchObject({
    data: emptied,
    latency: 0.01,
    initialVariance: model.longRunVariance,
  });
  const { strategies, times } = backtest.result.backtest;
  expect(strategies.map(({ strategy }) => strategy)).toEqual(['STRATEGY_ASYMPTOTIC', 'STRATEGY_SYMMETRIC']);
  expect(strategies[0].profit).toBeGreaterThan(0);
  expect(strategies[0].profitCurve).toHaveLength(times.length);

  for (const [{ id }, chart] of [
    [calibration, 'Orders by distance'],
    [backtest, 'Inventory'],
  ]) {
    const { text } = await http.get(`/v1/jobs/${id}/report`).expect(200);
    expect(text).toContain(chart);
    expect(text).not.toMatch(/NaN|undefined/);
  }
  expect((await http.get(`/v1/jobs/${calibration.id}/csv`)).text).toContain(`\narrivalRate,${model.arrivalRate},`);
  expect((await http.get(`/v1/jobs/${backtest.id}/csv`)).text).toContain(`\nasymptotic,${strategies[0].profit},`);
});

test('an upload that unpacks past the limit fails the job', async () => {
  const comments = gzipSync(`#${'x'.repeat(1022)}\n`.repeat(1024));
  const packed = Buffer.concat([Buffer.from(data.quotes.content, 'base64'), ...Array(257).fill(comments)]);
  const quotes = { name: 'large.gz', content: packed.toString('base64') };
  const { error } = await http.runJob({ calibration: { data: { ...data, quotes } } });
  expect(error.message).toMatch(/large\.gz.*268435456/);
});
