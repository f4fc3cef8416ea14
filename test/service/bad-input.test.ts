import { connect } from 'node:net';
import { fromJson, toBinary } from '@bufbuild/protobuf';
import { BinaryWriter, WireType } from '@bufbuild/protobuf/wire';
import { status } from '@grpc/grpc-js';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { QUOTE, STATE, simulationJob } from '../support/api.js';
import { messageNamed } from '../support/registry.js';
import { testServer } from '../support/server.js';

let server: Awaited<ReturnType<typeof testServer>>;
beforeAll(async () => {
  server = await testServer();
});
afterAll(() => server.close());

const refusal = async (path, body, code = 400) => (await server.http.post(path, body).expect(code)).body.error;
const withState = (change) => ({ ...QUOTE, state: { ...STATE, ...change } });

test('an error has the documented shape, and is the same over both transports', async () => {
  const request = { ...QUOTE, model: { arrivalDecay: 0, correlation: 2 } };
  const error = await refusal('/v1/quotes', request);
  expect(error).toEqual({
    code: 400,
    status: 'INVALID_ARGUMENT',
    reason: 'INVALID_FIELD',
    message: 'model.correlation must be at most 1, got 2; model.arrivalDecay must be greater than 0, got 0',
    fieldViolations: [
      { field: 'model.correlation', description: 'must be at most 1, got 2' },
      { field: 'model.arrivalDecay', description: 'must be greater than 0, got 0' },
    ],
  });
  expect(await server.grpc.refusal('GetQuote', request)).toMatchObject({
    code: status.INVALID_ARGUMENT,
    details: error.message,
    detail: error,
  });
});

test.each([
  [withState({ inventory: null }), 'state.inventory must be a finite number, got null'],
  [withState({ inventory: '3' }), 'state.inventory must be a finite number, got "3"'],
  [withState({ inventory: true }), 'state.inventory must be a finite number, got true'],
  [withState({ inventory: [1] }), 'state.inventory must be a finite number, got a list'],
  [withState({ midPrice: 'NaN' }), 'state.midPrice must be a finite number, got "NaN"'],
  [withState({ mid_price: 1 }), 'state.midPrice is given twice, once as mid_price'],
  [
    JSON.stringify(withState({ variance: 'X' })).replace('"X"', '1e999'),
    'state.variance must be a finite number, got Infinity',
  ],
  [JSON.stringify(QUOTE).replace('"preset"', '"__proto__":{},"preset"'), '__proto__ is not a known field'],
  [{ ...QUOTE, state: null }, 'state must be an object, got null'],
  [{ ...QUOTE, id: 7 }, 'id must be a string, got 7'],
  [{ ...QUOTE, method: 'best' }, 'method must be one of closed_form, asymptotic, exact, got "best"'],
  [{ ...QUOTE, method: null }, 'method must be one of closed_form, asymptotic, exact, got null'],
  [
    { ...QUOTE, venue: { levels: 1.5, postOnly: 0 } },
    'venue.postOnly must be true or false, got 0; venue.levels must be a whole number, got 1.5',
  ],
  ['[]', 'request must be an object, got a list'],
  ['null', 'request must be an object, got null'],
])('nothing is coerced or dropped: %j', async (body, message) => {
  expect((await refusal('/v1/quotes', body)).message).toBe(message);
});

test.each(['NaN', 'Infinity', '-Infinity'])('%s on the wire is refused', async (value) => {
  const { detail } = await server.grpc.refusal('GetQuote', withState({ midPrice: value }));
  expect(detail.message).toBe(`state.midPrice must be a finite number, got ${value}`);
});

test('an unknown enum number gets one error over both transports', async () => {
  const request = { ...QUOTE, variant: 99 };
  expect((await server.grpc.refusal('GetQuote', request)).detail).toEqual(await refusal('/v1/quotes', request));
});

test('snake_case names and any spelling of an enum are taken, and the output is canonical', async () => {
  const expected = await server.http.quote({ ...QUOTE, method: 'METHOD_ASYMPTOTIC', venue: { tickSize: 0.05 } });
  for (const method of ['asymptotic', 'Asymptotic', 'method_asymptotic', 2]) {
    const state = { mid_price: 100, variance: 4, inventory: 0, time: 0 };
    expect(
      await server.http.quote({ preset: 'paper', variant: 'unspecified', method, state, venue: { tick_size: 0.05 } }),
    ).toEqual(expected);
  }
  expect(expected).toMatchObject({ variant: 'VARIANT_STOCK', method: 'METHOD_ASYMPTOTIC', value: 0 });
});

