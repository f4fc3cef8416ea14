import { pathToFileURL } from 'node:url';
import { Worker } from 'node:worker_threads';
import { builtFile } from '../../package-files.js';
import { addressSpaceLeft } from '../process-limits.js';
import { shortage, shortageIn } from './shortages.js';
import type { ThreadReply, ThreadSetup } from './thread-main.js';
import { unwrapOutcome } from './thread-outcome.js';

/** V8 ends the whole process if it cannot reserve a new thread's address space, so that is checked first. */
const THREAD_ADDRESS_SPACE = 2 ** 29;
const CODE_RANGE_MB = 64;

/** One worker thread, which does one thing at a time. Whatever ends it also rejects what it was doing. */
export class Thread {
  /** Resolves once the thread has gone and its memory is free. */
  readonly exited: Promise<void>;
  /** Resolves once it can take a task. */
  readonly ready: Promise<unknown>;
  stopped = false;
  private readonly worker: Worker;
  private awaited: { resolve(reply: ThreadReply): void; reject(error: unknown): void } | undefined;

  /** It throws, or `ready` rejects, if the system has no room for another thread. */
  constructor(setup: ThreadSetup) {
    if (addressSpaceLeft() < THREAD_ADDRESS_SPACE) throw new Error('the limit on address space is too low');
    // As a script and not a file, since a file cannot be loaded under an inherited --input-type.
    const main = JSON.stringify(pathToFileURL(builtFile('runtime/threads/thread-main.js')).href);
    this.worker = new Worker(`import(${main})`, {
      eval: true,
      workerData: setup,
      resourceLimits: { codeRangeSizeMb: CODE_RANGE_MB },
    });
    this.worker.on('message', (reply: ThreadReply) => this.awaited?.resolve(reply));
    this.worker.on('messageerror', (error) => this.stop(shortage('the output of a thread could not be read', error)));
    this.worker.on('error', (error) => this.stop(shortageIn(error) ?? error));
    this.exited = new Promise((resolve) => {
      this.worker.once('exit', (code) => {
        this.stop(new Error(`a thread exited with code ${code}`));
        resolve();
      });
    });
    this.ready = this.nextReply();
  }

  async run(task: unknown, transfer: readonly ArrayBuffer[]): Promise<unknown> {
    this.worker.postMessage(task, transfer);
    const reply = await this.nextReply();
    if (!('thrown' in reply)) return unwrapOutcome(reply);
    const lack = shortageIn(reply.thrown);
    // A module that failed to load stays failed for the life of its thread.
    if (lack !== undefined) this.stop(lack);
    throw lack ?? reply.thrown;
  }

  /** Ends the thread wherever it is. */
  stop(reason?: unknown): void {
    if (this.stopped) return;
    this.stopped = true;
    this.awaited?.reject(reason);
    void this.worker.terminate();
  }

  /** Only a thread that owes a reply keeps the process alive. */
  private async nextReply(): Promise<ThreadReply> {
    this.worker.ref();
    try {
      return await new Promise((resolve, reject) => {
        this.awaited = { resolve, reject };
      });
    } finally {
      this.awaited = undefined;
      if (!this.stopped) this.worker.unref();
    }
  }
}
