import { accessSync, closeSync, constants, openSync, rmSync, statSync } from 'node:fs';
import { resolve } from 'node:path';
import { fieldError, messageOf } from '../errors.js';

/** Throws unless the file can be written. It leaves the file, or the lack of one, as it was. */
export function checkWritable(flag: string, path: string): void {
  try {
    const stats = statSync(path, { throwIfNoEntry: false });
    if (stats?.isDirectory()) throw new Error(`${path} is a folder`);
    if (stats !== undefined) accessSync(path, constants.W_OK);
    else {
      closeSync(openSync(path, 'wx'));
      rmSync(path);
    }
  } catch (error) {
    throw unwritable(flag, error);
  }
}

export function unwritable(flag: string, cause: unknown): Error {
  return fieldError([{ field: flag, description: `cannot be written: ${messageOf(cause)}` }], 'UNWRITABLE_OUTPUT');
}

function identityOf(path: string): string {
  const stats = statSync(path, { throwIfNoEntry: false, bigint: true });
  return stats === undefined ? resolve(path) : `${stats.dev}:${stats.ino}`;
}

/**
 * Refuses, before any work, an output that cannot be written or that would replace another of the command's files.
 * `outputs` and `inputs` name flags.
 */
export function checkOutputFiles(
  values: Record<string, unknown>,
  outputs: readonly string[],
  inputs: readonly string[],
): void {
  const given = (names: readonly string[]): string[] => names.filter((name) => typeof values[name] === 'string');
  for (const name of given(outputs)) checkWritable(`--${name}`, String(values[name]));
  for (const name of given(outputs)) {
    const identity = identityOf(String(values[name]));
    const isSame = (path: unknown): boolean => typeof path === 'string' && identityOf(path) === identity;
    const same = [...inputs, ...outputs].find((other) => other !== name && [values[other]].flat().some(isSame));
    if (same) throw fieldError([{ field: `--${name}`, description: `must not be the same file as --${same}` }]);
  }
}