test('a body that cannot be read is refused', async () => {
  expect(await refusal('/v1/quotes', '{"preset": ')).toMatchObject({ reason: 'MALFORMED_JSON' });
  expect((await server.http.post('/v1/quotes').type('form').send('a=1').expect(415)).body.error.message).toContain(
    'application/json',
  );
  expect(await refusal('/v1/quotes?method=exact', QUOTE)).toMatchObject({ fieldViolations: [{ field: 'method' }] });
  expect((await server.grpc.refusal('GetQuote', Buffer.from([0x32, 0x7f, 1]))).detail).toMatchObject({
    code: 400,
    reason: 'MALFORMED_MESSAGE',
  });
  await server.http.post('/v1/quotes', `\ufeff${JSON.stringify(QUOTE)}`).expect(200);
});

test.each([
  ['a zero tag', [0]],
  ['the end of a group that never began', [0x0c]],
  ['a zero tag in a part', [0x32, 1, 0]],
  ['a number that runs past the end of its part', [0x32, 1, 0x09, 0, 0, 0, 0, 0, 0, 0x59, 0x40]],
])('a sound protobuf request followed by %s is refused, and not quoted from its start', async (_name, tail) => {
  const sound = toBinary(messageNamed('QuoteRequest'), fromJson(messageNamed('QuoteRequest'), QUOTE));
  expect(await server.grpc.call('GetQuote', Buffer.from(sound))).toHaveProperty('stock.bid');
  const { detail } = await server.grpc.refusal('GetQuote', Buffer.from([...sound, ...tail]));
  expect(detail.reason).toBe('MALFORMED_MESSAGE');
});

test('an oversized body is refused over both transports', async () => {
  const request = { ...QUOTE, id: 'x'.repeat(2 ** 20) };
  const error = await refusal('/v1/quotes', request, 413);
  expect(error).toMatchObject({ status: 'RESOURCE_EXHAUSTED', reason: 'BODY_TOO_LARGE' });
  expect((await server.grpc.refusal('GetQuote', request)).detail).toEqual(error);
});

test('a client that is still sending an oversized body gets the error, not a reset', async () => {
  const body = Buffer.alloc(60 * 2 ** 20, ' ');
  const socket = connect(Number(new URL(server.httpUrl).port), '127.0.0.1');
  socket.write(
    `POST /v1/jobs HTTP/1.1\r\nhost: localhost\r\ncontent-type: application/json\r\ncontent-length: ${body.length}\r\n\r\n`,
  );
  expect((await socket.end(body).toArray()).join('')).toMatch(/^HTTP\/1.1 413.*BODY_TOO_LARGE/s);
});

test('a flood of faults gives a bounded error', async () => {
  const junk = Object.fromEntries(Array.from({ length: 5000 }, (_, i) => [`field${i}`, 1]));
  expect((await refusal('/v1/quotes', { ...QUOTE, ...junk })).message).toMatch(/^field0 .* has 4900 more faults$/);
  const { details } = await server.grpc.refusal('CreateJob', {
    frontier: { ...QUOTE, riskAversions: Array(64).fill(-1) },
  });
  expect(details.length).toBeLessThan(2000);
});

test('a bad item of a batch or a stream fails alone', async () => {
  const requests = [QUOTE, { ...withState({ time: 2 }), id: 'late' }, { ...QUOTE, method: 'exact' }, QUOTE];
  const { results } = (await server.http.post('/v1/quotes:batch', { requests: [...requests, null] }).expect(200)).body;
  expect(results.map((result) => result.quote?.method ?? result.id ?? result.error.code)).toEqual([
    'METHOD_CLOSED_FORM',
    'late',
    'METHOD_EXACT',
    'METHOD_CLOSED_FORM',
    400,
  ]);
  const stream = server.grpc.streamQuotes();
  for (const item of [Buffer.from([0x32, 0x7f]), ...requests]) stream.write(item);
  const [malformed, ...rest] = await stream.end().toArray();
  expect(malformed.error.reason).toBe('MALFORMED_MESSAGE');
  expect(rest).toEqual(results.slice(0, 4));
});

