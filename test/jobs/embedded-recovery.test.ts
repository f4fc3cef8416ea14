import { copyFileSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import Database from 'libsql';
import { expect, test } from 'vitest';
import { runJob } from '../../src/index.js';
import { QUOTE, simulationJob } from '../support/api.js';
import { tempFile, tempFolder } from '../support/files.js';
import { startProcess } from '../support/process.js';
import { testServer } from '../support/server.js';

const fixture = (name) => new URL(`../fixtures/jobs-v1/${name}`, import.meta.url);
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

test('a data folder that cannot be made refuses jobs, serves quotes, and recovers', async () => {
  const obstacle = tempFile('file', '');
  const { http, close } = await testServer({ dataDir: join(obstacle, 'data') });
  await http.quote(QUOTE);
  expect((await http.post('/v1/jobs', simulationJob()).expect(503)).body.error.message).toContain(obstacle);
  expect(await http.metric('volquote_job_store_up')).toBe(0);
  rmSync(obstacle);
  expect((await http.runJob(simulationJob())).state).toBe('JOB_STATE_SUCCEEDED');
  await close();
});

test('a file that is not a job store is left as it is', async () => {
  const dataDir = tempFolder();
  const text = 'not a database'.repeat(100);
  writeFileSync(join(dataDir, 'jobs.db'), text);
  const { http, close } = await testServer({ dataDir });
  await http.post('/v1/jobs', simulationJob()).expect(503);
  await close();
  expect(readFileSync(join(dataDir, 'jobs.db'), 'utf8')).toBe(text);
});

test('a store of format version 1 opens whole, and its unfinished job runs', async () => {
  const dataDir = tempFolder();
  copyFileSync(fixture('jobs.db'), join(dataDir, 'jobs.db'));
  const { ended, unfinished } = JSON.parse(readFileSync(fixture('embedded.json'), 'utf8'));
  const { http, close } = await testServer({ dataDir });
  for (const job of ended) expect(await http.job(job.id)).toMatchObject(job);
  expect(await http.endedJob(unfinished.id)).toMatchObject({ state: 'JOB_STATE_SUCCEEDED', spec: unfinished.spec });
  expect((await http.get('/v1/jobs')).body.jobs).toHaveLength(ended.length + 1);
  await close();
});

test('a store of a later format is refused', async () => {
  const dataDir = tempFolder();
  const database = new Database(join(dataDir, 'jobs.db'));
  database.exec('PRAGMA user_version = 2');
  database.close();
  await expect(testServer({ dataDir })).rejects.toThrow('has format version 2');
});
