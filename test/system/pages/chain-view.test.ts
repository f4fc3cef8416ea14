import { afterAll, beforeAll, expect, test } from 'vitest';
import { quotePortfolio } from '../../../src/index.js';
import { exampleChain } from '../../../src/web/chain/example-chain.js';
import { launchBrowser, watchedPage } from '../../support/chromium.js';
import { startProcess } from '../../support/process.js';

const KEY = 'chain-secret';
let browser: Awaited<ReturnType<typeof launchBrowser>>;
let service: Awaited<ReturnType<typeof startProcess>>;
beforeAll(async () => {
  [browser, service] = await Promise.all([launchBrowser(), startProcess({ VOLQUOTE_API_KEYS: KEY })]);
});
afterAll(() => browser?.close());

test('the chain view moves every quote when one position is edited, and takes a pasted request', async () => {
  const { page, problems } = await watchedPage(browser, service.httpUrl);
  const settled = () => page.waitForSelector('#chain[aria-busy="false"]');
  const bids = async () => (await page.locator('#chain-table td:nth-child(3)').allTextContents()).map(Number);
  const bidLines = () =>
    page.$$eval('#chain-smiles [aria-description="bid"] path', (paths) => paths.map((path) => path.getAttribute('d')));
  await page.goto(service.httpUrl);
  await page.click('text=Options chain');
  await page.fill('#key', KEY);
  await page.click('text=Connect');
  await settled();
  const [flat, flatLines] = [await bids(), await bidLines()];

  const position = page.getByLabel('Position in 30d-60000-C');
  await position.fill('12');
  await settled();
  const request = exampleChain();
  request.instruments[3].inventory = 12;
  const long = await bids();
  expect(long).toEqual(quotePortfolio(request).results.map(({ quote }) => quote.bid.price));
  expect(long.every((bid, at) => bid < flat[at])).toBe(true);
  expect((await bidLines()).map((line, at) => line === flatLines[at])).toEqual([false, false]);
  expect(await position.evaluate((input) => input === document.activeElement)).toBe(true);

  await page.getByLabel('Risk aversion').fill('-1');
  await page.waitForSelector('#chain.stale #chain-error:has-text("riskAversion must be at least 0")');
  expect(problems.splice(0)).toEqual([expect.stringContaining('status of 400')]);

  const name = '<img src=x onerror=alert(1)>';
  const basket = {
    ...{ risk_aversion: 0, underlyings: [{ id: name, midPrice: 10, volatility: 0.2 }] },
    instruments: [{ id: name, underlying: name, arrivalRate: 1, arrivalDecay: 2 }],
  };
  await page.click('text=Use your own request');
  await page.fill('#chain-request', JSON.stringify(basket));
  await page.click('#chain-load');
  await page.waitForSelector('#chain:not(.stale)');
  expect([await page.textContent('#chain-table tbody th'), await bids()]).toEqual([name, [9.5]]);
  expect(problems).toEqual([]);
});
