import { writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { until } from '../support/api.js';
import { tempFile } from '../support/files.js';
import { startProcess } from '../support/process.js';

test('serve reloads on SIGHUP, refuses a port that is taken, and stops cleanly on SIGTERM', async () => {
  const file = tempFile('presets.yaml', 'first: {}');
  const server = await startProcess({ VOLQUOTE_PRESETS: file });
  writeFileSync(file, 'second: {}');
  server.child.kill('SIGHUP');
  await until(async () => (await server.http.get('/v1/presets')).body.presets.at(-1).name === 'second');
  await expect(startProcess({ VOLQUOTE_HTTP_PORT: new URL(server.httpUrl).port })).rejects.toThrow(
    /exited with 1: volquote: VOLQUOTE_HTTP_PORT.*EADDRINUSE/,
  );
  expect(await server.stop()).toBe(0);
  expect(server.stderr()).toBe('');
});
