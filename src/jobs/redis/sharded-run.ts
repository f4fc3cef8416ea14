import { unwrapOutcome } from '../../runtime/threads/thread-outcome.js';
import type { KindName } from '../kinds/index.js';
import { outlast, pauseToPoll } from './waiting.js';
import type { WorkQueue } from './work-queue.js';
import type { Shard, WorkStore } from './work-store.js';

/** Shards without an outcome are queued again this often, in case Redis has lost its last writes. */
const REQUEUE_MS = 10_000;

/** What the workers of one release share. */
export interface ShardExchange {
  readonly release: string;
  readonly work: WorkStore;
  readonly shards: WorkQueue<Shard>;
}

interface Pending {
  readonly index: number;
  readonly name: string;
  readonly task: unknown;
}

/** The executor of one job on the workers. After a crash, the next one finds the shards that have finished. */
export class ShardedRun {
  private stages = 0;
  /** The part of the job that earlier stages did. */
  private done = 0;

  constructor(
    private readonly exchange: ShardExchange,
    private readonly run: string,
    private readonly kind: KindName,
    private readonly request: unknown,
    private readonly signal: AbortSignal,
  ) {}

  /** Rejects when a task fails, the job is ended elsewhere or the signal aborts. */
  async execute(tasks: readonly unknown[], share: number): Promise<unknown[]> {
    const { run, signal, exchange } = this;
    // Another release may split a job in another way, so it must not find these shards.
    const stage = `${exchange.release}-${this.stages++}`;
    const outputs: unknown[] = new Array(tasks.length);
    const startedAt = performance.now();
    let pending = tasks.map((task, index): Pending => ({ index, name: `${stage}-${index}`, task }));
    let queuedAt = -Infinity;
    let progress = this.done;
    while (pending.length > 0) {
      const names = pending.map(({ name }) => name);
      const states = await outlast(() => exchange.work.poll(run, progress, names), signal);
      if (states === undefined) throw new Error('the job is no longer running');
      const unstored = pending.filter((_, i) => states[i] === undefined);
      const waiting: Pending[] = [];
      for (const [i, shard] of pending.entries()) {
        const outcome = states[i] === 'done' && (await outlast(() => exchange.work.outcome(run, shard.name), signal));
        if (outcome) outputs[shard.index] = unwrapOutcome(outcome);
        else waiting.push(shard);
      }
      pending = waiting;
      if (pending.length === 0) break;
      if (unstored.length > 0 || performance.now() - queuedAt > REQUEUE_MS) {
        await outlast(() => this.enqueue(unstored, waiting), signal);
        queuedAt = performance.now();
      }
      const partial = states.reduce<number>((sum, state) => sum + (typeof state === 'number' ? state : 0), 0);
      progress = Math.min(1, this.done + (share * (tasks.length - pending.length + partial)) / tasks.length);
      await pauseToPoll(startedAt, signal);
    }
    this.done = Math.min(1, this.done + share);
    return outputs;
  }

  /**
   * A job has one shard at each priority from the front of the queue on, so jobs take turns: a short one does not wait
   * for a long one to end, and the last shards of a long one do not wait for short ones to stop coming.
   */
  private async enqueue(unstored: readonly Pending[], pending: readonly Pending[]): Promise<void> {
    const { run, kind, request, exchange } = this;
    await exchange.work.addTasks(run, request, unstored);
    const front = await exchange.shards.frontPriority();
    await exchange.shards.add(
      pending.map(({ name }, turn) => ({ id: `${run}-${name}`, data: { run, kind, name }, priority: front + turn })),
    );
  }
}
