import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import { pipeline } from 'node:stream';
import { setTimeout as sleep } from 'node:timers/promises';
import { afterEach, describe, expect, it, onTestFinished } from 'vitest';
import { JOB_OF_EACH_KIND } from '../../jobs/backend-contract.js';
import { LONG_JOB, QUOTE, simulationJob, until } from '../../support/api.js';
import { grpcClient } from '../../support/grpc-client.js';
import {
  REDIS_PASSWORD,
  redisServer,
  startRedis,
  startReplica,
  startWorker,
  stopCluster,
} from '../../support/redis.js';

const PATHS = 1_500_000;
const LARGE = simulationJob({ paths: PATHS, steps: 200 });
/** Longer than a worker's lock on its work. */
const LONG_OUTAGE_MS = 17_000;

const storeUp = (process) => process.http.metric('volquote_job_store_up');
const recovered = (...processes) => until(async () => (await Promise.all(processes.map(storeUp))).every(Boolean));

async function expectUnavailable(call) {
  const { body, headers } = await call.expect(503);
  expect(body.error).toMatchObject({ status: 'UNAVAILABLE', reason: 'JOB_STORE_UNAVAILABLE' });
  expect(headers['retry-after']).toBe('5');
  return body.error.message;
}

/** Quotes and probes work, and the metrics say that the store does not. */
async function expectOnlyJobsDown(api, worker) {
  expect((await api.http.quote(QUOTE)).stock.bid.price).toBeLessThan(100);
  for (const process of [api, worker]) {
    await process.http.get('/readyz').expect(200);
    expect(await storeUp(process)).toBe(0);
  }
}

async function expectOutage(api, worker, id = 'job-00') {
  const { http } = api;
  await expectUnavailable(http.get(`/v1/jobs/${id}`));
  await expectUnavailable(http.post('/v1/jobs', simulationJob()));
  await expectUnavailable(http.get('/v1/jobs'));
  await expectUnavailable(http.get(`/v1/jobs/${id}:watch`));
  await expectUnavailable(http.post(`/v1/jobs/${id}:cancel`, {}));
  await expectUnavailable(http.delete(`/v1/jobs/${id}`));
  const grpc = grpcClient(api.grpcAddress);
  expect((await grpc.refusal('CreateJob', simulationJob()).finally(grpc.close)).detail.status).toBe('UNAVAILABLE');
  await expectOnlyJobsDown(api, worker);
}

/** The fault is logged, a few times at most, and never with the password. */
function expectSoberLogs(processes, message) {
  for (const { logs, stderr } of processes) {
    const errors = logs.filter(({ level }) => level >= 50).map(({ msg }) => msg);
    expect(errors).toContain(message);
    expect(errors.length).toBeLessThanOrEqual(3);
    expect(JSON.stringify(logs)).not.toContain(REDIS_PASSWORD.slice(0, 10));
    expect(stderr()).toBe('');
  }
}

async function startCluster(redis) {
  const [api, worker] = await Promise.all([startReplica(redis), startWorker(redis)]);
  return { redis, api, worker };
}

async function startJob({ http }, request) {
  return http.jobWhen((await http.createJob(request)).id, ({ progress }) => progress > 0);
}

afterEach(stopCluster);

