import { afterAll, expect, onTestFinished, test } from 'vitest';
import { dayFiles, uploadOf } from '../../research/backtest/days.js';
import { simulationJob } from '../../support/api.js';
import { clashingTexts, launchBrowser, watchedPage } from '../../support/chromium.js';
import { testServer } from '../../support/server.js';

const [server, browser] = await Promise.all([testServer(), launchBrowser()]);
afterAll(() => Promise.all([server.close(), browser.close()]));

const data = uploadOf([dayFiles(0), dayFiles(1), dayFiles(2)], (content) => content.toString('base64'));
data.moreTrades[1].name = `${'a_long_name_'.repeat(12)}.csv`;

test.each([
  ['simulation', simulationJob({ strategies: ['closed_form', 'asymptotic', 'symmetric', 'avellaneda_stoikov'] })],
  ['frontier', { frontier: simulationJob().simulation }],
  ['calibration', { calibration: { data } }],
  ['backtest', { backtest: { data, walkForward: 1 } }],
])("a %s's report opens with its conclusion, and no table is cut off on any screen", async (_, request) => {
  const { id } = await server.http.runJob(request);
  const { context, page, problems } = await watchedPage(browser, server.httpUrl);
  onTestFinished(() => context.close());
  await page.goto(`${server.httpUrl}/v1/jobs/${id}/report`);
  expect(await page.textContent('.subtitle + .conclusion')).toMatch(/^[A-Z].*\d.*\.$/);
  expect(await clashingTexts(page)).toEqual([]);
  for (const width of [320, 360, 390, 430, 481, 640, 768, 1200]) {
    await page.setViewportSize({ width, height: 700 });
    const hidden = await page.$$eval('html, .table', (boxes) => boxes.map((box) => box.scrollWidth - box.clientWidth));
    expect(Math.max(...hidden), `at ${width} pixels`).toBe(0);
  }
  expect(problems).toEqual([]);
});
