import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { beforeAll, expect, test } from 'vitest';
import { QUOTE, STATE, simulationJob } from '../support/api.js';
import { tempFolder } from '../support/files.js';
import { grpcClient } from '../support/grpc-client.js';
import { blocksOf, guideNamed } from '../support/guides.js';
import { installed } from '../support/packages.js';
import { startProcess } from '../support/process.js';
import { ROOT, run } from '../support/shell.js';

async function expectToServe(cwd, node = []) {
  const server = await startProcess(
    { VOLQUOTE_DATA_DIR: '' },
    { cwd, program: [...node, join(cwd, 'node_modules/.bin/volquote')] },
  );
  expect((await server.http.quote(QUOTE)).stock.ask.distance).toBeCloseTo(0.836667, 5);
  const grpc = grpcClient(server.grpcAddress);
  expect((await grpc.call('GetQuote', { ...QUOTE, method: 'exact' })).stock.ask.distance).toBeCloseTo(0.6924, 3);
  grpc.close();
  const job = await server.http.runJob(simulationJob({ paths: 20_000, steps: 200 }));
  expect(Math.abs(job.result.simulation.strategies[0].profit.mean - 64.845)).toBeLessThan(0.25);
  for (const page of ['/', '/docs', `/v1/jobs/${job.id}/report`])
    await server.http.get(page).expect(200).expect('content-type', /html/);
  for (const script of ['plot', 'd3']) await server.http.get(`/assets/${script}.js`).expect(200);
  expect(await server.stop()).toBe(0);
}

let packed: string;
beforeAll(async () => {
  const folder = tempFolder();
  const name = (await run('npm', ['pack', '--silent', '--pack-destination', folder])).trim();
  packed = await installed(join(folder, name), '@types/node@20');
});

test('the packed package serves quotes and runs a job', () => expectToServe(packed));

test('it does on Node 24 too', async () => {
  const node = join(await installed('node@24'), 'node_modules/.bin/node');
  expect(await run(node, ['--version'])).toMatch(/^v24\./);
  await expectToServe(packed, [node]);
});

test('the package from a git URL serves quotes and runs a job', async () => {
  await expectToServe(await installed(`git+${pathToFileURL(ROOT)}`));
});

async function compileAndRun(source) {
  writeFileSync(join(packed, 'use.ts'), source);
  await run(join(ROOT, 'node_modules/.bin/tsc'), ['--strict', '--module', 'nodenext', '--types', 'node', 'use.ts'], {
    cwd: packed,
  });
  return run(process.execPath, ['use.js'], { cwd: packed, env: {} });
}

test('the library is typed, and lets a program end', async () => {
  const source = `
    import { type CreateJobRequest, type Engine, type JobResult, priceOption, type Quote, quote, runJob, type Venue } from 'volquote';
    export const asFirstReleased: [Engine, CreateJobRequest, JobResult, Venue] = [
      { quote, priceOption, runJob, listPresets: () => [] },
      { calibration: { data: {} } },
      { simulation: { strategies: [] } },
      { tickSize: 0.01, option: {} },
    ];
    const state = ${JSON.stringify(STATE)};
    const answer: Quote = quote({ preset: 'paper', method: 'asymptotic', state });
    const job = await runJob({ simulation: { preset: 'paper', state, strategies: ['inactive'], paths: 10, seed: 1 } });
    console.log(answer.method, job.result?.simulation?.strategies[0].profit?.mean);
    // @ts-expect-error
    export const misspelt = () => quote({ method: 'exakt' });`;
  expect(await compileAndRun(source)).toBe('METHOD_ASYMPTOTIC 0\n');
});

test("the remote client is typed, shares the library's error class, and runs its guide's example", async () => {
  const server = await startProcess();
  const [example] = blocksOf(guideNamed('call-the-service'), 'js');
  const source = `${example.replace('http://127.0.0.1:8080', server.httpUrl)}
    import { VolquoteError } from 'volquote';
    await client.getQuote({}).catch((error) => console.log(error instanceof VolquoteError));
    // @ts-expect-error
    export const misspelt = () => client.getQuote({ method: 'exakt' });`;
  expect(await compileAndRun(source)).toBe('99.1 100.85\nJOB_STATE_SUCCEEDED\ntrue\n');
  await server.stop();
});
