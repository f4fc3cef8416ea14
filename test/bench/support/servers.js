import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createInterface } from 'node:readline';

export const scratch = mkdtempSync(join(tmpdir(), 'volquote-bench-'));
const children = new Set();
process.on('exit', () => {
  for (const child of children) child.kill('SIGKILL');
  rmSync(scratch, { recursive: true, force: true });
});

async function start(args) {
  const env = Object.fromEntries(Object.entries(process.env).filter(([name]) => !name.startsWith('VOLQUOTE_')));
  const child = spawn(process.execPath, args, { env, stdio: ['ignore', 'pipe', 'inherit'] });
  children.add(child);
  const errors = [];
  const { http, grpc } = await new Promise((resolve, reject) => {
    child.once('exit', (code) => reject(new Error(`the server exited with ${code}`)));
    createInterface({ input: child.stdout }).on('line', (line) => {
      const entry = JSON.parse(line);
      if (entry.msg === 'listening') resolve(entry);
      if (entry.level >= 50) errors.push(entry);
    });
  });
  return {
    http,
    grpc,
    errors,
    pid: child.pid,
    /** A GET, or a POST of the body. It rejects unless the call succeeds. */
    async call(path, body) {
      const post = body && {
        method: 'POST',
        headers: { 'content-type': 'application/json' },
        body: JSON.stringify(body),
      };
      const response = await fetch(http + path, post);
      if (!response.ok) throw new Error(`${path}: ${await response.text()}`);
      return response.headers.get('content-type').includes('json') ? response.json() : response.text();
    },
    async stop() {
      child.kill();
      await once(child, 'exit');
    },
  };
}

/** `volquote serve` of the build in a folder, with default settings but for its ports and a data folder of its own. */
export function startServiceIn(folder, ...flags) {
  const own = ['--http-port', '0', '--grpc-port', '0', '--data-dir', mkdtempSync(join(scratch, 'data-'))];
  return start([join(folder, 'dist/cli/main.js'), 'serve', ...own, ...flags]);
}

export function startService(...flags) {
  return startServiceIn(join(import.meta.dirname, '../../..'), ...flags);
}

export function startEcho() {
  return start([join(import.meta.dirname, 'echo-server.js')]);
}
