import { execFileSync, execSync } from 'node:child_process';
import { existsSync, mkdirSync, rmSync } from 'node:fs';
import { join, resolve } from 'node:path';

const COMMIT = '13e28f6';
const ROOT = join(import.meta.dirname, '../../..');

/** What a topic needs and this machine lacks. The runner prints the message, and goes on to the next topic. */
export class Unavailable extends Error {}

/**
 * The folder of a built checkout of the released commit: the one that RELEASED_DIR names, or else one that is made from
 * this clone's history on first use. Its `dist/` has the layout of that commit.
 */
export function releasedFolder() {
  if (process.env.RELEASED_DIR) return resolve(process.env.RELEASED_DIR);
  const folder = join(ROOT, 'node_modules/.cache/volquote', COMMIT);
  if (existsSync(join(folder, 'dist/.stamps/typescript'))) return folder;
  console.error(`Building commit ${COMMIT} to compare with.`);
  rmSync(folder, { recursive: true, force: true });
  mkdirSync(folder, { recursive: true });
  try {
    const archive = execFileSync('git', ['archive', COMMIT], { cwd: ROOT, maxBuffer: 2 ** 28, stdio: 'pipe' });
    execFileSync('tar', ['-x'], { cwd: folder, input: archive });
    execSync('npm ci --prefer-offline --no-audit --no-fund', { cwd: folder, stdio: 'pipe' });
  } catch (error) {
    throw new Unavailable(
      `commit ${COMMIT} could not be built. Fetch the whole history, or set RELEASED_DIR to a built checkout. ${error.message}`,
    );
  }
  return folder;
}
