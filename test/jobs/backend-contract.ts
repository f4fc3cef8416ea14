import { describe, expect, it, onTestFinished } from 'vitest';
import { syntheticCsv } from '../../src/research/market-data/synthetic/synthetic-files.js';
import { SAMPLE_MARKET } from '../../src/research/market-data/synthetic/synthetic-market.js';
import { httpClient, LONG_JOB, QUOTE, simulationJob, until } from '../support/api.js';
import { sharedServer } from '../support/server.js';

const MARKET = { ...SAMPLE_MARKET, seconds: 1800 };
const upload = (text) => ({ name: 'upload.csv', content: Buffer.from(text).toString('base64') });
const csv = (kind) => upload([...syntheticCsv(MARKET, kind)].join(''));
const DATA = { trades: csv('trade'), quotes: csv('quote') };
const { arrivalRate, arrivalDecay, meanReversion, longRunVariance, volOfVariance, correlation } = MARKET;
const MODEL = { arrivalRate, arrivalDecay, meanReversion, longRunVariance, volOfVariance, correlation };

/** A job of each kind. The simulation and the frontier have several shards and two stages. */
export const JOB_OF_EACH_KIND = {
  simulation: simulationJob({ strategies: ['closed_form', 'symmetric'], paths: 20_000, steps: 200, samplePaths: 2 }),
  frontier: {
    frontier: {
      ...simulationJob({ paths: 12_000, steps: 200 }).simulation,
      strategy: 'symmetric',
      riskAversions: [0.01, 1],
    },
  },
  calibration: { calibration: { data: DATA, typicalPosition: 500 } },
  backtest: {
    backtest: { data: DATA, model: { ...MODEL, horizon: 1800, riskAversion: 0.01 }, strategies: ['closed_form'] },
  },
};

const isRunning = (job) => job.state === 'JOB_STATE_RUNNING' && job.progress > 0;
const idsOf = (jobs) => jobs.map(({ id }) => id);

/**
 * What every back end promises, through the API. `open(flags)` gives a test server with no jobs whose jobs run on one
 * thread, unless `threads` says otherwise.
 */
