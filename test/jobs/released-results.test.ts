import { copyFileSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { tempFolder } from '../support/files.js';
import { testServer } from '../support/server.js';

const fixture = (name) => new URL(`../fixtures/jobs-v1/${name}`, import.meta.url);

test('jobs stored before the contract gained a list are served over gRPC and as reports', async () => {
  const dataDir = tempFolder();
  copyFileSync(fixture('jobs.db'), join(dataDir, 'jobs.db'));
  const { ended } = JSON.parse(readFileSync(fixture('embedded.json'), 'utf8'));
  const { http, grpc, close } = await testServer({ dataDir });
  for (const job of ended) expect(await grpc.call('GetJob', { id: job.id })).toMatchObject(job);
  expect((await grpc.call('ListJobs', {})).jobs).toHaveLength(ended.length + 1);
  expect((await http.job(ended[0].id)).result.simulation.warnings).toEqual([]);
  await http.get(`/v1/jobs/${ended[0].id}/report`).expect(200);
  await close();
});
