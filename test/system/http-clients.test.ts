import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { build } from 'rolldown';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { builtFile } from '../../src/package-files.js';
import { QUOTE, simulationJob } from '../support/api.js';
import { launchBrowser, watchedPage } from '../support/chromium.js';
import { installed } from '../support/packages.js';
import { testServer } from '../support/server.js';
import { ROOT, run } from '../support/shell.js';

let server: Awaited<ReturnType<typeof testServer>>;
beforeAll(async () => {
  server = await testServer();
});
afterAll(() => server.close());

test("a client generated from the OpenAPI document compiles and sends the README's request", async () => {
  const cwd = await installed('openapi-typescript@7', 'openapi-fetch@0.14', 'typescript@5');
  const [, request] = /\/v1\/quotes .*?-d '(.*?)'/s.exec(readFileSync(join(ROOT, 'README.md'), 'utf8'));
  writeFileSync(join(cwd, 'openapi.json'), (await server.http.get('/openapi.json').expect(200)).text);
  writeFileSync(
    join(cwd, 'use.ts'),
    `import createClient from 'openapi-fetch';
    import type { paths } from './api.js';
    const client = createClient<paths>({ baseUrl: '${server.httpUrl}' });
    const { data, error } = await client.POST('/v1/quotes', { body: ${request} });
    if (data === undefined) throw new Error(error.error.message);
    const required: [string, number, number | null] = [data.method, data.warnings.length, data.stock?.bid ? data.stock.bid.size : null];
    console.log(required.join());
    // @ts-expect-error
    export const misspelt = () => client.POST('/v1/quotes', { body: { method: 'exakt' } });`,
  );
  await run('npx', ['openapi-typescript', 'openapi.json', '--output', 'api.d.ts'], { cwd });
  await run('npx', ['tsc', '--strict', '--module', 'nodenext', '--target', 'es2022', 'use.ts'], { cwd });
  expect(await run(process.execPath, ['use.js'], { cwd })).toBe('METHOD_EXACT,0,1\n');
});

test('volquote/client, bundled for a browser, quotes, follows a market over a WebSocket and runs a job', async () => {
  const { output } = await build({
    input: builtFile('client/index.js'),
    platform: 'browser',
    write: false,
    output: { format: 'iife', name: 'volquote', codeSplitting: false },
  });
  expect(output[0].moduleIds.filter((id) => !/dist\/(client\/|errors)|ws\/browser|rolldown/.test(id))).toEqual([]);
  const browser = await launchBrowser();
  try {
    const { page, urls } = await watchedPage(browser, server.httpUrl);
    await page.goto(`${server.httpUrl}/healthz`);
    const answers = await page.evaluate(`(async () => {
      ${output[0].code}
      const client = volquote.createClient({ url: location.origin });
      const stream = client.streamMarket();
      const follow = (time) => stream.send({ preset: 'paper', inventory: 0, events: [{ time, book: { bid: 99, ask: 101 } }] });
      await follow(0.5);
      return {
        quote: await client.getQuote(${JSON.stringify(QUOTE)}),
        followed: (await follow(0.6)).orders.bid.action,
        backwards: await follow(0.1).catch((error) => error instanceof volquote.VolquoteError && error.status),
        job: (await client.runJob(${JSON.stringify(simulationJob({ paths: 100 }))})).state,
      };
    })()`);
    expect(answers).toEqual({
      quote: await server.http.quote(QUOTE),
      followed: 'ORDER_ACTION_PLACE',
      backwards: 'INVALID_ARGUMENT',
      job: 'JOB_STATE_SUCCEEDED',
    });
    expect(urls.filter((url) => url.endsWith(':follow'))).toEqual([]);
  } finally {
    await browser.close();
  }
});
