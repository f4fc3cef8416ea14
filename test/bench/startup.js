// What a new process pays before its first quote, against the released commit. The two take turns.
import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { median } from './support/load.js';
import { releasedFolder } from './support/released.js';

const ROUNDS = 11;
const FASTER = 3;
const QUOTE = 'quote --preset paper --mid-price 100 --variance 4 --inventory 3 --time 0'.split(' ');
const IMPORT =
  "const start = performance.now(); await import('./dist/index.js'); console.log(performance.now() - start)";

const node = (cwd, args) => execFileSync(process.execPath, args, { cwd, encoding: 'utf8' });

const MILLISECONDS = {
  '`volquote quote`, whole process': (folder) => {
    const start = performance.now();
    node(folder, ['dist/cli/main.js', ...QUOTE]);
    return performance.now() - start;
  },
  'importing the library': (folder) => Number(node(folder, ['--input-type=module', '--eval', IMPORT])),
};

export default function startup() {
  const folders = [join(import.meta.dirname, '../..'), releasedFolder()];
  return Object.entries(MILLISECONDS).flatMap(([name, measure]) => {
    const rounds = Array.from({ length: ROUNDS }, () => folders.map(measure));
    const [now, released] = folders.map((_, i) => median(rounds.map((round) => round[i])));
    const ratio = released / now;
    return [
      { name, value: now, unit: 'ms' },
      { name: '  released', value: released, unit: 'ms' },
      { name: '  faster by', value: ratio, unit: 'times', target: `at least ${FASTER}`, met: ratio >= FASTER },
    ];
  });
}
