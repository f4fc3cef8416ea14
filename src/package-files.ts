import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';

/** The path of a built file, such as `kernel.wasm`. It is the same whether the caller runs from src/ or dist/. */
export function builtFile(name: string): string {
  return fileURLToPath(new URL(`../dist/${name}`, import.meta.url));
}

export function packageVersion(): string {
  const manifest: { version: string } = JSON.parse(readFileSync(new URL('../package.json', import.meta.url), 'utf8'));
  return manifest.version;
}
