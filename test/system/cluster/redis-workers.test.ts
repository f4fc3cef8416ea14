import { readdirSync, readFileSync } from 'node:fs';
import { afterEach, describe, expect, it } from 'vitest';
import { JOB_OF_EACH_KIND } from '../../jobs/backend-contract.js';
import { LONG_JOB, simulationJob, until } from '../../support/api.js';
import { tempFolder } from '../../support/files.js';
import { runCli, startProcess } from '../../support/process.js';
import { startRedis, startReplica, startWorker, stopCluster } from '../../support/redis.js';
import { run } from '../../support/shell.js';

const LARGE = simulationJob({ strategies: ['closed_form', 'symmetric'], paths: 600_000, steps: 200 });
/** The closed form runs once more, to find the symmetric strategy's spread. */
const LARGE_PATH_STEPS = 3 * 600_000 * 200;
const FIXTURE = JSON.parse(readFileSync(new URL('../../fixtures/jobs-v1/redis.json', import.meta.url), 'utf8'));

const pathSteps = (worker) => worker.http.metric('volquote_path_steps_total');
const hasBegun = ({ progress }) => progress > 0;

async function resultsOf({ http }, requests) {
  const results = [];
  for (const request of requests) {
    const job = await http.runJob(request);
    expect(job.error).toBeUndefined();
    results.push(JSON.stringify(job.result));
  }
  return results;
}

afterEach(stopCluster);

