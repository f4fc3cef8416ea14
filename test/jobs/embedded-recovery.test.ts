import { copyFileSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import Database from 'libsql';
import { expect, test } from 'vitest';
import { QUOTE, simulationJob } from '../support/api.js';
import { tempFile, tempFolder } from '../support/files.js';
import { testServer } from '../support/server.js';

const fixture = (name) => new URL(`../fixtures/jobs-v1/${name}`, import.meta.url);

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

test('a store of format version 1 opens whole, over both transports and as reports, and its unfinished job runs', async () => {
  const dataDir = tempFolder();
  copyFileSync(fixture('jobs.db'), join(dataDir, 'jobs.db'));
  const { ended, unfinished } = JSON.parse(readFileSync(fixture('embedded.json'), 'utf8'));
  const { http, grpc, close } = await testServer({ dataDir });
  for (const job of ended) {
    expect(await http.job(job.id)).toMatchObject(job);
    expect(await grpc.call('GetJob', { id: job.id })).toMatchObject(job);
  }
  expect((await grpc.call('ListJobs', {})).jobs).toHaveLength(ended.length + 1);
  // The contract has gained this list since.
  expect((await http.job(ended[0].id)).result.simulation.warnings).toEqual([]);
  await http.get(`/v1/jobs/${ended[0].id}/report`).expect(200);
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