export function describeBackend(name, open) {
  describe(`the ${name} back end`, () => {
    const borrow = sharedServer(open);
    const start = async (flags = undefined) => {
      const server = await (flags ? open(flags) : borrow());
      if (flags) onTestFinished(() => server.close());
      const list = async (query = '') => (await server.http.get(`/v1/jobs?${query}`).expect(200)).body;
      const cancel = async (id) => (await server.http.post(`/v1/jobs/${id}:cancel`, {}).expect(200)).body;
      return { ...server, list, cancel };
    };

    it('accepts a job, runs it and shows it over both transports', async () => {
      const { http, grpc } = await start();
      const { body: created, headers } = await http.post('/v1/jobs', simulationJob()).expect(202);
      expect(headers.location).toBe(`/v1/jobs/${created.id}`);
      expect(created).toMatchObject({ kind: 'simulation', state: 'JOB_STATE_QUEUED', progress: 0 });
      const job = await http.endedJob(created.id);
      expect(job).toMatchObject({ state: 'JOB_STATE_SUCCEEDED', progress: 1, spec: created.spec });
      const times = [job.createTime, job.startTime, job.endTime, job.expireTime];
      expect(times.map(Date.parse)).toEqual(times.map(Date.parse).sort());
      expect((await grpc.call('GetJob', { id: job.id })).result).toEqual(job.result);
      await http.get('/v1/jobs/job-00').expect(404);
    });

    it('runs every kind of job', async () => {
      const { http } = await start();
      const results = {};
      for (const [kind, request] of Object.entries(JOB_OF_EACH_KIND)) {
        const job = await http.runJob(request);
        expect(job, JSON.stringify(job.error)).toMatchObject({ kind, state: 'JOB_STATE_SUCCEEDED' });
        expect(JSON.stringify(job.spec).length).toBeLessThan(2000);
        results[kind] = job.result[kind];
      }
      const { profit } = results.simulation.strategies[0];
      expect(Math.abs(profit.mean - 64.845)).toBeLessThan(4 * profit.standardError);
      expect(results.frontier.points).toHaveLength(2);
      expect(Math.abs(results.calibration.model.arrivalDecay / arrivalDecay - 1)).toBeLessThan(0.1);
      expect(results.backtest.strategies).toHaveLength(1);
    });

    it('returns the same job for a repeat, even at once, and refuses a reused request id', async () => {
      const { http, list } = await start();
      const request = { requestId: 'once', ...simulationJob({ seed: undefined }) };
      const repeats = await Promise.all(Array.from({ length: 12 }, () => http.createJob(request)));
      expect(new Set(repeats.map(({ id, spec, createTime }) => id + spec.simulation.seed + createTime)).size).toBe(1);
      const job = await http.endedJob(repeats[0].id);
      expect(await http.createJob(request)).toEqual(job);
      const { body } = await http.post('/v1/jobs', { requestId: 'once', ...simulationJob() }).expect(409);
      expect(body.error.reason).toBe('REQUEST_ID_REUSED');
      expect(idsOf((await list()).jobs)).toEqual([job.id]);
    });

    it('lists newest first, in pages and by state, without results', async () => {
      const { http, list, cancel } = await start();
      const done = [await http.runJob(simulationJob()), await http.runJob(simulationJob())];
      const running = await http.jobWhen((await http.createJob(LONG_JOB)).id, isRunning);
      const queued = [];
      for (let i = 0; i < 4; i++) queued.push(await http.createJob(simulationJob()));
      const [cancelled] = queued.splice(1, 1);
      await cancel(cancelled.id);
      const pages = async (query) => {
        const found = [];
        let pageToken = '';
        do {
          const page = await list(`pageSize=2&pageToken=${pageToken}&${query}`);
          expect(page.jobs.filter(({ result }) => result !== undefined)).toEqual([]);
          found.push(idsOf(page.jobs));
          pageToken = page.nextPageToken;
        } while (pageToken);
        return found;
      };
      expect(await pages('')).toEqual(
        [[queued[2], queued[1]], [cancelled, queued[0]], [running, done[1]], [done[0]]].map(idsOf),
      );
      expect(await pages('state=queued')).toEqual([[queued[2], queued[1]], [queued[0]]].map(idsOf));
      expect(await pages('state=succeeded')).toEqual([idsOf(done).reverse()]);
      expect(await pages('state=cancelled')).toEqual([[cancelled.id]]);
      expect(await pages('state=failed')).toEqual([[]]);
      expect((await list('state=running')).jobs.map(isRunning)).toEqual([true]);
      expect(await http.metric('volquote_jobs', 'queued')).toBe(3);
      expect(await http.metric('volquote_jobs', 'running')).toBe(1);
    });

    it("keeps one key's jobs from another", async () => {
      const { httpUrl } = await start({ apiKeys: 'one:first-secret,two:second-secret' });
      const [one, two] = [httpClient(httpUrl, 'first-secret'), httpClient(httpUrl, 'second-secret')];
      const request = { requestId: 'shared', ...simulationJob() };
      const [first, second] = [await one.runJob(request), await two.runJob(request)];
      expect(idsOf((await two.get('/v1/jobs')).body.jobs)).toEqual([second.id]);
      await two.get(`/v1/jobs/${first.id}`).expect(404);
      await two.get(`/v1/jobs/${first.id}:watch`).expect(404);
      await two.post(`/v1/jobs/${first.id}:cancel`, {}).expect(404);
      await two.delete(`/v1/jobs/${first.id}`).expect(404);
      expect(await one.job(first.id)).toEqual(first);
    });

    it('streams rising progress to a watcher, and ends with the result', async () => {
      const { http, grpc, cancel } = await start();
      const blocker = await http.createJob(LONG_JOB);
      const { id } = await http.createJob(simulationJob({ paths: 500_000, steps: 200 }));
      const seen = [];
      for await (const job of grpc.watch({ id })) if (seen.push(job) === 1) await cancel(blocker.id);
      const progress = seen.map((job) => job.progress);
      expect(seen[0].state).toBe('JOB_STATE_QUEUED');
      expect(progress).toEqual(progress.toSorted((a, b) => a - b));
      expect(progress.some((part) => part > 0 && part < 1)).toBe(true);
      expect(seen.at(-1).result).toEqual((await http.job(id)).result);
    });

    it('ends a watch when its job is deleted, though its request id makes the same job id again', async () => {
      const { http, grpc, cancel } = await start();
      const request = { ...LONG_JOB, requestId: 'watched' };
      const { id, createTime } = await http.createJob(request);
      const follow = async () => {
        let replaced = false;
        for await (const job of grpc.watch({ id })) {
          expect(job.createTime).toBe(createTime);
          if (replaced) continue;
          replaced = true;
          await http.delete(`/v1/jobs/${id}`).expect(200);
          await http.createJob(request);
          await cancel(id);
        }
      };
      // A watch that reads the store part way through the deletion sees the job cancelled, and ends with no error.
      await follow().catch((error) => expect(error.details).toContain('there is no job'));
    });

    it('cancels queued and running jobs, frees the thread, and leaves an ended job as it is', async () => {
      const { http, cancel } = await start();
      const running = await http.jobWhen((await http.createJob(LONG_JOB)).id, isRunning);
      const queued = await cancel((await http.createJob(LONG_JOB)).id);
      expect(queued).toMatchObject({ state: 'JOB_STATE_CANCELLED', progress: 0 });
      expect(queued.startTime).toBeUndefined();
      const [stopped, again] = await Promise.all([cancel(running.id), cancel(running.id)]);
      expect(stopped.state).toBe('JOB_STATE_CANCELLED');
      expect(stopped.progress).toBeGreaterThanOrEqual(running.progress);
      expect(again).toEqual(stopped);
      const next = await http.runJob(simulationJob());
      expect(await cancel(next.id)).toEqual(next);
      expect([await http.job(queued.id), await http.job(running.id)]).toEqual([queued, stopped]);
      expect(await http.metric('volquote_jobs_finished_total', 'cancelled')).toBe(2);
    });

    it('deletes a job in any state, and its request id then makes a new job', async () => {
      const { http, list } = await start();
      const done = await http.runJob(simulationJob());
      const large = { requestId: 'again', ...simulationJob({ paths: 5_000_000, steps: 200 }) };
      const running = await http.jobWhen((await http.createJob(large)).id, ({ progress }) => progress > 2 / 64);
      const queued = await http.createJob(LONG_JOB);
      for (const { id } of [queued, done, running]) {
        await http.delete(`/v1/jobs/${id}`).expect(200);
        await http.get(`/v1/jobs/${id}`).expect(404);
      }
      const anew = await http.runJob({ requestId: 'again', ...simulationJob() });
      expect(anew.id).toBe(running.id);
      expect(anew.result).toEqual(done.result);
      expect(idsOf((await list()).jobs)).toEqual([anew.id]);
    });

    it('forgets a job when it expires, and never one that has not ended', async () => {
      const { http, list } = await start({ jobTtl: 0.5 });
      const request = { requestId: 'brief', ...simulationJob() };
      const { id } = await http.createJob(request);
      const open = await http.createJob(LONG_JOB);
      await until(async () => (await http.get(`/v1/jobs/${id}`)).status === 404);
      expect(idsOf((await list()).jobs)).toEqual([open.id]);
      expect((await list('state=succeeded')).jobs).toEqual([]);
      expect(await http.createJob(request)).toMatchObject({ id, state: 'JOB_STATE_QUEUED' });
      expect(idsOf((await list()).jobs)).toEqual([id, open.id]);
    });

    it('takes exactly as many jobs as the limit, still answers a repeat, and has room after a cancel', async () => {
      const { http, cancel } = await start({ maxQueuedJobs: 3 });
      const create = (i) => http.post('/v1/jobs', { requestId: `r${i}`, ...LONG_JOB });
      const responses = await Promise.all(Array.from({ length: 10 }, (_, i) => create(i)));
      const accepted = responses.filter(({ status }) => status === 202).map(({ body }) => body);
      expect(accepted).toHaveLength(3);
      for (const { status, body, headers } of responses.filter((response) => response.status !== 202)) {
        expect([status, body.error.reason, headers['retry-after']]).toEqual([429, 'JOB_QUEUE_FULL', '5']);
      }
      await http.createJob({ requestId: accepted[0].requestId, ...LONG_JOB });
      await cancel(accepted[0].id);
      await create(10).expect(202);
      await create(11).expect(429);
    });

    it('starts jobs in the order of their creation', async () => {
      const { http, cancel } = await start();
      const blocker = await http.createJob(LONG_JOB);
      const created = [];
      for (let seed = 0; seed < 40; seed++) created.push(await http.createJob(simulationJob({ paths: 8, seed })));
      await cancel(blocker.id);
      const starts = [];
      for (const { id } of created) starts.push((await http.endedJob(id)).startTime);
      expect(starts).toEqual(starts.toSorted());
    });

    it('lets a short job pass a long one when there are two threads', async () => {
      const { http } = await start({ threads: 2 });
      const long = await http.createJob(simulationJob({ paths: 10_000_000, steps: 200 }));
      await http.jobWhen(long.id, isRunning);
      expect((await http.runJob(simulationJob())).state).toBe('JOB_STATE_SUCCEEDED');
      expect((await http.job(long.id)).progress).toBeLessThan(0.5);
    });

    it('reports why a job failed, in a task or between tasks, and goes on', async () => {
      const { http, list } = await start();
      const inTask = await http.runJob({
        calibration: { data: { ...DATA, trades: upload('not,market\ndata,at all\n') } },
      });
      expect(inTask).toMatchObject({ state: 'JOB_STATE_FAILED', error: { status: 'INVALID_ARGUMENT' } });
      expect(inTask.error.message).toContain('upload.csv');
      const atLimit = {
        model: { inventoryLimit: 1, horizon: 0.001 },
        state: { ...QUOTE.state, inventory: 1 },
        steps: 1,
      };
      const between = await http.runJob(simulationJob({ ...atLimit, strategies: ['symmetric'] }));
      expect(between).toMatchObject({ state: 'JOB_STATE_FAILED', error: { reason: 'NO_AVERAGE_SPREAD' } });
      expect(between.result).toBeUndefined();
      expect(idsOf((await list('state=failed')).jobs)).toEqual([between.id, inTask.id]);
      expect((await http.runJob(simulationJob())).state).toBe('JOB_STATE_SUCCEEDED');
    });
  });
}
