import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';

// By the package's own name, since this module runs from src/, from dist/ and from within bundles.
const MANIFEST = createRequire(import.meta.url).resolve('volquote/package.json');

/** The path of a built file, such as `kernel.wasm`. */
export function builtFile(name: string): string {
  return join(MANIFEST, '../dist', name);
}

export function packageVersion(): string {
  const manifest: { version: string } = JSON.parse(readFileSync(MANIFEST, 'utf8'));
  return manifest.version;
}
