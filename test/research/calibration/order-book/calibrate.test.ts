import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, expect, test } from 'vitest';
import { createEngine } from '../../../../src/index.js';
import { saveCalibration } from '../../../../src/requests/presets/calibration-preset.js';
import { tempFolder } from '../../../support/files.js';
import { testServer } from '../../../support/server.js';
import { sweepRows } from '../markets.js';
import { sampleUpload } from '../uploads.js';
import { fitRows, replayed, repriced, SIZES } from './markets.js';

const MARKET = { seconds: 1000, quoteRate: 2, informedShare: 0.5, informedMove: 0.03 };
const { http, grpc, close } = await testServer();
afterAll(close);

// One calibration, made as a job, serves every test.
const request = { calibration: { data: sampleUpload(MARKET), variant: 'order_book', ...SIZES, makerFee: 0.001 } };
const job = await http.endedJob((await grpc.call('CreateJob', request)).id);
const fitted = job.result.calibration;
const presetFile = join(tempFolder(), 'presets.yaml');
saveCalibration(presetFile, fitted, 'book');
const engine = createEngine({ presetFile });
const nextDay = sweepRows({ ...MARKET, seed: 2, seconds: 150 });

const eventOf = ({ time, price, size, bid, bidSize, ask, askSize }) =>
  price === undefined ? { time, book: { bid, bidSize, ask, askSize } } : { time, trade: { price, size } };

/** The live call's answer after each row, for a dealer whose orders never fill. */
function answersTo(rows) {
  let answer = {};
  return rows.map((row) => {
    const resting = { bid: answer.orders?.bid.price, ask: answer.orders?.ask.price };
    answer = engine.followMarket({
      preset: 'book',
      memory: answer.memory,
      events: [eventOf(row)],
      inventory: 200,
      resting,
    });
    return answer;
  });
}

test('a job gives the same fit over HTTP and gRPC, with a report and tables', async () => {
  const twin = (await grpc.call('GetJob', { id: job.id })).result.calibration;
  expect([twin.model, twin.orderBookCheck]).toEqual([fitted.model, fitted.orderBookCheck]);
  const { text } = await http.get(`/v1/jobs/${job.id}/report`).expect(200);
  for (const chart of ['Mark-out by level', 'Fill rate by level', 'Edge against latency'])
    expect(text).toContain(chart);
  expect(text).not.toMatch(/NaN|undefined/);
  expect((await http.get(`/v1/jobs/${job.id}/csv?table=levels`).expect(200)).text).toContain('obtainedMarkOut');
});

test('a quarter of an hour is fitted, but not trusted', () => {
  expect(fitted.orderBookCheck.verdict).toBe('unclear');
  expect(fitted.diagnostics.warnings).toContainEqual(expect.stringContaining('too little to trade on'));
});

test('a fee far above the edge does not hide the fee at which the dealer breaks even', async () => {
  const dear = await http.endedJob(
    (await grpc.call('CreateJob', { calibration: { ...request.calibration, makerFee: 0.2 } })).id,
  );
  const { verdict, summary, breakEvenFee } = dear.result.calibration.orderBookCheck;
  expect(verdict).toBe('no_edge');
  expect(summary).toContain('With no fee it had');
  expect(breakEvenFee / fitted.orderBookCheck.breakEvenFee).toBeGreaterThan(0.5);
  expect(breakEvenFee / fitted.orderBookCheck.breakEvenFee).toBeLessThan(1.5);
});

test('the fit learns that the thin side of the book is the one to fear', () => {
  const markOutAt = (bidSize, askSize) => {
    const state = { ...fitted.state, orderBook: { ...fitted.state.orderBook, bidSize, askSize } };
    const model = { orderBook: { levels: [0] } };
    return engine.quote({ preset: 'book', model, state, venue: { makerFee: -1 } }).stock.bid.expectedMarkOut;
  };
  expect(markOutAt(900, 200) - markOutAt(200, 900)).toBeGreaterThan(0.005);
});

test('a fit that is cut short after any line is refused', () => {
  const { terms } = fitted.model.orderBook;
  expect(terms.length).toBeGreaterThan(10);
  for (let kept = 1; kept < terms.length; kept++) {
    const model = { orderBook: { terms: terms.slice(0, kept) } };
    expect(() => engine.quote({ preset: 'book', model, state: fitted.state })).toThrow('cut short');
  }
});

test('the preset holds the fit in a line for each feature, with the fee', () => {
  const { model, venue } = engine.listPresets().find(({ name }) => name === 'book');
  expect(model.orderBook).toEqual(fitted.model.orderBook);
  expect(venue.makerFee).toBe(0.001);
  expect(readFileSync(presetFile, 'utf8').split('\n').length).toBeLessThan(70);
});

test('GetQuote from the tracked state gives the quote of the live call, on both transports', async () => {
  const answers = answersTo(nextDay.slice(0, 200));
  for (const { state, quote } of answers) expect(engine.quote({ preset: 'book', state })).toEqual(quote);
  expect(answers.at(-1).memory.length).toBeLessThan(1024);

  const { variant, method, model, venue, tracking } = fitted;
  const follow = {
    variant,
    method,
    model,
    venue,
    tracking,
    inventory: 200,
    events: nextDay.slice(0, 200).map(eventOf),
  };
  const { state, quote } = (await http.post('/v1/quotes:follow', follow).expect(200)).body;
  expect((quote.stock.bid ?? quote.stock.ask).expectedMarkOut).toBeTypeOf('number');
  expect(await grpc.call('FollowMarket', follow)).toMatchObject({ state, quote });
  expect(await grpc.call('GetQuote', { variant, method, model, venue, state })).toEqual(quote);
  expect(await http.quote({ variant, method, model, venue, state })).toEqual(quote);
});

test('changing later events changes no earlier decision', () => {
  const cut = 75;
  const other = repriced(nextDay, (price, { time }) =>
    time > cut ? price + 0.07 * Math.ceil((time - cut) / 5) : price,
  );
  const before = nextDay.findIndex(({ time }) => time > cut);
  const [first, second] = [nextDay, other].map((rows) => answersTo(rows).map(({ orders }) => orders));
  expect(second.slice(0, before)).toEqual(first.slice(0, before));
  expect(second.slice(before)).not.toEqual(first.slice(before));

  // The backtest holds all the rows at once, so it is the one that could look ahead.
  const [one, two] = [nextDay, other].map((rows) => replayed(fitted, rows));
  const earlier = (curve) => curve.slice(0, Math.floor(0.49 * curve.length));
  expect(new Set(earlier(one.inventoryCurve)).size).toBeGreaterThan(3);
  expect(earlier(two.inventoryCurve)).toEqual(earlier(one.inventoryCurve));
  expect(earlier(two.profitCurve)).toEqual(earlier(one.profitCurve));
  expect(two.profit).not.toBe(one.profit);
});

test.each([
  [{ seconds: 300 }, 'at least 15 min of trading'],
  [
    { seconds: 1500, arrivalRate: 0.1, quoteRate: 1, longRunVariance: 1e-7, volOfVariance: 0 },
    'The order_book variant needs',
  ],
])('too little data, %o, is refused', (market, words) => {
  expect(() => fitRows(sweepRows(market))).toThrow(
    expect.objectContaining({ reason: 'TOO_LITTLE_DATA', message: expect.stringContaining(words) }),
  );
});

test('the settings of this variant are refused without it', async () => {
  const { body } = await http
    .post('/v1/jobs', { calibration: { ...request.calibration, variant: 'stock' } })
    .expect(400);
  expect(JSON.stringify(body)).toContain('needs the variant order_book');
});
