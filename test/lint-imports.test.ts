import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { tempFolder } from './support/files.js';
import { run } from './support/shell.js';

test('the import lint names each upward import and loop, also of types and between a file and a folder', async () => {
  const project = tempFolder();
  const files = {
    'numerics/up.ts': "import '../models/fine.js';",
    'models/fine.ts': 'export {};',
    'quoting/a.ts': "import type { B } from './b.js'; export type A = B[];",
    'quoting/b.ts': "import type { A } from './a.js'; export type B = { a: A };",
    'jobs/file.ts': "export const load = () => import('./room/one.js');",
    'jobs/room/one.ts': "import '../../models/fine.js';",
    'jobs/room/two.ts': "export * from '../file.js';",
  };
  for (const [path, text] of Object.entries(files)) {
    mkdirSync(dirname(join(project, 'src', path)), { recursive: true });
    writeFileSync(join(project, 'src', path), text);
  }
  const { code, stderr } = await run(process.execPath, ['scripts/lint-imports.js', project]).catch((error) => error);
  expect(code).toBe(1);
  expect(stderr.trim().split('\n')).toEqual([
    'upward: src/numerics/up.ts imports src/models/fine.ts',
    'loop:',
    '  src/jobs/file.ts imports src/jobs/room/one.ts',
    '  src/jobs/room/two.ts imports src/jobs/file.ts',
    'loop:',
    '  src/quoting/a.ts imports src/quoting/b.ts',
    '  src/quoting/b.ts imports src/quoting/a.ts',
  ]);
});
