import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { describe } from 'vitest';
import { ROOT } from './shell.js';

const FOLDER = process.env.TEST_DATA_DIR ?? join(ROOT, '../shared');

/** A path in the folder of third-party data, such as `market-data/taq-xxx/trades.csv`. */
export const sharedPath = (...parts) => join(FOLDER, ...parts);

/** `describe` for tests that need these paths. Without them it says where to get them: a skip, or under CI a failure. */
export function describeWithData(name, paths, body) {
  const missing = paths.filter((path) => !existsSync(sharedPath(path)));
  const problem = `"${name}" needs ${missing.join(', ')} in ${FOLDER}. docs/reference/test-data.md says where to get it.`;
  if (missing.length > 0 && process.env.CI) throw new Error(problem);
  if (missing.length > 0) console.warn(`Skipped: ${problem}`);
  describe.runIf(missing.length === 0)(name, body);
}
