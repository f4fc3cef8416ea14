import { expect, test } from 'vitest';
import { startProcess } from '../support/process.js';
import { ROOT } from '../support/shell.js';

test('`npm start` serves, and a SIGTERM to npm alone stops the service in good order', async () => {
  const server = await startProcess({}, { program: ['npm', '--silent'], command: 'start', cwd: ROOT });
  await server.http.get('/readyz').expect(200);
  await server.stop();
  expect(server.logs.at(-1).msg).toBe('stopped');
});
