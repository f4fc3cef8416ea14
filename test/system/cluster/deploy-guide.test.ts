import { readFileSync, writeFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { expect, test } from 'vitest';
import { tempFolder } from '../../support/files.js';
import { CLI } from '../../support/process.js';
import { freePort } from '../../support/redis.js';
import { ROOT, run } from '../../support/shell.js';

test("the guide's commands that need no container run as written, on ports of their own", async () => {
  const guide = readFileSync(join(ROOT, 'docs/guides/deploy.md'), 'utf8').split('## With Docker Compose')[0];
  const ports = { 6379: await freePort(), 8080: await freePort(), 8081: await freePort() };
  const commands = [...guide.matchAll(/```sh\n(.*?)```/gs)].map(([, block]) => block).join('');
  const script = `trap 'kill $(jobs -p) 2>/dev/null; wait' EXIT\n${commands.replace(/6379|808[01]/g, (port) => ports[port])}`;
  const bin = tempFolder();
  writeFileSync(join(bin, 'volquote'), `#!/bin/sh\nexec "${process.execPath}" "${CLI}" "$@"\n`, { mode: 0o755 });
  const env = { PATH: bin + delimiter + process.env.PATH, VOLQUOTE_GRPC_PORT: '0', VOLQUOTE_LOG_LEVEL: 'silent' };
  const output = await run('bash', ['-ec', script], { cwd: tempFolder(), env, timeout: 300_000 });
  expect(output).toMatch(/SERVING.*JOB_STATE_SUCCEEDED.*"code":503.*SHUTTING_DOWN/s);
});