test.each([1, 63, 64, 65, 128, 200])(
  'a batch of %d comes back whole and in order over both transports',
  async (length) => {
    const requests = Array.from({ length }, (_, i) => ({
      ...QUOTE,
      id: `[${i}]}`,
      model: { riskAversion: i % 7 === 3 ? -1 : 0.1 },
    }));
    const { results } = (await server.http.post('/v1/quotes:batch', { requests }).expect(200)).body;
    expect(results.map(({ quote, id }) => quote?.id ?? id)).toEqual(requests.map(({ id }) => id));
    expect((await server.grpc.call('BatchGetQuotes', { requests })).results).toEqual(results);
  },
);

test('a batch takes from 0 to 10,000 items, and a bounded number of ladder levels', async () => {
  expect((await server.http.post('/v1/quotes:batch', {}).expect(200)).body).toEqual({ results: [] });
  const requests = Array(10_000).fill(QUOTE);
  expect((await server.http.post('/v1/quotes:batch', { requests }).expect(200)).body.results).toHaveLength(10_000);
  expect((await refusal('/v1/quotes:batch', { requests: [...requests, QUOTE] })).message).toBe(
    'requests must have at most 10000 items, got 10001',
  );
  const ladders = Array(10_000).fill({ ...QUOTE, venue: { levels: 30 } });
  expect(await refusal('/v1/quotes:batch', { requests: ladders })).toMatchObject({ reason: 'BATCH_TOO_LARGE' });
});

test.each([
  [{}, 'request must have one of simulation, frontier'],
  [{ ...simulationJob(), frontier: QUOTE }, 'frontier cannot be given with simulation'],
  [
    simulationJob({ paths: 0, state: {} }),
    'simulation.paths must be at least 1, got 0; simulation.state.midPrice is required',
  ],
  [simulationJob({ paths: 1e9, steps: 1e6 }), 'simulation.paths × steps × 1 runs must be at most'],
  [simulationJob({ strategies: ['closed_form', 'magic'] }), 'simulation.strategies[1] must be one of'],
  [simulationJob({ seed: 2 ** 53 }), 'simulation.seed must be a whole number'],
  [simulationJob({ seed: '18446744073709551616' }), 'simulation.seed must be a whole number'],
  [simulationJob({ model: { openEnded: true } }), 'simulation.model.horizon is required'],
  [simulationJob({ model: { impact: { size: 1 } } }), 'simulation.model.impact.size is not used'],
  [simulationJob({ symmetricSpread: 1 }), 'simulation.symmetricSpread needs the symmetric strategy'],
  [simulationJob({ venue: { postOnly: true } }), 'simulation.venue.tickSize is required by venue.postOnly'],
])('a bad job is refused at once: %j', async (request, message) => {
  expect((await refusal('/v1/jobs', request)).message).toContain(message);
});

test.each([
  ['/v1/jobs?pageSize=ten', 400, 'pageSize'],
  ['/v1/jobs?page_size=-1', 400, 'pageSize must be at least 0'],
  ['/v1/jobs?pageToken=abc', 400, 'pageToken'],
  ['/v1/jobs?colour=red', 400, 'colour'],
  ['/v1/jobs/%E0%A4%A', 400, 'not a valid url'],
  ['/v1/jobs/job-00', 404, 'there is no job'],
  ['/v1/jobs/job-00:watch', 404, 'there is no job'],
  ['/v2/<script>', 404, 'there is no route'],
])('GET %s is a %d', async (path, code, message) => {
  const response = await server.http.get(path).expect(code).expect('content-type', /json/);
  expect(response.body.error).toMatchObject({ code, message: expect.stringContaining(message) });
});

test('a client that closes its sending side still gets its quote', async () => {
  const body = JSON.stringify(QUOTE);
  const head = `POST /v1/quotes HTTP/1.1\r\nhost: localhost\r\ncontent-type: application/json\r\ncontent-length: ${body.length}`;
  const socket = connect(Number(new URL(server.httpUrl).port), '127.0.0.1').end(`${head}\r\n\r\n${body}`);
  expect((await socket.toArray()).join('')).toMatch(/^HTTP\/1.1 200.*"stock"/s);
});

test('bytes that are not HTTP get the same error shape', async () => {
  const socket = connect(Number(new URL(server.httpUrl).port), '127.0.0.1').end('hello\r\n\r\n');
  const [, body] = (await socket.toArray()).join('').split('\r\n\r\n');
  expect(JSON.parse(body).error.reason).toBe('MALFORMED_REQUEST');
});

