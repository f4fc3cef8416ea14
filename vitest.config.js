import { dirname, join, resolve, sep } from 'node:path';
import { defineConfig } from 'vitest/config';

const [SOURCE, BUILT] = ['src', 'dist'].map((folder) => join(import.meta.dirname, folder) + sep);

/** Tests name the source and run its build, as worker threads must anyway. Vitest's own loader slows numerics severalfold. */
const builtSource = {
  name: 'built-source',
  enforce: 'pre',
  resolveId(specifier, importer) {
    const path = specifier.startsWith('.') && importer ? resolve(dirname(importer), specifier) : '';
    return path.startsWith(SOURCE) ? path.replace(SOURCE, BUILT) : null;
  },
};

// The timeouts only catch hangs: speed is measured by `npm run bench`.
const project = (name, options) => ({
  plugins: [builtSource],
  test: {
    name,
    setupFiles: ['test/support/clean-up.ts'],
    server: { deps: { external: [/\/dist\//] } },
    testTimeout: 400_000,
    hookTimeout: 400_000,
    ...options,
  },
});

export default defineConfig({
  test: {
    projects: [
      project('unit', {
        include: ['test/**/*.test.ts'],
        exclude: ['test/system/**', 'test/**/*.sweep.test.ts'],
        isolate: false,
        testTimeout: 180_000,
      }),
      project('accuracy', { include: ['test/**/*.sweep.test.ts'], isolate: false }),
      project('system', { include: ['test/system/**/*.test.ts'] }),
    ],
  },
});
