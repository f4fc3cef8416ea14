import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { createInterface } from 'node:readline';
import { builtFile } from '../../src/package-files.js';
import { httpClient, until } from './api.js';
import { tempFolder } from './files.js';

/** TEST_CLI runs the tests of processes against another build, such as the last release. */
export const CLI = process.env.TEST_CLI || builtFile('cli/main.js');
const CLEAN_ENV = Object.fromEntries(Object.entries(process.env).filter(([name]) => !name.startsWith('VOLQUOTE_')));

const children = new Set();
globalThis.cleanUps.push(() => {
  for (const child of children) child.kill('SIGKILL');
});

/** Runs a command of the built CLI to its end. */
export function runCli(args, { env, ...options } = {}) {
  return spawnSync(process.execPath, [CLI, ...args], {
    encoding: 'utf8',
    maxBuffer: 2 ** 28,
    timeout: 150_000,
    env: { ...CLEAN_ENV, ...env },
    ...options,
  });
}

/**
 * Starts `volquote serve` (or another `command`) on free ports, and resolves once it has logged `waitFor`. `program` is
 * what runs the CLI. Whatever is still running when the test file ends is killed.
 */
export async function startProcess(
  env = {},
  { command = 'serve', program = [process.execPath, CLI], waitFor = 'ready', cwd } = {},
) {
  // A busy test machine must not pass for overload.
  const defaults = {
    VOLQUOTE_HTTP_PORT: '0',
    VOLQUOTE_GRPC_PORT: '0',
    VOLQUOTE_DATA_DIR: tempFolder(),
    VOLQUOTE_MAX_EVENT_LOOP_DELAY: '3600',
  };
  const child = spawn(program[0], [...program.slice(1), command], { cwd, env: { ...CLEAN_ENV, ...defaults, ...env } });
  children.add(child);
  const logs = [];
  let stderr = '';
  let closed = false;
  createInterface({ input: child.stdout }).on('line', (line) => logs.push(JSON.parse(line)));
  child.stderr.on('data', (chunk) => {
    stderr += chunk;
  });
  const exited = once(child, 'close').then(([code, signal]) => {
    children.delete(child);
    closed = true;
    return code ?? signal;
  });
  const logged = (message) =>
    until(() => {
      const entry = logs.find(({ msg }) => msg === message);
      if (entry === undefined && closed) throw new Error(`${command} exited with ${child.exitCode}: ${stderr}`);
      return entry;
    });
  await logged(waitFor);
  const { http: httpUrl, grpc: grpcAddress } = await logged('listening');
  return {
    child,
    logs,
    logged,
    httpUrl,
    grpcAddress,
    http: httpClient(httpUrl),
    stderr: () => stderr,
    /** Resolves to the exit code, or to the signal that ended the process. */
    stop(signal = 'SIGTERM') {
      child.kill(signal);
      return exited;
    },
  };
}
