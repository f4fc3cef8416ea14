// node scripts/lint-imports.js [PROJECT]. Fails unless imports in src/ point down the layers and no siblings are in a loop.
import { cruise } from 'dependency-cruiser';

/** For a folder, its parts from the top down. Parts on one line may import each other, in one direction. */
const LAYERS = {
  src: [
    'index.ts engine.ts cli client web',
    'transport',
    'service',
    'jobs report',
    'requests',
    'runtime',
    'contract',
    'research',
    'quoting',
    'models',
    'numerics',
    'errors.ts package-files.ts',
  ],
  'src/research': ['backtest', 'calibration', 'replay', 'simulation', 'market-data', 'executor.ts'],
};
const MOST_FILES = 22;

process.chdir(process.argv[2] ?? `${import.meta.dirname}/..`);
// The cruiser cannot load TypeScript 7, and swc also keeps the imports of types.
const { output } = await cruise(['src'], { parser: 'swc', includeOnly: '^src/', doNotFollow: '/generated/' });
const modules = output.modules.filter(({ source }) => !source.includes('/generated/'));
const problems = new Set();

function depthOf(folder, part) {
  const depth = LAYERS[folder].findIndex((line) => line.split(' ').includes(part));
  if (depth < 0) problems.add(`${folder}/${part} has no layer in scripts/lint-imports.js`);
  return depth;
}

/** An import joins the two siblings at which its paths part. Each link keeps one import as its example. */
const links = new Map();
for (const { source, dependencies } of modules) {
  for (const { resolved } of dependencies) {
    const [from, to] = [source.split('/'), resolved.split('/')];
    const fork = from.findIndex((part, i) => part !== to[i]);
    const folder = from.slice(0, fork).join('/');
    const example = `${source} imports ${resolved}`;
    if (folder in LAYERS && depthOf(folder, from[fork]) > depthOf(folder, to[fork])) problems.add(`upward: ${example}`);
    const sibling = `${folder}/${from[fork]}`;
    links.set(sibling, (links.get(sibling) ?? new Map()).set(`${folder}/${to[fork]}`, example));
  }
}

const visited = new Set();
function findLoops(sibling, trail) {
  const start = trail.findIndex((step) => step.sibling === sibling);
  if (start >= 0) problems.add(['loop:', ...trail.slice(start).map(({ example }) => example)].join('\n  '));
  if (visited.has(sibling)) return;
  visited.add(sibling);
  for (const [next, example] of links.get(sibling) ?? []) findLoops(next, [...trail, { sibling, example }]);
}
for (const sibling of links.keys()) findLoops(sibling, []);

const folders = modules.map(({ source }) => source.slice(0, source.lastIndexOf('/')));
for (const folder of new Set(folders)) {
  const files = folders.filter((other) => other === folder).length;
  if (files > MOST_FILES) problems.add(`${folder} has ${files} files side by side: give it rooms`);
}

for (const problem of problems) console.error(problem);
process.exitCode = problems.size > 0 ? 1 : 0;
