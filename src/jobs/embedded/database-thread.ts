import { resolve } from 'node:path';
import { Piscina } from 'piscina';
import { builtFile } from '../../package-files.js';
import { largeBuffersOf } from '../../runtime/threads/large-buffers.js';
import { unwrapOutcome } from '../../runtime/threads/thread-outcome.js';
import type { DatabaseCall } from './database-worker.js';
import type { JobDatabase } from './job-database.js';

/** Calls the database on its own thread, one call at a time and in order, so that a disk never holds up a quote. */
export class DatabaseThread {
  private readonly folder: string;
  private readonly pool = new Piscina({
    filename: builtFile('jobs/embedded/database-worker.js'),
    minThreads: 1,
    maxThreads: 1,
  });

  constructor(folder: string) {
    this.folder = resolve(folder);
  }

  async call<Method extends keyof JobDatabase>(
    method: Method,
    ...args: Parameters<JobDatabase[Method]>
  ): Promise<ReturnType<JobDatabase[Method]>> {
    const call: DatabaseCall = { folder: this.folder, method, args };
    return unwrapOutcome(await this.pool.run(call, { transferList: largeBuffersOf(args) }));
  }

  async close(): Promise<void> {
    await this.call('close').finally(() => this.pool.destroy());
  }
}
