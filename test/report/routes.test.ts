import { parse } from 'csv-parse/sync';
import { parseHTML } from 'linkedom';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { showEstimate } from '../../src/report/numbers.js';
import { MAX_PENDING_REPORTS, ReportRenderer } from '../../src/report/report-renderer.js';
import { httpClient, LONG_JOB, STATE, simulationJob } from '../support/api.js';
import { tempFile } from '../support/files.js';
import { testServer } from '../support/server.js';

const PRESET = '<script>alert(1)</script>';
let server: Awaited<ReturnType<typeof testServer>>;
let http: ReturnType<typeof httpClient>;
let job: Awaited<ReturnType<typeof http.runJob>>;

beforeAll(async () => {
  const model = { horizon: 1, riskAversion: 0.1, meanReversion: 0, longRunVariance: 4, volOfVariance: 0.5 };
  const preset = { model: { ...model, correlation: 0, arrivalRate: 140, arrivalDecay: 1.5 } };
  const presets = tempFile('presets.json', JSON.stringify({ [PRESET]: preset }));
  server = await testServer({ apiKeys: 'first-secret,second-secret', presets });
  http = httpClient(server.httpUrl, 'first-secret');
  job = await http.runJob(simulationJob({ preset: PRESET, strategies: ['closed_form', 'symmetric', 'inactive'] }));
});
afterAll(() => server.close());

async function pageOf({ id }) {
  const { text } = await http.get(`/v1/jobs/${id}/report`).expect(200);
  expect(text).not.toMatch(/NaN|Infinity|undefined/);
  const { document } = parseHTML(text);
  const charts = [...document.querySelectorAll('svg')].map((svg) => svg.getAttribute('aria-label'));
  return { document, charts, text: document.querySelector('main').textContent };
}

async function csvOf({ id }, query = '') {
  return parse((await http.get(`/v1/jobs/${id}/csv${query}`).expect(200)).text, { columns: true });
}

describe('a report', () => {
  it("shows the job's numbers, loads nothing, and keeps the preset's name as text", async () => {
    const { document, charts, text } = await pageOf(job);
    for (const { profit } of job.result.simulation.strategies) {
      expect(text).toContain(showEstimate(profit.mean, profit.standardError));
    }
    expect(text).toContain(PRESET);
    expect(text).toContain('fill probability capped');
    expect(charts).toEqual(expect.arrayContaining(['Distribution of profit', 'Stock quotes: symmetric']));
    expect(document.querySelector('script, [src], [href]:not([href="data:,"])')).toBeNull();
  });

  it('has strict headers', async () => {
    const { headers } = await http.get(`/v1/jobs/${job.id}/report`);
    expect(headers).toMatchObject({ 'content-type': 'text/html; charset=utf-8', 'x-content-type-options': 'nosniff' });
    expect(headers['content-security-policy']).toContain("default-src 'none'");
  });

  it('shows the option leg and the hedge, and no stock quotes, for a hedged option', async () => {
    const state = { ...STATE, optionInventory: 2 };
    const hedged = await http.runJob(simulationJob({ preset: 'paper-option', variant: 'option_hedged', state }));
    const { charts, text } = await pageOf(hedged);
    expect(charts).toEqual(expect.arrayContaining(['Option quotes: closed_form', 'Hedge over time', 'Stock mid']));
    expect(charts).not.toContain('Stock spread');
    expect(text).toContain('Hedge gain');
    const [row] = await csvOf(hedged);
    expect(Number(row['option.hedgeGain.std'])).toBe(hedged.result.simulation.strategies[0].option.hedgeGain.std);
  });

  it.each([{ paths: 1, steps: 1 }, { samplePaths: 0 }, { state: { ...STATE, time: 1 } }, { strategies: ['inactive'] }])(
    'is drawn for %j',
    async (fields) => {
      expect((await pageOf(await http.runJob(simulationJob(fields)))).charts).toContain('Distribution of profit');
    },
  );

  it('shows every trading curve of a long frontier', async () => {
    const riskAversions = Array.from({ length: 10 }, (_, index) => index / 100);
    const frontier = await http.runJob({ frontier: simulationJob({ riskAversions }).simulation });
    expect((await pageOf(frontier)).charts).toEqual(['Revenue against risk', 'Trading curves', 'Trading curves']);
    expect((await csvOf(frontier)).map((row) => Number(row['inventoryVariance.value']))).toEqual(
      frontier.result.frontier.points.map(({ inventoryVariance }) => inventoryVariance.value),
    );
  });
});

describe('CSV', () => {
  it('holds each field of the result at full precision, under its path in the API', async () => {
    const rows = await csvOf(job);
    expect(rows.map(({ strategy }) => strategy)).toEqual(['closed_form', 'symmetric', 'inactive']);
    for (const [index, { strategy: _, ...row }] of rows.entries()) {
      for (const [path, cell] of Object.entries(row)) {
        const value = path.split('.').reduce((parent, name) => parent?.[name], job.result.simulation.strategies[index]);
        expect(cell, path).toBe(String(value ?? ''));
      }
    }
  });

  it('has the other tables by name', async () => {
    const histogram = await csvOf(job, '?table=histogram');
    expect(histogram.reduce((sum, { paths }) => sum + Number(paths), 0)).toBe(3 * 200);
    expect(await csvOf(job, '?table=inventory')).toHaveLength(3 * 51);
    expect(await csvOf(job, '?table=tails')).toHaveLength(3 * 10);
    expect((await csvOf(job, '?table=paths'))[0]).toMatchObject({ path: '1', time: '0', mid: '100' });
  });

  it.each([
    ['table=constructor', 'table must be one of summary, tails, histogram, inventory, paths'],
    ['table=tails&table=paths', 'table must be given once'],
    ['tabel=tails', 'tabel is not a known field'],
  ])('refuses ?%s', async (query, message) => {
    const { body } = await http.get(`/v1/jobs/${job.id}/csv?${query}`).expect(400);
    expect(body.error.message).toContain(message);
  });
});

describe.each(['report', 'csv'])('/%s', (route) => {
  it("needs the key of the job's owner", async () => {
    await server.http.get(`/v1/jobs/${job.id}/${route}`).expect(401);
    await httpClient(server.httpUrl, 'second-secret').get(`/v1/jobs/${job.id}/${route}`).expect(404);
  });

  it('names the state of a job that has not succeeded', async () => {
    const { id } = await http.createJob(LONG_JOB);
    const refusal = async () => (await http.get(`/v1/jobs/${id}/${route}`).expect(400)).body.error;
    expect(await refusal()).toMatchObject({ status: 'FAILED_PRECONDITION', reason: 'JOB_NOT_SUCCEEDED' });
    await http.post(`/v1/jobs/${id}:cancel`, {}).expect(200);
    await http.endedJob(id);
    expect((await refusal()).message).toContain('JOB_STATE_CANCELLED');
  });

  it('is in the OpenAPI document', async () => {
    expect((await http.get('/openapi.json')).body.paths).toHaveProperty([`/v1/jobs/{id}/${route}`, 'get']);
  });
});

it('sheds reports past the bound of its queue, and takes them again afterwards', async () => {
  const renderer = new ReportRenderer();
  const render = () => renderer.render(async () => job, 'csv');
  const admitted = Array.from({ length: MAX_PENDING_REPORTS }, render);
  await expect(render()).rejects.toMatchObject({ reason: 'OVERLOADED' });
  const [first] = await Promise.all(admitted);
  expect(await render()).toEqual(first);
  await renderer.close();
});
