import { messageOf, VolquoteError } from '../../errors.js';
import { storeUnavailable } from '../job-backend.js';
import { JobDatabase } from './job-database.js';

export interface DatabaseCall {
  readonly folder: string;
  readonly method: keyof JobDatabase;
  readonly args: unknown[];
}

let database: JobDatabase | undefined;

/** Calls one method. The database opens on first use, and again after a failed opening. */
export default function callDatabase({ folder, method, args }: DatabaseCall): unknown {
  try {
    return method === 'close' ? database?.close() : call(folder, method, args);
  } catch (error) {
    throw explain(error, folder);
  }
}

function call(folder: string, method: keyof JobDatabase, args: unknown[], mayReopen = true): unknown {
  database ??= new JobDatabase(folder);
  try {
    return Reflect.apply(database[method], database, args);
  } catch (error) {
    // A file that was read-only when it was opened stays so until it is opened again.
    if (!mayReopen || (error as { code?: string }).code !== 'SQLITE_READONLY') throw error;
    database.close();
    database = undefined;
    return call(folder, method, args, false);
  }
}

function explain(error: unknown, folder: string): VolquoteError {
  if (error instanceof VolquoteError) return error;
  const message = messageOf(error);
  if (!/database is locked/.test(message)) {
    return storeUnavailable(`the job store in the data folder ${folder} is full, unwritable or unreadable: ${message}`);
  }
  return new VolquoteError({
    status: 'UNAVAILABLE',
    reason: 'DATA_DIR_IN_USE',
    message: `the data folder ${folder} is in use by another volquote process; give each its own VOLQUOTE_DATA_DIR, or share jobs through VOLQUOTE_REDIS_URL`,
  });
}
