// What every thread of a ThreadPool runs: it loads the pool's module, says that it is ready, and answers each task.
import { type MessagePort, parentPort, workerData } from 'node:worker_threads';
import { largeBuffersOf } from './large-buffers.js';
import { lowerThreadPriority } from './priority.js';
import { captureOutcome, type ThreadOutcome } from './thread-outcome.js';

export interface ThreadSetup {
  /** The URL of a module whose default export runs one task. */
  readonly module: string;
  readonly niceness: number;
  readonly movesOutput: boolean;
}

/** `thrown` is an exception that was not expected. */
export type ThreadReply = ThreadOutcome<unknown> | { readonly thrown: unknown };

const port = parentPort as MessagePort;
const { module, niceness, movesOutput } = workerData as ThreadSetup;
lowerThreadPriority(niceness);
const { default: runTask }: { default(task: unknown): unknown } = await import(module);

port.on('message', async (task: unknown) => {
  try {
    const outcome = await captureOutcome(() => runTask(task));
    port.postMessage(outcome satisfies ThreadReply, movesOutput ? largeBuffersOf(outcome) : []);
  } catch (thrown) {
    port.postMessage({ thrown } satisfies ThreadReply);
  }
});
port.postMessage({ value: 'ready' } satisfies ThreadReply);
