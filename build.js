// Builds dist/. A step runs only when the content of its inputs differs from its last successful run.
import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { chmodSync, cpSync, existsSync, mkdirSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';

process.chdir(import.meta.dirname);

const tool = (name, ...args) => execFileSync(join('node_modules', '.bin', name), args, { stdio: ['ignore', 2, 2] });

const filesUnder = (path) =>
  statSync(path).isDirectory()
    ? readdirSync(path)
        .sort()
        .flatMap((name) => filesUnder(join(path, name)))
    : [path];

function step(name, inputs, outputs, run) {
  const hash = createHash('sha256');
  for (const file of ['build.js', 'package.json', ...inputs.flatMap(filesUnder)]) {
    hash.update(file).update(readFileSync(file));
  }
  const digest = hash.digest('hex');
  const stamp = join('dist', '.stamps', name);
  if ([stamp, ...outputs].every(existsSync) && readFileSync(stamp, 'utf8') === digest) return;
  try {
    run();
  } catch (error) {
    console.error(`The ${name} build failed: ${error.message}`);
    process.exit(1);
  }
  writeFileSync(stamp, digest);
}

mkdirSync('dist/.stamps', { recursive: true });

const HEALTH_PROTO = join(dirname(createRequire(import.meta.url).resolve('grpc-health-check/package.json')), 'proto');

step(
  'contract',
  ['proto', 'buf.gen.yaml'],
  ['src/contract/generated', 'dist/contract.binpb', 'dist/health.binpb'],
  () => {
    tool('buf', 'generate');
    tool('buf', 'build', '--as-file-descriptor-set', '--output', 'dist/contract.binpb');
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

step('kernel', ['src/research/simulation/assembly'], ['dist/kernel.wasm'], () => {
  tool('asc', '--config', 'src/research/simulation/assembly/asconfig.json', '--outFile', 'dist/kernel.wasm');
});

step('typescript', ['src', 'tsconfig.json'], ['dist/index.js'], () => {
  cpSync('src/web/static', 'dist/web/static', { recursive: true });
  tool('tsc');
  chmodSync('dist/cli/main.js', 0o755);
});
