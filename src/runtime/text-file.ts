import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import type * as Yaml from 'yaml';
import { messageOf, VolquoteError } from '../errors.js';

/** The text of a file in UTF-8, or in UTF-16 with a byte-order mark. A path of 0 is standard input. */
export function readText(path: string | 0): string {
  const bytes = readFileSync(path);
  const mark = bytes.length >= 2 ? bytes.readUInt16BE(0) : 0;
  const encoding = mark === 0xfffe ? 'utf-16le' : mark === 0xfeff ? 'utf-16be' : 'utf-8';
  try {
    if (encoding === 'utf-8' && bytes.includes(0)) throw new Error('a NUL byte');
    return new TextDecoder(encoding, { fatal: true }).decode(bytes);
  } catch (cause) {
    throw new Error('it is not UTF-8 text, or UTF-16 with a byte-order mark; save it as UTF-8', { cause });
  }
}

/** To YAML a `//` or `/*` comment is text, which would be read as part of a name or give a baffling error. */
function refuseJsonComment(text: string): void {
  const looksLikeJson = /^\s*(\/[/*]|\{\s*(["}]|\/[/*]))/.test(text);
  if (!looksLikeJson) return;
  // Strings and YAML's comments are matched first, so that a slash within them is passed over.
  for (const { 0: token, index } of text.matchAll(/"(?:[^"\\\n]|\\.)*"|'[^'\n]*'|#.*|(?<![a-z]:)\/[/*]/g)) {
    if (!token.startsWith('/')) continue;
    const line = text.slice(0, index).split('\n').length;
    throw new Error(`line ${line} has a comment, which JSON does not allow; remove it, or start it with # as in YAML`);
  }
}

/** The data in a JSON or YAML file. A repeated key is an error in both. */
export function readDataFile(path: string | 0, reason: string): unknown {
  // The parser takes longer to load than all the rest of a quote, so it waits until there is a file.
  const { parseDocument }: typeof Yaml = createRequire(import.meta.url)('yaml');
  try {
    // JSON is YAML, so one parser reads both and gives the line of a fault.
    const text = readText(path).replace(/\r\n?/g, '\n');
    if (text.startsWith('```')) throw new Error('line 1 is a Markdown fence; remove the lines that start with ```');
    refuseJsonComment(text);
    const document = parseDocument(text, { merge: true, stringKeys: true });
    const [problem] = [...document.errors, ...document.warnings];
    const spaced = text.split('\n').findIndex((line) => /^ *([\w"]+:)?\u00a0/.test(line));
    if (problem !== undefined && spaced >= 0)
      throw new Error(`line ${spaced + 1} has a no-break space; type a plain one`);
    if (problem !== undefined) throw new Error(problem.message.split('\n')[0].replace(/:$/, ''));
    return document.toJS();
  } catch (cause) {
    const message = `${path === 0 ? 'standard input' : path} cannot be read: ${messageOf(cause)}`;
    throw new VolquoteError({ status: 'INVALID_ARGUMENT', reason, message }, { cause });
  }
}
