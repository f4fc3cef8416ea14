import { chmodSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { runJob } from '../../src/index.js';
import { LONG_JOB, QUOTE, simulationJob, until } from '../support/api.js';
import { tempFolder } from '../support/files.js';
import { CLI, startProcess } from '../support/process.js';
import { run } from '../support/shell.js';

/** Root may write anywhere, so it gives that power up. */
const WITHOUT_OVERRIDE =
  process.getuid?.() === 0 ? ['setpriv', '--bounding-set=-dac_override', '--inh-caps=-dac_override'] : [];

/** A limit on the size of the process's files stands in for a full disk. */
const limitFiles = ({ child }, bytes) => run('prlimit', [`--pid=${child.pid}`, `--fsize=${bytes}:`]);

async function expectRefusal(http, folder) {
  const { body } = await http.post('/v1/jobs', simulationJob()).expect(503).expect('retry-after', '5');
  expect(body.error).toMatchObject({ reason: 'JOB_STORE_UNAVAILABLE', message: expect.stringContaining(folder) });
  await http.quote(QUOTE);
}

const asJson = (value) => JSON.parse(JSON.stringify(value));

test.each(['SIGKILL', 'SIGTERM'])(
  'accepted jobs survive %s, and finish with the same result after a restart',
  async (signal) => {
    const env = { VOLQUOTE_DATA_DIR: tempFolder(), VOLQUOTE_THREADS: '1' };
    const first = await startProcess(env);
    const finished = await first.http.runJob(simulationJob());
    const running = await first.http.createJob(simulationJob({ paths: 1_000_000, steps: 200, seed: undefined }));
    await first.http.jobWhen(running.id, ({ progress }) => progress > 0);
    const queued = await first.http.createJob(simulationJob());
    await first.stop(signal);

    const second = await startProcess(env);
    expect(await second.http.job(finished.id)).toEqual(finished);
    expect((await second.http.endedJob(queued.id)).result).toEqual(finished.result);
    // The seed was chosen at creation, and the spec is enough to run the job again.
    expect((await second.http.endedJob(running.id)).result).toEqual(asJson((await runJob(running.spec)).result));
    await second.stop();
  },
);

test('a second process on the same data folder is refused, and harms nothing', async () => {
  const env = { VOLQUOTE_DATA_DIR: tempFolder() };
  for (const _ of ['a new store', 'an existing one']) {
    const first = await startProcess(env);
    await expect(startProcess(env)).rejects.toThrow(/exited with 1: .* is in use by another volquote process/);
    expect((await first.http.runJob(simulationJob())).state).toBe('JOB_STATE_SUCCEEDED');
    await first.stop();
  }
});

test('a full folder refuses new jobs, keeps stored and running ones, and recovers', async () => {
  const env = { VOLQUOTE_DATA_DIR: tempFolder(), VOLQUOTE_THREADS: '1' };
  const server = await startProcess(env);
  const { http } = server;
  const stored = await http.runJob(simulationJob());
  const blocker = await http.createJob(LONG_JOB);
  const waiting = await http.createJob(simulationJob());

  await limitFiles(server, 0);
  await expectRefusal(http, env.VOLQUOTE_DATA_DIR);
  expect(await http.metric('volquote_job_store_up')).toBe(0);
  expect(await http.job(stored.id)).toEqual(stored);
  await http.post(`/v1/jobs/${blocker.id}:cancel`).expect(200);
  expect((await http.endedJob(waiting.id)).result).toEqual(stored.result);

  await limitFiles(server, 'unlimited');
  await until(async () => (await http.metric('volquote_job_store_up')) === 1);
  await http.runJob(simulationJob());
  const { jobs } = (await http.get('/v1/jobs')).body;
  await server.stop();
  const restarted = await startProcess(env);
  expect((await restarted.http.get('/v1/jobs')).body.jobs).toEqual(jobs);
  expect(jobs).toHaveLength(4);
  await restarted.stop();
});

test('a folder that fills part way through a write harms no stored job', async () => {
  const env = { VOLQUOTE_DATA_DIR: tempFolder() };
  const server = await startProcess(env);
  const stored = await server.http.runJob(simulationJob());
  await limitFiles(server, statSync(join(env.VOLQUOTE_DATA_DIR, 'jobs.db')).size + 20_000);
  const accepted = [];
  await until(async () => {
    const { status, body } = await server.http.post('/v1/jobs', simulationJob());
    if (status === 202) accepted.push(body.id);
    return status === 503;
  });
  await server.stop('SIGKILL');

  const restarted = await startProcess(env);
  expect(await restarted.http.job(stored.id)).toEqual(stored);
  for (const id of accepted) expect((await restarted.http.endedJob(id)).result).toEqual(stored.result);
  await restarted.stop();
});

test.each([0o400, 0o600])(
  'an unwritable folder refuses new jobs, and its stored ones can be read (file mode %d)',
  async (mode) => {
    const folder = tempFolder();
    const first = await startProcess({ VOLQUOTE_DATA_DIR: folder });
    const stored = await first.http.runJob(simulationJob());
    await first.stop();
    chmodSync(join(folder, 'jobs.db'), mode);
    chmodSync(folder, 0o500);

    const second = await startProcess(
      { VOLQUOTE_DATA_DIR: folder },
      { program: [...WITHOUT_OVERRIDE, process.execPath, CLI] },
    );
    await expectRefusal(second.http, folder);
    expect(await second.http.job(stored.id)).toEqual(stored);

    chmodSync(folder, 0o700);
    chmodSync(join(folder, 'jobs.db'), 0o600);
    await second.http.createJob(simulationJob());
    await second.stop();
  },
);