describe('replicas and workers', () => {
  it('give the bits of the embedded back end with one worker, two, and one killed mid-job', async () => {
    const requests = [LARGE, ...Object.values(JOB_OF_EACH_KIND)];
    const embedded = await startProcess({ VOLQUOTE_THREADS: '2' });
    const expected = await resultsOf(embedded, requests);
    await embedded.stop();

    const redis = await startRedis();
    const [api, first] = await Promise.all([startReplica(redis), startWorker(redis)]);
    expect(await resultsOf(api, requests)).toEqual(expected);

    const second = await startWorker(redis);
    const before = await pathSteps(first);
    expect(await resultsOf(api, [LARGE])).toEqual([expected[0]]);
    const shares = [(await pathSteps(first)) - before, await pathSteps(second)];
    expect(Math.min(...shares)).toBeGreaterThan(0);
    expect(shares[0] + shares[1]).toBe(LARGE_PATH_STEPS);
    await second.stop();

    // The only worker holds the job and a shard when it dies.
    const { id } = await api.http.createJob(LARGE);
    await api.http.jobWhen(id, ({ progress }) => progress > 0.1);
    await first.stop('SIGKILL');
    const [work] = await redis.command('KEYS', 'volquote:work:*');
    const finished = (await redis.command('HKEYS', work)).filter((field) => field.startsWith('outcome:')).length;
    expect(finished).toBeGreaterThan(0);
    const heir = await startWorker(redis);
    expect(JSON.stringify((await api.http.endedJob(id)).result)).toBe(expected[0]);
    await heir.logged('requeued the work of a silent worker');
    // Shards of the second stage run two strategies.
    const shardsDone = finished + Math.max(0, finished - 64);
    expect(await pathSteps(heir)).toBe(LARGE_PATH_STEPS - (shardsDone * 600_000 * 200) / 64);
    await until(async () => (await redis.workKeys()).length === 0);
  });

  it('let any replica read, watch, cancel and delete a job, and keep nothing on disk', async () => {
    const redis = await startRedis();
    const env = { VOLQUOTE_DATA_DIR: tempFolder() };
    const [one, two] = await Promise.all([startReplica(redis, env), startReplica(redis, env)]);
    const { id } = await one.http.createJob(LONG_JOB);
    expect(await one.stop()).toBe(0);
    expect((await two.http.job(id)).state).toBe('JOB_STATE_QUEUED');
    const [three, worker] = await Promise.all([startReplica(redis, env), startWorker(redis, env)]);
    const watch = await fetch(`${three.httpUrl}/v1/jobs/${id}:watch`);
    await two.http.jobWhen(id, hasBegun);
    await two.http.post(`/v1/jobs/${id}:cancel`, {}).expect(200);
    expect((await watch.text()).trim().split('\n').at(-1)).toContain('JOB_STATE_CANCELLED');
    await until(async () => (await redis.workKeys()).length === 0);
    await three.http.delete(`/v1/jobs/${id}`).expect(200);
    await two.http.get(`/v1/jobs/${id}`).expect(404);
    expect((await redis.command('KEYS', '*')).filter((key) => /:(job|list|open|running|expiry)\b/.test(key))).toEqual(
      [],
    );
    expect(readdirSync(env.VOLQUOTE_DATA_DIR)).toEqual([]);
    await worker.http.get('/readyz').expect(200);
    await worker.http.get('/v1/jobs').expect(404);
  });

  it('hand work back at shutdown, and fail a job that keeps killing its workers', async () => {
    const redis = await startRedis();
    const [api, worker] = await Promise.all([startReplica(redis), startWorker(redis)]);
    const { id } = await api.http.createJob(LONG_JOB);
    await api.http.jobWhen(id, hasBegun);
    expect(await worker.stop()).toBe(0);
    expect(await redis.command('KEYS', '*:active')).toEqual([]);
    expect(await redis.command('KEYS', '*:lock')).toEqual([]);
    const [item] = await redis.command('LRANGE', 'volquote:jobs:wait', 0, -1);
    expect(item).toContain(id);

    // BullMQ's count of the workers that went silent with this job.
    await redis.command('HSET', `volquote:jobs:${item}`, 'stc', 10);
    await startWorker(redis);
    expect(await api.http.endedJob(id)).toMatchObject({ state: 'JOB_STATE_FAILED', error: { status: 'INTERNAL' } });
    await until(async () => (await redis.workKeys()).length === 0);
  });

  it('put off a shard for which they lack memory, and fail its job at the tenth try', async () => {
    const redis = await startRedis();
    const [api, worker] = await Promise.all([startReplica(redis), startWorker(redis)]);
    const { pid } = worker.child;
    const addressSpace = 1024 * Number(/VmSize:\s*(\d+)/.exec(readFileSync(`/proc/${pid}/status`, 'utf8'))[1]);
    await run('prlimit', [`--pid=${pid}`, `--as=${addressSpace + 2 ** 28}:`]);
    const { id } = await api.http.createJob(simulationJob({ paths: 8 }));
    const { item } = await worker.logged('left work for another worker');
    expect((await api.http.job(id)).state).toBe('JOB_STATE_RUNNING');
    // BullMQ's count of the times that it was taken.
    await redis.command('HSET', ...(await redis.command('KEYS', `*:${item}`)), 'ats', 9);
    expect(await api.http.endedJob(id)).toMatchObject({
      state: 'JOB_STATE_FAILED',
      error: { reason: 'OUT_OF_RESOURCES' },
    });
    expect(worker.logs.filter(({ msg }) => msg === 'left work for another worker').length).toBeLessThan(9);
  });

  it('carry an upload of 32 MiB', async () => {
    const redis = await startRedis();
    // On a slow disk, rewriting the log of an upload stalls Redis, and a stalled Redis is rightly reported as down.
    await redis.command('CONFIG', 'SET', 'appendonly', 'no');
    const [api] = await Promise.all([startReplica(redis), startWorker(redis)]);
    const { calibration } = JOB_OF_EACH_KIND.calibration;
    const { trades, quotes } = calibration.data;
    const blankRows = Buffer.alloc(31 * 2 ** 20, `${' '.repeat(1023)}\n`);
    const content = Buffer.concat([Buffer.from(quotes.content, 'base64'), blankRows]).toString('base64');
    const padded = await api.http.runJob({ calibration: { ...calibration, data: { trades, quotes: { content } } } });
    expect(padded.error).toBeUndefined();
    expect(padded.result.calibration.model).toEqual((await api.http.runJob({ calibration })).result.calibration.model);
  });

  it('leave nothing of an expired job, and keep prefixes apart', async () => {
    const redis = await startRedis();
    const [api, other] = await Promise.all([
      startReplica(redis),
      startReplica(redis, { VOLQUOTE_REDIS_PREFIX: 'desk:two' }),
      startWorker(redis, { VOLQUOTE_JOB_TTL: '0.2' }),
    ]);
    const foreign = await other.http.createJob(simulationJob());
    await api.http.get(`/v1/jobs/${foreign.id}`).expect(404);
    await api.http.createJob(simulationJob());
    const isOfJobs = (key) => /^volquote:(job|work|list|open|running|expiry)\b/.test(key);
    await until(async () => !(await redis.command('KEYS', '*')).some(isOfJobs));
    expect((await other.http.job(foreign.id)).state).toBe('JOB_STATE_QUEUED');
  });

  it('open the jobs that format version 1 stored', async () => {
    const redis = await startRedis();
    for (const command of FIXTURE) {
      await redis.command(...command.map((word) => (word.base64 ? Buffer.from(word.base64, 'base64') : word)));
    }
    const { http } = await startReplica(redis);
    const [queued, finished] = (await http.get('/v1/jobs').expect(200)).body.jobs;
    expect(queued).toMatchObject({ requestId: 'queued', state: 'JOB_STATE_QUEUED' });
    expect(finished).toMatchObject({ requestId: 'finished', state: 'JOB_STATE_SUCCEEDED' });
    const [, , , result] = FIXTURE.find(([, , field]) => field === 'result');
    expect((await http.job(finished.id)).result).toMatchObject(JSON.parse(result));
    await startWorker(redis);
    const { profit } = (await http.endedJob(queued.id)).result.simulation.strategies[0];
    expect(Math.abs(profit.mean - 64.845)).toBeLessThan(4 * profit.standardError);
  });

  it('leave a job of a later format for a later release', async () => {
    const redis = await startRedis();
    const { http } = await startReplica(redis);
    const { id } = await http.createJob(simulationJob());
    const record = JSON.stringify({
      ...JSON.parse(await redis.command('HGET', `volquote:job:${id}`, 'record')),
      formatVersion: 2,
    });
    await redis.command('HSET', `volquote:job:${id}`, 'record', record);
    const worker = await startWorker(redis);
    expect((await http.get(`/v1/jobs/${id}`)).body.error.reason).toBe('NEWER_JOB_FORMAT');
    expect((await http.runJob(simulationJob())).state).toBe('JOB_STATE_SUCCEEDED');
    expect((await worker.logged('left work for another worker')).cause).toContain('format version 2');
    expect(await redis.command('HGET', `volquote:job:${id}`, 'record')).toBe(record);
  });

  it.each([
    [[], 'is required'],
    [['--redis-url', 'redis://:100%secret@127.0.0.1:1'], '%XX'],
    ...[...'/?#'].map((mark) => [['--redis-url', `redis://:x@127.0.0.1:1${mark}secret@127.0.0.1:1`], '%XX']),
    [['--redis-url', 'redis://:secret@127.0.0.1:1/jobs'], 'database'],
  ])('refuse to start a worker with %j', (args, words) => {
    const { status, stdout, stderr } = runCli(['worker', '--http-port', '0', ...args]);
    expect(status).toBe(1);
    expect(stderr).toContain('VOLQUOTE_REDIS_URL');
    expect(stderr).toContain(words);
    expect(stdout + stderr).not.toContain('secret');
  });
});
