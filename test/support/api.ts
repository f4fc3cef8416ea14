import supertest from 'supertest';
import { vi } from 'vitest';

export const STATE = { midPrice: 100, variance: 4, inventory: 0, time: 0 };
export const QUOTE = { preset: 'paper', state: STATE };

/** A CreateJob request that ends in moments, unless its fields say otherwise. */
export function simulationJob(fields = {}) {
  return { simulation: { ...QUOTE, scheme: 'paper', paths: 200, steps: 50, seed: 1, ...fields } };
}

/** A job that runs for minutes, for a test to interrupt. */
export const LONG_JOB = simulationJob({ paths: 200_000_000, steps: 200 });

/** Polls until `read` returns something truthy, and returns that. */
export function until(read, timeout = 150_000) {
  return vi.waitUntil(read, { timeout, interval: 25 });
}

/** The sum of a metric's series whose line holds every one of `parts`. */
export function metricIn(text, name, parts) {
  const isWanted = (line) => line.split(/[{ ]/)[0] === name && parts.every((part) => line.includes(part));
  return text
    .split('\n')
    .filter(isWanted)
    .reduce((sum, line) => sum + Number(line.split(' ').at(-1)), 0);
}

/** supertest against a URL, with shortcuts for jobs. `key` goes with every request. */
export function httpClient(url, key) {
  const agent = supertest(url);
  const send = (method, path) =>
    key === undefined ? agent[method](path) : agent[method](path).auth(key, { type: 'bearer' });
  const client = {
    get: (path) => send('get', path),
    delete: (path) => send('delete', path),
    post: (path, body) => send('post', path).type('json').send(body),
    quote: async (body) => (await client.post('/v1/quotes', body).expect(200)).body,
    createJob: async (body) => (await client.post('/v1/jobs', body).expect(202)).body,
    job: async (id) => (await client.get(`/v1/jobs/${id}`).expect(200)).body,
    /** The job, once `isReached` holds for it. */
    jobWhen: (id, isReached) =>
      until(async () => {
        const job = await client.job(id);
        return isReached(job) && job;
      }),
    endedJob: (id) => client.jobWhen(id, (job) => job.endTime !== undefined),
    runJob: async (body) => client.endedJob((await client.createJob(body)).id),
    metric: async (name, ...parts) => metricIn((await client.get('/metrics').expect(200)).text, name, parts),
  };
  return client;
}
