import { connect } from 'node:net';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { LONG_JOB, until } from '../support/api.js';
import { testServer } from '../support/server.js';

let server: Awaited<ReturnType<typeof testServer>>;
beforeAll(async () => {
  server = await testServer();
});
afterAll(() => server.close());

test('pipelined watches give up their places when their connection goes', async () => {
  const { http, httpUrl } = server;
  const { id } = await http.createJob(LONG_JOB);
  const socket = connect(Number(new URL(httpUrl).port), '127.0.0.1');
  socket.write(`GET /v1/jobs/${id}:watch HTTP/1.1\r\nhost: localhost\r\n\r\n`.repeat(4));
  await until(async () => (await http.metric('volquote_open_streams')) === 4);
  socket.destroy();
  await until(async () => (await http.metric('volquote_open_streams')) === 0);
  await http.delete(`/v1/jobs/${id}`).expect(200);
});

test('racing deletes and creations of one request id never leave a job without its input', async () => {
  const { http, grpc } = server;
  const request = { ...LONG_JOB, requestId: 'again' };
  const { id } = await http.createJob(request);
  const repeat = async (call, message) => {
    for (let i = 0; i < 80; i++) {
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