describe('faults of Redis', () => {
  it('down at the start: quotes go on, and jobs work once it is up', async () => {
    const { redis, api, worker } = await startCluster(await redisServer());
    await expectOutage(api, worker);
    await redis.start();
    await recovered(api, worker);
    expect((await api.http.runJob(simulationJob())).state).toBe('JOB_STATE_SUCCEEDED');
    expectSoberLogs([api, worker], 'Redis cannot be reached');
  });

  it.each([
    ['killed', (redis) => redis.kill(), (redis) => redis.start(), LONG_OUTAGE_MS],
    ['hung', (redis) => redis.signal('SIGSTOP'), (redis) => redis.signal('SIGCONT'), 0],
  ])('%s mid-job: no accepted job is lost, and each shard counts once', async (_, stop, resume, outageMs) => {
    const { redis, api, worker } = await startCluster(await startRedis());
    const { result } = await api.http.runJob(LARGE);
    const running = await startJob(api, LARGE);
    const queued = await Promise.all([1, 2, 3].map((seed) => api.http.createJob(simulationJob({ seed }))));
    await stop(redis);
    await expectOutage(api, worker, running.id);
    await sleep(outageMs);
    await resume(redis);
    await recovered(api, worker);
    expect((await api.http.endedJob(running.id)).result).toEqual(result);
    for (const { id } of queued) expect((await api.http.endedJob(id)).state).toBe('JOB_STATE_SUCCEEDED');
    expect(await worker.http.metric('volquote_path_steps_total')).toBeLessThanOrEqual(2 * PATHS * 200 + 3 * 200 * 50);
    await until(async () => (await redis.workKeys()).length === 0);
    expectSoberLogs([api, worker], 'Redis cannot be reached');
  });

  it('killed amid creations: every job that was accepted runs', async () => {
    const { redis, api } = await startCluster(await startRedis());
    const accepted = [];
    const createUntilRefused = async () => {
      for (let i = 0; i < 50; i++) {
        const { status, body } = await api.http.post('/v1/jobs', simulationJob({ paths: 8 }));
        if (status !== 202) return status;
        if (accepted.push(body.id) === 30) redis.signal('SIGKILL');
      }
    };
    expect(await Promise.all([1, 2, 3, 4].map(createUntilRefused))).toEqual([503, 503, 503, 503]);
    await redis.kill();
    await redis.start();
    await recovered(api);
    for (const id of accepted) expect((await api.http.endedJob(id)).state).toBe('JOB_STATE_SUCCEEDED');
  });

  it('out of memory: jobs can be read and cancelled, and the running one waits', async () => {
    const { redis, api, worker } = await startCluster(await startRedis());
    const running = await startJob(api, LARGE);
    const queued = await api.http.createJob(LONG_JOB);
    await redis.command('CONFIG', 'SET', 'maxmemory', 1);
    expect(await expectUnavailable(api.http.post('/v1/jobs', simulationJob()))).toContain('out of memory');
    await expectOnlyJobsDown(api, worker);
    await api.http.delete(`/v1/jobs/${queued.id}`).expect(200);
    await sleep(2000);
    expect((await api.http.get('/v1/jobs').expect(200)).body.jobs).toMatchObject([{ state: 'JOB_STATE_RUNNING' }]);
    await redis.command('CONFIG', 'SET', 'maxmemory', 0);
    expect((await api.http.endedJob(running.id)).state).toBe('JOB_STATE_SUCCEEDED');
    expectSoberLogs([api, worker], 'Redis is out of memory');
  });

  it('filled by jobs: new ones are refused while there is room to run the accepted ones', async () => {
    const redis = await startRedis();
    await redis.command('CONFIG', 'SET', 'maxmemory', '24mb');
    const { http } = await startReplica(redis);
    const file = { content: Buffer.alloc(2 ** 20, 'no data\n').toString('base64') };
    const create = () => http.post('/v1/jobs', { calibration: { data: { trades: file, quotes: file } } });
    const responses = [];
    for (let i = 0; i < 12; i++) responses.push(await create());
    expect([responses[0].status, responses.at(-1).status]).toEqual([202, 503]);
    await startWorker(redis);
    for (const { body } of responses.filter(({ status }) => status === 202)) await http.endedJob(body.id);
    await create().expect(202);
  });

  it.each(['calibration', 'backtest'])('with less room left than an upload takes: its %s runs', async (kind) => {
    const redis = await startRedis();
    const { http } = await startReplica(redis);
    const request = JOB_OF_EACH_KIND[kind][kind];
    const blankRows = Buffer.alloc(12 * 2 ** 20, `${' '.repeat(1023)}\n`);
    const content = Buffer.concat([Buffer.from(request.data.quotes.content, 'base64'), blankRows]).toString('base64');
    const { id } = await http.createJob({ [kind]: { ...request, data: { ...request.data, quotes: { content } } } });
    const room = 4 * 2 ** 20;
    const stored = await redis.command('MEMORY', 'USAGE', (await redis.workKeys())[0]);
    await redis.command('CONFIG', 'SET', 'maxmemory', stored + room);
    await startWorker(redis);
    expect((await http.endedJob(id)).state).toBe('JOB_STATE_SUCCEEDED');
  });

  it.each([
    ['down', (redis) => redis.kill()],
    ['hung', (redis) => redis.signal('SIGSTOP')],
  ])('%s: a replica and a busy worker still shut down', async (_, stop) => {
    const { redis, api, worker } = await startCluster(await startRedis());
    await startJob(api, LONG_JOB);
    await stop(redis);
    expect(await Promise.all([api.stop(), worker.stop()])).toEqual([0, 0]);
    const late = await startCluster(redis);
    await expectOutage(late.api, late.worker);
    expect(await Promise.all([late.api.stop(), late.worker.stop()])).toEqual([0, 0]);
  });

  it.each([
    ['password', (url) => url.replace('@127', 'x@127'), 'WRONGPASS'],
    ['database', (url) => `${url}/99`, 'out of range'],
  ])('a wrong %s is an outage whose cause is logged', async (_, spoil, cause) => {
    const { api, worker } = await startCluster({ url: spoil((await startRedis()).url) });
    await expectOutage(api, worker);
    expect((await api.logged('Redis cannot be reached')).cause).toContain(cause);
    expectSoberLogs([api, worker], 'Redis cannot be reached');
  });

  it('made a replica: every process follows the address to the new primary', async () => {
    const [old, primary] = [await startRedis(), await startRedis()];
    const portOf = ({ url }) => new URL(url).port;
    let target = old;
    const address = createServer((socket) => {
      pipeline(socket, connect(portOf(target), '127.0.0.1'), socket, () => undefined);
    }).listen(0, '127.0.0.1');
    onTestFinished(() => address.close());
    await once(address, 'listening');
    const { api, worker } = await startCluster({ url: old.url.replace(portOf(old), address.address().port) });
    await recovered(api, worker);
    target = primary;
    await old.command('REPLICAOF', '127.0.0.1', portOf(primary));
    await recovered(api, worker);
    const job = await api.http.runJob(simulationJob());
    expect(await primary.command('HGET', `volquote:job:${job.id}`, 'state')).toBe('JOB_STATE_SUCCEEDED');
  });

  it('evicting jobs: they leave no work behind, and free their places', async () => {
    const redis = await startRedis();
    const [api] = await Promise.all([startReplica(redis, { VOLQUOTE_MAX_QUEUED_JOBS: '2' }), startWorker(redis)]);
    const jobs = [await startJob(api, LONG_JOB), await api.http.createJob(LONG_JOB)];
    await redis.command('DEL', ...jobs.map(({ id }) => `volquote:job:${id}`));
    await until(async () => (await redis.workKeys()).length === 0);
    expect(await api.http.metric('volquote_jobs')).toBe(0);
    expect((await api.http.runJob(simulationJob())).state).toBe('JOB_STATE_SUCCEEDED');
  });

  it('settings that can lose jobs are warned of', async () => {
    const redis = await startRedis();
    await redis.command('CONFIG', 'SET', 'appendonly', 'no', 'maxmemory-policy', 'allkeys-lru');
    const api = await startReplica(redis);
    await api.logged('Redis may evict jobs; set its maxmemory-policy to noeviction');
    expect(api.logs.filter(({ level }) => level === 40).map(({ msg }) => msg)).toEqual([
      expect.stringContaining('appendonly'),
      expect.stringContaining('noeviction'),
    ]);
  });
});
