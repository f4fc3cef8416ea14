import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { chromium } from 'playwright-core';

/** Headless Chromium from the PATH. Playwright turns its background networking off. */
export function launchBrowser() {
  const executablePath = (process.env.PATH ?? '')
    .split(delimiter)
    .map((folder) => join(folder, 'chromium'))
    .find(existsSync);
  if (executablePath === undefined) throw new Error('the browser tests need chromium on the PATH');
  return chromium.launch({ executablePath, args: ['--disable-gpu', '--disable-quic'] });
}

/** A page in a fresh profile. `problems` gathers console errors, exceptions, dialogs and requests to other origins. */
export async function watchedPage(browser, origin, options = {}) {
  const context = await browser.newContext(options);
  const problems = [];
  const urls = [];
  context.setDefaultTimeout(150_000);
  context.on('console', (message) => message.type() === 'error' && problems.push(message.text()));
  context.on('weberror', (failure) => problems.push(String(failure.error())));
  context.on('dialog', (dialog) => {
    problems.push(`a dialog said ${dialog.message()}`);
    return dialog.dismiss();
  });
  context.on('request', (request) => {
    const url = new URL(request.url());
    urls.push(url.href);
    if (url.protocol !== 'data:' && url.origin !== origin) problems.push(`a request went to ${url}`);
  });
  return { context, page: await context.newPage(), problems, urls };
}

/** The texts in a page's charts that run into another text or out of their chart. */
export function clashingTexts(page) {
  return page.$$eval('svg[role="img"]', (charts) =>
    charts.flatMap((chart) => {
      const frame = chart.getBoundingClientRect();
      const boxes = [...chart.querySelectorAll('text')].map((text) => [text.textContent, text.getBoundingClientRect()]);
      // A text's box is a little taller than its letters.
      const meet = (a, b) => a.left < b.right && b.left < a.right && a.top + 2 < b.bottom && b.top + 2 < a.bottom;
      const isOut = (a) =>
        a.left < frame.left - 1 || a.right > frame.right + 1 || a.top < frame.top - 1 || a.bottom > frame.bottom + 1;
      return boxes
        .filter(([, box]) => isOut(box) || boxes.some(([, other]) => other !== box && meet(box, other)))
        .map(([text]) => `${chart.ariaLabel}: ${text}`);
    }),
  );
}
