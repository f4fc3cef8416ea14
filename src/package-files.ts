import { fileURLToPath } from 'node:url';

/** The path of a built file, such as `kernel.wasm`. It is the same whether the caller runs from src/ or dist/. */
export function builtFile(name: string): string {
  return fileURLToPath(new URL(`../dist/${name}`, import.meta.url));
}
