import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { tempFolder } from './files.js';
import { run } from './shell.js';

/** A new project outside the checkout, with these packages installed. */
export async function installed(...packages) {
  const cwd = tempFolder();
  writeFileSync(join(cwd, 'package.json'), '{"private": true, "type": "module"}');
  await run('npm', ['install', '--prefer-offline', ...packages], { cwd });
  return cwd;
}
