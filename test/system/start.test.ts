import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { cpSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { tempFolder } from '../support/files.js';
import { startProcess } from '../support/process.js';
import { ROOT } from '../support/shell.js';

const read = (name) => readFileSync(join(ROOT, name), 'utf8');

test('`npm start` serves, and a SIGTERM to npm alone stops the service in good order', async () => {
  const server = await startProcess({}, { program: ['npm', '--silent'], command: 'start', cwd: ROOT });
  await server.http.get('/readyz').expect(200);
  await server.stop();
  expect(server.logs.at(-1).msg).toBe('stopped');
});

test('a SIGTERM to npm during the build leaves no service behind', async () => {
  const cwd = tempFolder();
  for (const name of ['package.json', 'scripts/start.js']) cpSync(join(ROOT, name), join(cwd, name));
  const slowBuild = `console.log('building'); await new Promise((done) => setTimeout(done, 30_000)); console.log('built');`;
  writeFileSync(join(cwd, 'build.js'), slowBuild);
  const npm = spawn('npm', ['--silent', 'start'], { cwd });
  await once(npm.stdout, 'readable');
  npm.kill();
  // The output ends when the last process that holds it has gone.
  expect((await npm.stdout.toArray()).join('')).toBe('building\n');
});

test('the build and the start use no word of a POSIX shell and no shim, which Windows lacks', () => {
  const { build, prepare, start } = JSON.parse(read('package.json')).scripts;
  for (const script of [build, prepare, start]) expect(script).toMatch(/^node [\w/]+\.js$/);
  expect(read('build.js').replace(/\/\*.*?\*\//gs, '') + read('buf.gen.yaml')).not.toMatch(/\.bin\b/);
});
