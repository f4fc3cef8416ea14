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
