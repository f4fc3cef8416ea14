import { readFileSync, writeFileSync } from 'node:fs';
import { getPriority } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { pathToFileURL } from 'node:url';
import { expect, onTestFinished, test, vi } from 'vitest';
import { builtFile } from '../../../src/package-files.js';
import { lowerThreadPriority } from '../../../src/runtime/threads/priority.js';
import { ThreadPool } from '../../../src/runtime/threads/thread-pool.js';
import { until } from '../../support/api.js';
import { tempFolder } from '../../support/files.js';

const TASKS = `
  import { getPriority } from 'node:os';
  import { threadId } from 'node:worker_threads';
  import { VolquoteError } from '${pathToFileURL(builtFile('errors.js'))}';
  const tasks = {
    id: () => threadId,
    priority: () => getPriority(),
    spin() { for (;;); },
    hoard() { for (const kept = []; ; ) if (kept.length < 200) kept.push(new Uint8Array(2 ** 22).fill(1)); },
    exit: () => process.exit(3),
    bug: () => null.field,
    allocate: () => new ArrayBuffer(2 ** 50),
    refuse() { throw new VolquoteError({ status: 'OUT_OF_RANGE', reason: 'NO', message: 'no' }); },
  };
  export default (name) => tasks[name]();`;

function openPool(options = {}, source = TASKS) {
  const file = join(tempFolder(), 'tasks.mjs');
  writeFileSync(file, source);
  const pool = new ThreadPool({ name: 'task', file, threads: 1, niceness: 0, idleMs: 60_000, ...options });
  onTestFinished(() => pool.close());
  return { pool, file };
}

test('errors keep their kind and their thread, and a dead thread is replaced for the tasks behind it', async () => {
  const { pool } = openPool();
  const first = await pool.run('id');
  await expect(pool.run('refuse')).rejects.toMatchObject({ name: 'VolquoteError', reason: 'NO' });
  await expect(pool.run('bug')).rejects.toThrow(TypeError);
  expect(await pool.run('id')).toBe(first);
  const [died, next] = await Promise.allSettled([pool.run('exit'), pool.run('id')]);
  expect(died.reason.message).toContain('code 3');
  expect(next.value).toBeGreaterThan(first);
  await expect(pool.run('allocate')).rejects.toMatchObject({ status: 'UNAVAILABLE', reason: 'OUT_OF_RESOURCES' });
});

test('a thread that cannot start fails every waiting task, and the pool works once one can', async () => {
  const { pool, file } = openPool({ threads: 2 }, `throw new Error('EMFILE: too many open files')`);
  const outcomes = await Promise.allSettled(['id', 'id', 'id'].map((task) => pool.run(task)));
  expect(outcomes.map(({ reason }) => reason.reason)).toEqual(Array(3).fill('OUT_OF_RESOURCES'));
  writeFileSync(file, TASKS);
  expect(await pool.run('id')).toBeGreaterThan(0);
});

test('a patient task outlasts a thread that cannot start', async () => {
  const failsOnce = `
    import { writeFileSync } from 'node:fs';
    writeFileSync(new URL(import.meta.url), "export default () => 'done'");
    throw new Error('EMFILE');`;
  expect(await openPool({ patienceMs: 150_000 }, failsOnce).pool.run('id')).toBe('done');
});

/** A pool whose threads note each task in a file, and answer with all the tasks that they have run. */
function openNotingPool(options) {
  const notes = join(tempFolder(), 'notes');
  writeFileSync(notes, '');
  const source = `
    import { appendFileSync } from 'node:fs';
    const seen = [];
    export default (task) => {
      appendFileSync(${JSON.stringify(notes)}, task + ' ');
      if (task === 'starve') throw new Error('EMFILE');
      seen.push(task);
      return seen;
    };`;
  return { ...openPool(options, source), noted: () => readFileSync(notes, 'utf8').trim() };
}

test('a rehearsed thread takes the first task, and its replacement waits past the idle time', async () => {
  const { pool, noted } = openNotingPool({ threads: 2, idleMs: 1 });
  pool.standBy('rehearse');
  expect(await pool.run('first')).toEqual(['rehearse', 'first']);
  await until(() => noted() === 'rehearse first rehearse', 20_000);
  await sleep(100);
  expect(await pool.run('second')).toEqual(['rehearse', 'second']);
  expect(noted()).toMatch(/^rehearse first rehearse second/);
});

test('a rehearsal that fails is not tried again, and a task still gets a thread', async () => {
  const { pool, noted } = openNotingPool({ patienceMs: 150_000 });
  pool.standBy('starve');
  expect(await pool.run('first')).toEqual(['first']);
  expect(noted()).toBe('starve first');
});

test.each([
  ['spin', { maxSeconds: 0.05 }, 'TIME_LIMIT'],
  ['hoard', { maxMemoryMb: 32 }, 'MEMORY_LIMIT'],
])('a task that would %s for ever is stopped at %j', async (task, bounds, reason) => {
  await expect(openPool(bounds).pool.run(task)).rejects.toMatchObject({ status: 'RESOURCE_EXHAUSTED', reason });
});

test('a task is stopped before the process fills its container', async () => {
  const limit = vi.spyOn(process, 'constrainedMemory').mockReturnValue(process.memoryUsage.rss());
  onTestFinished(() => limit.mockRestore());
  await expect(openPool().pool.run('hoard')).rejects.toMatchObject({ reason: 'OUT_OF_RESOURCES' });
});

test('an abort frees the thread or the place of its own task, and closing fails the rest', async () => {
  const { pool } = openPool();
  await pool.run('id');
  const [running, waiting] = [new AbortController(), new AbortController()];
  const tasks = [
    pool.run('spin', running),
    pool.run('spin', waiting),
    pool.run('id'),
    pool.run('spin'),
    pool.run('id'),
  ];
  const outcomes = Promise.allSettled(tasks);
  waiting.abort('waiting');
  running.abort('running');
  await tasks[2];
  await pool.close();
  const closed = { reason: { reason: 'SHUTTING_DOWN' } };
  expect(await outcomes).toMatchObject([{ reason: 'running' }, { reason: 'waiting' }, {}, closed, closed]);
});

test.runIf(process.platform === 'linux')('a thread lowers its own priority alone', async () => {
  const before = getPriority();
  expect(await openPool({ niceness: 5 }).pool.run('priority')).toBe(Math.min(19, before + 5));
  expect(getPriority()).toBe(before);
});

test.each(['darwin', 'win32'])('on %s, where a priority is the whole process’s, it is left alone', (platform) => {
  const before = getPriority();
  lowerThreadPriority(5, platform);
  expect(getPriority()).toBe(before);
});
