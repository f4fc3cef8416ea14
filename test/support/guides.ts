import { readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { expect } from 'vitest';
import { tempFolder } from './files.js';
import { CLI } from './process.js';
import { freePort } from './redis.js';
import { ROOT, run } from './shell.js';

const END_OF_BLOCK = '\n-- end of block --\n';

export const guideNamed = (name) => readFileSync(join(ROOT, 'docs/guides', `${name}.md`), 'utf8');

/** The contents of a page's code blocks in one language. */
export function blocksOf(page, language) {
  return [...page.matchAll(new RegExp(`\`\`\`${language}\n(.*?)\`\`\``, 'gs'))].map(([, block]) => block);
}

/**
 * Runs a guide's `sh` blocks in one shell, in an empty folder, and checks that they print each of its `text` blocks.
 * A free port stands for 8080. `outputs` has what each block printed.
 */
export async function followGuide(guide, { cwd = tempFolder() } = {}) {
  const [bin, port] = [tempFolder(), await freePort()];
  writeFileSync(join(bin, 'volquote'), `#!/bin/sh\nexec "${process.execPath}" "${CLI}" "$@"\n`, { mode: 0o755 });
  // Debian's Python is the one that has its packages.
  symlinkSync('/usr/bin/python3', join(bin, 'python3'));
  const commands = blocksOf(guide, 'sh').join(`printf %s '${END_OF_BLOCK}'\n`);
  const script = `trap 'kill $(jobs -p) 2>/dev/null || true; wait' EXIT\n${commands.replaceAll(':8080', `:${port}`)}`;
  const env = {
    PATH: `${bin}${delimiter}${process.env.PATH}`,
    VOLQUOTE_HTTP_PORT: String(port),
    VOLQUOTE_GRPC_PORT: '0',
    VOLQUOTE_LOG_LEVEL: 'silent',
  };
  const outputs = (await run('bash', ['-ec', script], { cwd, env, timeout: 300_000 })).split(END_OF_BLOCK);
  const output = outputs.join('');
  for (const block of blocksOf(guide, 'text')) expect(output).toContain(block.trimEnd());
  return { cwd, output, outputs };
}