test('too many values are refused before they are parsed, on both transports', async () => {
  const job = { simulation: { strategies: Array(10_001).fill(1) } };
  const error = await refusal('/v1/jobs', job, 413);
  expect(error.message).toBe('the request, or an item of it, holds more than 10000 values');
  expect((await server.grpc.refusal('CreateJob', job)).detail).toEqual(error);
  for (const batch of [{ requests: [QUOTE, job] }, { requests: [], ...job }])
    expect(await refusal('/v1/quotes:batch', batch, 413)).toEqual(error);
  const emptyModels = Buffer.alloc(2 * 10_001, Buffer.from([0x2a, 0]));
  const item = new BinaryWriter().tag(1, WireType.LengthDelimited).bytes(emptyModels).finish();
  const group = new BinaryWriter().tag(99, WireType.StartGroup).raw(emptyModels).tag(99, WireType.EndGroup).finish();
  for (const bytes of [emptyModels, item, group])
    expect((await server.grpc.refusal('BatchGetQuotes', Buffer.from(bytes))).detail).toEqual(error);
});

test.each([
  [10_001, '10001'],
  [500_000, 'over 100000'],
])('a batch of %d items is refused unread, on both transports', async (length, got) => {
  const error = await refusal('/v1/quotes:batch', { requests: Array(length).fill({}) });
  expect(error.message).toBe(`requests must have at most 10000 items, got ${got}`);
  const bytes = Buffer.alloc(2 * length, Buffer.from([0x0a, 0]));
  expect((await server.grpc.refusal('BatchGetQuotes', bytes)).detail).toEqual(error);
});

test('a long batch keeps each answer in its place, and names every field of its bad items', async () => {
  const requests = Array.from({ length: 3000 }, (_, i) => ({
    ...withState({ midPrice: 100 + i }),
    ...(i % 7 === 3 && { model: { riskAversion: -1, arrivalDecay: 0 } }),
  }));
  const { results } = (await server.http.post('/v1/quotes:batch', { requests }).expect(200)).body;
  expect(results.map(({ quote, error }) => quote?.stock.mid ?? error.fieldViolations.length)).toEqual(
    requests.map(({ state, model }) => (model ? 2 : state.midPrice)),
  );
  expect((await server.grpc.call('BatchGetQuotes', { requests })).results).toEqual(results);
  expect((await refusal('/v1/quotes:batch', { requests, colour: 1 })).message).toBe('colour is not a known field');
});

test('a long batch that is malformed near its end is refused whole', async () => {
  const json = JSON.stringify({ requests: Array(6000).fill(QUOTE) }).replace(/]}$/, ',{"id":1,"id":2}]}');
  expect(await refusal('/v1/quotes:batch', json)).toMatchObject({ reason: 'MALFORMED_JSON' });
  const emptyItems = Buffer.alloc(12_000, Buffer.from([0x0a, 0]));
  // An item that passes the end, a state that does, and an id that swallows the next item.
  for (const tail of [
    [0x0a, 9],
    [0x0a, 2, 0x32, 0x7f],
    [0x0a, 2, 0x0a, 2, 0x0a, 0],
  ]) {
    const { detail } = await server.grpc.refusal('BatchGetQuotes', Buffer.concat([emptyItems, Buffer.from(tail)]));
    expect(detail.reason).toBe('MALFORMED_MESSAGE');
  }
});

test('a batch lists a bounded number of faults', async () => {
  const junk = Object.fromEntries(Array.from({ length: 90 }, (_, i) => [`field${i}`, 1]));
  expect(await refusal('/v1/quotes:batch', { requests: Array(3000).fill({ ...QUOTE, ...junk }) })).toMatchObject({
    reason: 'BATCH_TOO_LARGE',
    message: expect.stringContaining('more than 200000 faults in all; in requests[2222], field0 is not a known field'),
  });
});

test('a large batch is served, whatever its text holds', async () => {
  const id = `\\"${','.repeat(110)}\\`;
  const batch = { requests: Array(10_000).fill({ ...QUOTE, id }) };
  const { body } = await server.http.post('/v1/quotes:batch', batch).expect(200);
  expect(body.results[9999].quote.id).toBe(id);
  expect((await server.grpc.call('BatchGetQuotes', batch)).results[9999]).toEqual(body.results[9999]);
});
