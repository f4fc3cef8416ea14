// Clients that flood the service, race each other or do not read. Each takes thousands of calls or seconds of work.
import { connect } from 'node:http2';
import { pipeline } from 'node:stream/promises';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, onTestFinished, test } from 'vitest';
import { QuoteRequest } from '../../../src/contract/generated/volquote/v1/quote.js';
import { httpClient, LONG_JOB, QUOTE, until } from '../../support/api.js';
import { sharedServer, testServer } from '../../support/server.js';

const borrow = sharedServer();
const exact = (model = {}) => ({ ...QUOTE, method: 'exact', model: { inventoryLimit: 10, ...model } });

test('a stream client that never reads is not read either, and loses nothing', async () => {
  const { http, grpcAddress } = await borrow();
  // A grpc-js client buffers what its user does not read, so this one speaks HTTP/2 itself.
  const session = connect(`http://${grpcAddress}`);
  const path = '/volquote.v1.QuoteService/StreamQuotes';
  const stream = session.request({
    ':method': 'POST',
    ':path': path,
    'content-type': 'application/grpc',
    te: 'trailers',
  });
  const message = QuoteRequest.encode(QUOTE).finish();
  const frame = Buffer.concat([Buffer.from([0, 0, 0, 0, message.length]), message]);
  const sent = 30_000;
  const writing = pipeline(Array(sent / 100).fill(Buffer.concat(Array(100).fill(frame))), stream);
  let answered = 0;
  await until(async () => {
    const before = answered;
    await sleep(300);
    answered = await http.metric('volquote_quotes_total');
    return answered > 0 && answered === before;
  });
  expect(answered).toBeLessThan(3000);
  expect(session.socket.bytesWritten).toBeLessThan((sent * frame.length) / 3);

  const [chunks] = await Promise.all([stream.toArray(), writing]);
  const received = Buffer.concat(chunks);
  expect(received.length).toBe(sent * (5 + received.readUInt32BE(1)));
  session.close();
});

test('racing deletes and creations of one request id never leave a job without its input', async () => {
  const { http, grpc } = await borrow();
  const request = { ...LONG_JOB, requestId: 'again' };
  const { id } = await http.createJob(request);
  const repeat = async (call, message) => {
    for (let i = 0; i < 200; i++) {
      const job = await grpc
        .call(call, message)
        .catch((error) => void expect(error.details).toMatch(/^there is no job/));
      if (job && call === 'CancelJob') expect(job.state).toBe('JOB_STATE_CANCELLED');
    }
  };
  const creating = [1, 2].map(() =>
    repeat('CreateJob', { ...request, simulation: { ...request.simulation, seed: '1' } }),
  );
  await Promise.all([
    ...creating,
    ...['DeleteJob', 'DeleteJob', 'DeleteJob', 'CancelJob'].map((call) => repeat(call, { id })),
  ]);
  expect(await http.metric('volquote_jobs_finished_total', 'cancelled')).toBeGreaterThan(2);
  expect(await http.metric('volquote_jobs_finished_total', 'failed')).toBe(0);
});

test('a client that changes a parameter on every call is refused, and others are served', async () => {
  const server = await testServer({ apiKeys: 'flood,calm', maxQueuedSolves: 8 });
  onTestFinished(() => server.close());
  const [flood, calm] = ['flood', 'calm'].map((key) => httpClient(server.httpUrl, key));
  const flooding = Array.from({ length: 30 }, (_, i) =>
    flood.post('/v1/quotes', exact({ riskAversion: 0.2 + i / 100, inventoryLimit: 100 })).then(),
  );
  await calm.quote(exact());
  const refused = (await Promise.all(flooding)).filter((response) => response.status !== 200);
  expect(refused.length).toBeGreaterThan(0);
  for (const { status: code, headers, body } of refused)
    expect([code, headers['retry-after'], body.error.reason]).toEqual([429, '1', 'SOLVE_QUEUE_FULL']);
});
