import { resolve } from 'node:path';
import { builtFile } from '../../package-files.js';
import { largeBuffersOf } from '../../runtime/threads/large-buffers.js';
import { NICENESS } from '../../runtime/threads/priority.js';
import { ThreadPool } from '../../runtime/threads/thread-pool.js';
import type { DatabaseCall } from './database-worker.js';
import type { JobDatabase } from './job-database.js';

/** Calls the database on its own thread, one call at a time and in order, so that a disk never holds up a quote. */
export class DatabaseThread {
  private readonly folder: string;
  private readonly pool = new ThreadPool<DatabaseCall, unknown>({
    name: 'job store',
    file: builtFile('jobs/embedded/database-worker.js'),
    threads: 1,
    niceness: NICENESS.store,
    movesOutput: true,
  });

  constructor(folder: string) {
    this.folder = resolve(folder);
  }

  async call<Method extends keyof JobDatabase>(
    method: Method,
    ...args: Parameters<JobDatabase[Method]>
  ): Promise<ReturnType<JobDatabase[Method]>> {
    const call: DatabaseCall = { folder: this.folder, method, args };
    return (await this.pool.run(call, { transfer: largeBuffersOf(args) })) as ReturnType<JobDatabase[Method]>;
  }

  async close(): Promise<void> {
    await this.call('close').finally(() => this.pool.close());
  }
}
