import { execSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { afterAll, afterEach, beforeAll, describe, expect, it } from 'vitest';
import { QUOTE, STATE, simulationJob } from '../../support/api.js';
import { clashingTexts, launchBrowser, watchedPage } from '../../support/chromium.js';
import { tempFile, tempFolder } from '../../support/files.js';
import { runCli, startProcess } from '../../support/process.js';

const KEY = 'playground-secret';
const NAME = `desk's <b>$(echo x)</b>`;
const OPEN_ENDED = {
  description: '<img src=x onerror=alert(1)>',
  method: 'asymptotic',
  model: {
    ...{ openEnded: true, riskAversion: 0.02, meanReversion: 0.001, longRunVariance: 0.09, volOfVariance: 0.005 / 1.1 },
    ...{ correlation: 0, arrivalRate: 0.8, arrivalDecay: 6, orderSize: 0.1 },
  },
  venue: { tickSize: 0.01, postOnly: true },
};

let browser: Awaited<ReturnType<typeof launchBrowser>>;
let open: Awaited<ReturnType<typeof startProcess>>;
let keyed: typeof open;
let visit: Awaited<ReturnType<typeof watchedPage>>;

beforeAll(async () => {
  const presets = tempFile('presets.json', JSON.stringify({ [NAME]: OPEN_ENDED }));
  const settings = { VOLQUOTE_PRESETS: presets };
  open = await startProcess(settings);
  keyed = await startProcess({ ...settings, VOLQUOTE_API_KEYS: KEY });
  browser = await launchBrowser();
});
afterAll(() => browser?.close());
afterEach(async () => {
  await visit.context.close();
  expect(visit.problems).toEqual([]);
});

async function goTo(url, options = {}) {
  visit = await watchedPage(browser, new URL(url).origin, options);
  await visit.page.goto(url);
  return visit.page;
}

/** Chromium logs every refused request. A test that causes one takes it off the list of problems. */
function expectRefusal(status) {
  expect(visit.problems.splice(0)).toEqual([expect.stringContaining(`status of ${status}`)]);
}

const settled = (page) => page.waitForSelector('#quotes[aria-busy="false"]');
const input = (page, path) => page.locator(`[id="${path}"]`);
const errorOf = (page, path) => page.locator(`[id="${path}-error"]:not(:empty)`).textContent();
const cellsOf = (page, method) => page.locator(`#quote-table th:has-text("${method}") ~ td`).allTextContents();

async function runCurl(page, id) {
  const env = { PATH: process.env.PATH, VOLQUOTE_API_KEY: KEY };
  return JSON.parse(execSync(await page.textContent(id), { env, stdio: 'pipe' }).toString());
}

async function simulateAndOpenReport(page) {
  await page.fill('#paths', '500');
  await page.click('#run');
  const [report] = await Promise.all([visit.context.waitForEvent('page'), page.click('text=Open report')]);
  await report.waitForSelector('footer');
  return report;
}

describe('the playground', () => {
  it("shows the API's quotes as the state moves, and a curl line that gets them", async () => {
    const page = await goTo(open.httpUrl);
    await page.getByLabel('Inventory q slider', { exact: true }).fill('6');
    await settled(page);
    for (const method of ['closed_form', 'asymptotic', 'exact']) {
      const { stock } = await open.http.quote({ ...QUOTE, method, state: { ...STATE, inventory: 6 } });
      const expected = [stock.bid.price, stock.ask.price, stock.spread].map((price) => price.toFixed(3));
      expect(await cellsOf(page, method)).toEqual(expected);
      await page.selectOption('#curl-method', method);
      expect((await runCurl(page, '#quote-curl')).stock).toEqual(stock);
    }
    expect(await page.locator('#charts [aria-label="line"]').count()).toBe(6);
  });

  it('shows the formulas while the exact method is slow, and drops its answer to an earlier state', async () => {
    const page = await goTo(open.httpUrl);
    await settled(page);
    const isHeld = (request) => /"midPrice":200.*"exact"/.test(request.postData() ?? '');
    const held = [];
    await page.route('**/v1/quotes:batch', (route) => (isHeld(route.request()) ? held.push(route) : route.continue()));
    await input(page, 'state.midPrice').fill('200');
    await expect.poll(() => cellsOf(page, 'closed_form'), { timeout: 60_000 }).toContain('199.103');
    await expect.poll(() => held.length, { timeout: 60_000 }).toBe(1);
    expect(await cellsOf(page, 'exact')).toEqual(['Solving…']);
    await Promise.all([page.waitForEvent('requestfailed', isHeld), input(page, 'state.midPrice').fill('300')]);
    await settled(page);
    expect((await cellsOf(page, 'exact'))[0]).toMatch(/^299\./);
  });

  it('fills in what a variant needs, and keeps edits', async () => {
    const page = await goTo(open.httpUrl);
    await page.click('summary');
    await input(page, 'model.inventoryLimit').fill('5');
    await page.selectOption('#variant', 'option_hedged');
    await settled(page);
    expect(await input(page, 'model.option.strike').inputValue()).toBe('100');
    expect(await input(page, 'model.inventoryLimit').inputValue()).toBe('5');
    expect(await input(page, 'state.inventory').isVisible()).toBe(false);
    expect(await page.textContent('#charts')).toContain('Option inventory');
    expect((await cellsOf(page, 'exact')).map(Number)).toEqual(Array(3).fill(expect.toSatisfy((price) => price > 0)));
    // The closed form lies on the wide asymptotic line here, and would be hidden under it.
    expect(await page.locator('#charts [aria-label="line"]').first().getAttribute('aria-description')).toMatch(
      /^asymp/,
    );
    await simulateAndOpenReport(page);
    expect(await page.textContent('#job-table')).toContain('Some option fills were at a price of 0 or less');
  });

  it('puts errors beside their fields, and clears them', async () => {
    const page = await goTo(open.httpUrl);
    await input(page, 'state.variance').fill('-1');
    expect(await errorOf(page, 'state.variance')).toContain('got -1');
    await input(page, 'state.variance').fill('<i>4');
    await settled(page);
    expect(await errorOf(page, 'state.variance')).toContain('<i>4');
    await input(page, 'state.variance').fill('4');
    await settled(page);
    expect(await page.locator('[aria-invalid="true"]').count()).toBe(0);
    await page.fill('#paths', '0');
    await page.click('#run');
    expect(await errorOf(page, 'paths')).toContain('at least 1');
    expectRefusal(400);
  });

  it('opens an open-ended preset with no error, and rounds only what it shows', async () => {
    const page = await goTo(open.httpUrl);
    await page.selectOption('#preset', { label: NAME });
    await settled(page);
    expect(await page.locator('.error:not(:empty)').count()).toBe(0);
    expect(await cellsOf(page, 'closed_form')).toEqual([expect.stringContaining('Needs a horizon')]);
    expect(await input(page, 'model.volOfVariance').inputValue()).toBe('0.004545');
    expect(await page.textContent('#quote-curl')).not.toContain('volOfVariance');
  });

  it('takes fees, a book and post-only', async () => {
    const page = await goTo(open.httpUrl);
    const typed = { 'venue.tickSize': 0.05, 'venue.makerFee': 0.1, 'state.bestBid': 98.5, 'state.bestAsk': 98.6 };
    for (const [path, value] of Object.entries(typed)) await input(page, path).fill(String(value));
    await settled(page);
    expect((await cellsOf(page, 'closed_form')).slice(0, 2)).toEqual(['99.00', '100.95']);
    expect(await page.textContent('#quote-notes')).toContain('would trade at once against the best ask of 98.6');
    await input(page, 'venue.postOnly').selectOption('on');
    await settled(page);
    expect((await cellsOf(page, 'closed_form'))[0]).toBe('98.55');
    expect(await page.textContent('#quote-notes')).toBe('');
  });

  it('shows progress, cancels, then runs a simulation and opens its report', async () => {
    const page = await goTo(open.httpUrl);
    await page.fill('#paths', '20000000');
    await page.click('#run');
    await page.waitForSelector('#progress:not([value="0"])[value]');
    await page.click('#cancel');
    const [, id] = (await page.locator('#job-status', { hasText: 'Cancelled' }).textContent()).split(' · ');
    expect((await open.http.job(id)).state).toBe('JOB_STATE_CANCELLED');
    const report = await simulateAndOpenReport(page);
    expect(await report.textContent('table')).toContain(await page.locator('#job-table td').first().textContent());
    expect(await clashingTexts(report)).toEqual([]);
  });

  it('works on a phone with a key and an open-ended preset, whose text stays text', async () => {
    const page = await goTo(keyed.httpUrl, { viewport: { width: 360, height: 740 } });
    await page.fill('#key', 'wrong');
    await page.press('#key', 'Enter');
    expect(await errorOf(page, 'page')).toContain('API key');
    expectRefusal(401);
    await page.fill('#key', KEY);
    await page.press('#key', 'Enter');
    await page.selectOption('#preset', { label: NAME });
    await settled(page);
    expect(await page.textContent('#preset-description')).toBe(OPEN_ENDED.description);
    expect((await runCurl(page, '#quote-curl')).stock.bid.price).toBe(Number((await cellsOf(page, 'asymptotic'))[0]));
    const report = await simulateAndOpenReport(page);
    expect(await report.textContent('.facts')).toContain(NAME);
    const [download] = await Promise.all([page.waitForEvent('download'), page.click('text=Save CSV')]);
    expect(readFileSync(await download.path(), 'utf8')).toMatch(/^strategy,averageSpread,/);
    for (const shown of [page, report]) {
      expect(await shown.evaluate(() => document.documentElement.scrollWidth)).toBe(360);
      expect(await shown.content()).not.toContain(KEY);
    }
    expect(visit.urls.join()).not.toContain(KEY);
    expect((await runCurl(page, '#job-curl')).spec.simulation.preset).toBe(NAME);
  });
});

it("a frontier's report opens at its own address", async () => {
  const { id } = await open.http.runJob({ frontier: simulationJob().simulation });
  const page = await goTo(`${open.httpUrl}/v1/jobs/${id}/report`);
  expect(await page.locator('figure svg').count()).toBe(2);
  expect(await clashingTexts(page)).toEqual([]);
});

it("no text overlaps in the paper's eleven figures", async () => {
  const out = tempFolder();
  expect(runCli(['reproduce', '--out', out, '--paths', '2000']).stdout).toContain('inventory: std of profit');
  const page = await goTo(pathToFileURL(join(out, 'index.html')).href);
  expect(await page.locator('h2', { hasText: 'Figure' }).count()).toBe(11);
  expect(await clashingTexts(page)).toEqual([]);
  await page.goto(pathToFileURL(join(out, 'figure-09.svg')).href);
  expect(await page.locator('svg[role="img"]').count()).toBe(2);
  expect(await page.locator('parsererror').count()).toBe(0);
});

it('/docs gets a quote with a key', async () => {
  const page = await goTo(`${keyed.httpUrl}/docs`);
  await page.click('button.authorize');
  await page.fill('.auth-container input', KEY);
  await page.click('.auth-btn-wrapper button.authorize');
  await page.click('.btn-done');
  await page.click('#operations-QuoteService-GetQuote .opblock-summary-control');
  await page.click('.try-out__btn');
  await page.click('button.execute');
  expect(await page.textContent('.live-responses-table .highlight-code')).toContain('"price": 99.1');
});
