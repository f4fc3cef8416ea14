// Builds dist/. A step runs only when the content of its inputs differs from its last successful run.
import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import {
  chmodSync,
  cpSync,
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  rmSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join, resolve } from 'node:path';

process.chdir(import.meta.dirname);

const PACKAGES = { asc: 'assemblyscript', buf: '@bufbuild/buf', tsc: 'typescript' };

/** Runs a package's own script with this Node, since the shims in node_modules/.bin need a shell on Windows. */
function tool(name, ...args) {
  const folder = join('node_modules', PACKAGES[name]);
  const { bin } = JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8'));
  execFileSync(process.execPath, [join(folder, bin[name]), ...args], { stdio: ['ignore', 2, 2] });
}

const filesUnder = (path) =>
  statSync(path).isDirectory()
    ? readdirSync(path)
        .sort()
        .flatMap((name) => filesUnder(join(path, name)))
    : [path];

async function step(name, inputs, outputs, run) {
  const hash = createHash('sha256');
  for (const file of ['build.js', 'package.json', ...inputs.flatMap(filesUnder)]) {
    hash.update(file).update(readFileSync(file));
  }
  const digest = hash.digest('hex');
  const stamp = join('dist', '.stamps', name);
  if ([stamp, ...outputs].every(existsSync) && readFileSync(stamp, 'utf8') === digest) return;
  try {
    await run();
  } catch (error) {
    console.error(`The ${name} build failed: ${error.message}`);
    process.exit(1);
  }
  writeFileSync(stamp, digest);
}

mkdirSync('dist/.stamps', { recursive: true });

const HEALTH_PROTO = join(dirname(createRequire(import.meta.url).resolve('grpc-health-check/package.json')), 'proto');

await step(
  'contract',
  ['proto', 'buf.gen.yaml', 'scripts/describe-contract.js', 'scripts/later-lists.js'],
  ['src/contract/generated', 'dist/contract.binpb', 'dist/contract.json', 'dist/health.binpb'],
  async () => {
    tool('buf', 'generate');
    const { makeLaterListsOptional } = await import('./scripts/later-lists.js');
    makeLaterListsOptional('src/contract/generated/volquote/v1');
    tool('buf', 'build', '--as-file-descriptor-set', '--output', 'dist/contract.binpb');
    const { describeContract } = await import('./scripts/describe-contract.js');
    writeFileSync('dist/contract.json', JSON.stringify(describeContract(readFileSync('dist/contract.binpb'))));
    tool(
      'buf',
      'build',
      HEALTH_PROTO,
      '--config',
      '{"version":"v2"}',
      '--as-file-descriptor-set',
      '--output',
      'dist/health.binpb',
    );
  },
);

/** Each WebAssembly module, with the folder of its AssemblyScript. */
const KERNELS = {
  kernel: 'src/research/simulation/assembly',
  'exact-stock': 'src/models/stock/exact/assembly',
  'exact-option': 'src/models/options/exact/assembly',
};

for (const [name, folder] of Object.entries(KERNELS)) {
  await step(name, [folder, 'src/numerics/assembly'], [`dist/${name}.wasm`], () => {
    tool('asc', '--config', `${folder}/asconfig.json`, '--outFile', `dist/${name}.wasm`);
  });
}

/** Node takes about a millisecond to load each module, so an entry's own modules are joined into a few files. */
async function bundle(entries, shared = []) {
  const { build } = await import('rolldown');
  await build({
    input: Object.fromEntries(entries.map((entry) => [entry, `dist/${entry}.js`])),
    external: [/^(?!dist\/)[@a-z][^:]|^node:/, ...shared.map((module) => resolve(`dist/${module}.js`))],
    platform: 'node',
    output: { dir: 'dist', chunkFileNames: 'chunks/[name]-[hash].js' },
  });
}

await step('typescript', ['src', 'tsconfig.json'], ['dist/index.js'], async () => {
  // What a moved or deleted source left behind would be packed.
  for (const entry of readdirSync('dist', { withFileTypes: true })) {
    const isCompiled = entry.isDirectory() ? !/^(\.stamps|validators)$/.test(entry.name) : /\.[jt]s$/.test(entry.name);
    if (isCompiled) rmSync(join('dist', entry.name), { recursive: true });
  }
  cpSync('src/web/static', 'dist/web/static', { recursive: true });
  tool('tsc');
  // Joined together, the library and the client share one error class.
  await bundle(['index', 'client/index', 'errors']);
  await bundle(['cli/main']);
  // A thread must throw the error class that thread-main.js knows.
  await bundle(['jobs/task-worker', 'jobs/intake/intake-worker', 'runtime/threads/solve-worker'], ['errors']);
  chmodSync('dist/cli/main.js', 0o755);
});

await step('validators', ['src/contract', 'dist/contract.json'], ['dist/validators'], async () => {
  const { messageNamed, RPCS } = await import('./dist/contract/descriptors.js');
  const { validatorSource } = await import('./dist/contract/validator-source.js');
  rmSync('dist/validators', { recursive: true, force: true });
  mkdirSync('dist/validators');
  for (const message of new Set([...RPCS.map(({ input }) => input), messageNamed('Preset')])) {
    writeFileSync(`dist/validators/${message.name}.cjs`, validatorSource(message));
  }
});
