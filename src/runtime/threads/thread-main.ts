// What every thread of a ThreadPool runs: it loads the pool's module, says that it is ready, and answers each task.
import { createRequire } from 'node:module';
import { pathToFileURL } from 'node:url';
import { type MessagePort, parentPort, workerData } from 'node:worker_threads';
import { largeBuffersOf } from './large-buffers.js';
import { lowerThreadPriority } from './priority.js';
import { captureOutcome, type ThreadOutcome } from './thread-outcome.js';

export interface ThreadSetup {
  /** The path of a module whose default export runs one task. */
  readonly file: string;
  readonly niceness: number;
  readonly movesOutput: boolean;
}

/** `thrown` is an exception that was not expected. */
export type ThreadReply = ThreadOutcome<unknown> | { readonly thrown: unknown };

/** `require` reads one file at a time. `import` opens hundreds at once, which a low limit on files does not allow. */
async function load(file: string): Promise<{ default(task: unknown): unknown }> {
  try {
    return createRequire(import.meta.url)(file);
  } catch (error) {
    if (!(error as NodeJS.ErrnoException).code?.startsWith('ERR_REQUIRE_')) throw error;
    return import(pathToFileURL(file).href);
  }
}

const port = parentPort as MessagePort;
const { file, niceness, movesOutput } = workerData as ThreadSetup;
lowerThreadPriority(niceness);
const { default: runTask } = await load(file);

port.on('message', async (task: unknown) => {
  try {
    const outcome = await captureOutcome(() => runTask(task));
    port.postMessage(outcome satisfies ThreadReply, movesOutput ? largeBuffersOf(outcome) : []);
  } catch (thrown) {
    port.postMessage({ thrown } satisfies ThreadReply);
  }
});
port.postMessage({ value: 'ready' } satisfies ThreadReply);
