import { spawnSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { expect, test } from 'vitest';
import { tempFolder } from '../support/files.js';
import { CLI } from '../support/process.js';
import { freePort } from '../support/redis.js';

const GUIDE = readFileSync(new URL('../../docs/guides/from-files-to-quotes.md', import.meta.url), 'utf8');

test('the guide runs as written, on a port of its own, and ends with the quote that it describes', async () => {
  const [bin, cwd, port] = [tempFolder(), tempFolder(), await freePort()];
  writeFileSync(join(bin, 'volquote'), `#!/bin/sh\nexec "${process.execPath}" "${CLI}" "$@"\n`, { mode: 0o755 });
  const commands = [...GUIDE.matchAll(/```sh\n(.*?)```/gs)].map(([, block]) => block).join('');
  const script = `trap 'kill $! 2>/dev/null || true; wait' EXIT\n${commands.replace(':8080', `:${port}`)}`;
  const env = {
    PATH: `${bin}${delimiter}${process.env.PATH}`,
    VOLQUOTE_HTTP_PORT: String(port),
    VOLQUOTE_GRPC_PORT: '0',
    VOLQUOTE_LOG_LEVEL: 'silent',
  };
  const { status, stdout, stderr } = spawnSync('sh', ['-ec', script], { cwd, env, encoding: 'utf8', timeout: 300_000 });
  expect(status, stderr).toBe(0);

  const { bid, ask, mid } = JSON.parse(stdout.split('\n').at(-1)).stock;
  expect(GUIDE).toContain(`bids ${bid.price} and asks ${ask.price}, for ${bid.size} units each`);
  expect(ask.price - mid).toBeLessThan(mid - bid.price);
  expect(stdout).toMatch(/^Profit +\d+ ± \d+ /m);
  for (const report of ['calibration.html', 'backtest.html']) {
    expect(readFileSync(join(cwd, report), 'utf8')).toContain('<svg');
  }
});
