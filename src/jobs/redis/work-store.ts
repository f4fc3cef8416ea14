import { deserialize, serialize } from 'node:v8';
import type { ThreadOutcome } from '../../runtime/threads/thread-outcome.js';
import type { KindName } from '../kinds/index.js';
import { decodeInput } from '../stored-job.js';
import type { RedisConnection } from './connection.js';
import { ADD_TASKS, POLL, REPORT } from './scripts.js';

/** One task of a running job. */
export interface Shard {
  readonly run: string;
  readonly kind: KindName;
  /** The same whenever the job's program asks for this task. */
  readonly name: string;
}

/** From 0 to 1 while a shard waits or runs, and undefined if its task is not stored. */
export type ShardProgress = number | 'done' | undefined;

/** Stands for a task that is the job's own request. A second copy of an upload might never find room in Redis. */
const THE_REQUEST = '';

/** The same stands for the request as a task's field `request`. */
function encodeTask(task: unknown, request: unknown): Buffer | typeof THE_REQUEST {
  if (task === request) return THE_REQUEST;
  return serialize(requestIn(task) === request ? { ...(task as object), request: THE_REQUEST } : task);
}

const requestIn = (task: unknown): unknown => (task as { request?: unknown } | undefined)?.request;

/** What a job needs in Redis until it ends. Tasks and outcomes are in V8's format, which keeps every bit. */
export class WorkStore {
  constructor(private readonly redis: RedisConnection) {}

  input(run: string): Promise<Buffer | null> {
    return this.field(run, 'input');
  }

  /** `request` is the job's resolved request, as its program was given it. */
  async addTasks(run: string, request: unknown, tasks: readonly { name: string; task: unknown }[]): Promise<void> {
    const pairs = tasks.flatMap(({ name, task }) => [name, encodeTask(task, request)]);
    await this.redis.script(ADD_TASKS, run, ...pairs);
  }

  /** Undefined once the shard has an outcome or its job has ended. */
  async task({ run, kind, name }: Shard): Promise<unknown> {
    const bytes = await this.field(run, `task:${name}`);
    if (bytes === null) return undefined;
    const task: object | undefined = bytes.length > THE_REQUEST.length ? deserialize(bytes) : undefined;
    if (task !== undefined && requestIn(task) !== THE_REQUEST) return task;
    const input = await this.input(run);
    if (input === null) return undefined;
    const request = decodeInput(input)[kind];
    return task === undefined ? request : { ...task, request };
  }

  async outcome(run: string, name: string): Promise<ThreadOutcome<unknown> | undefined> {
    const bytes = await this.field(run, `outcome:${name}`);
    return bytes === null ? undefined : deserialize(bytes);
  }

  /** Publishes the job's progress and reads that of its shards. Undefined if the job is no longer running. */
  async poll(run: string, progress: number, names: readonly string[]): Promise<ShardProgress[] | undefined> {
    const shards = await this.redis.script<(string | null)[] | null>(POLL, run, progress, ...names);
    return shards?.map((text) => (text === null || text === 'done' ? (text ?? undefined) : Number(text)));
  }

  /** Returns whether the shard is still wanted. */
  async reportProgress({ run, name }: Shard, progress: number): Promise<boolean> {
    return (await this.redis.script(REPORT, run, name, progress)) === 1;
  }

  /** Returns whether this outcome is the one that counts. */
  async reportOutcome({ run, name }: Shard, outcome: ThreadOutcome<unknown>): Promise<boolean> {
    return (await this.redis.script(REPORT, run, name, 'done', serialize(outcome))) === 1;
  }

  private field(run: string, field: string): Promise<Buffer | null> {
    return this.redis.call((client) => client.hgetBuffer(`${this.redis.prefix}:work:${run}`, field));
  }
}
