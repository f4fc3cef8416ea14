import { messageOf } from '../../errors.js';
import { shuttingDown } from '../load-gate.js';
import { watchMemory } from './memory-watch.js';
import { isShortage, overBound, shortage } from './shortages.js';
import { Thread } from './thread.js';

/** How long after a thread has failed to start another is tried. */
const RETRY_MS = 500;

export interface PoolOptions {
  /** What one task is called in errors, such as `solve`. */
  readonly name: string;
  /** The path of a module whose default export runs one task. */
  readonly file: string;
  readonly threads: number;
  /** One of `NICENESS`. */
  readonly niceness: number;
  /** A thread that has been idle this long ends. Without it, threads hold state: they stay, and are never stopped. */
  readonly idleMs?: number;
  /** Whether the large buffers of an output are moved out of its thread, which must then have no further use for them. */
  readonly movesOutput?: boolean;
  /** How long a task waits while no thread can be started. By default it fails at once. */
  readonly patienceMs?: number;
  /** The bounds of one task, past which its thread is ended. */
  readonly maxSeconds?: number;
  readonly maxMemoryMb?: number;
}

export interface RunOptions {
  /** An abort ends the task's thread wherever it is. */
  readonly signal?: AbortSignal;
  /** Buffers that are moved to the thread. */
  readonly transfer?: readonly ArrayBuffer[];
}

interface Ticket {
  readonly task: unknown;
  readonly transfer: readonly ArrayBuffer[];
  readonly queuedAt: number;
  thread?: Thread;
  resolve(output: unknown): void;
  reject(error: unknown): void;
}

async function rehearse(thread: Thread, task: unknown): Promise<void> {
  try {
    await thread.run(task, []);
  } catch (error) {
    thread.stop(error);
    throw error;
  }
}

/**
 * Worker threads that start when needed and take tasks in order. Every task settles: a thread that cannot start, dies or
 * passes a bound fails its task, and never the process. A VolquoteError thrown on a thread arrives as one.
 */
export class ThreadPool<Task, Output> {
  private readonly waiting: Ticket[] = [];
  /** Every thread that has not exited. */
  private readonly threads = new Set<Thread>();
  /** With the timer that ends each. The last to become idle is used first, so that spare threads do end. */
  private readonly idle = new Map<Thread, NodeJS.Timeout | undefined>();
  private starting = 0;
  private busy = 0;
  private retry: NodeJS.Timeout | undefined;
  private closed = false;
  private standby: { readonly rehearsal: Task } | undefined;

  constructor(private readonly options: PoolOptions) {}

  async run(task: Task, { signal, transfer = [] }: RunOptions = {}): Promise<Output> {
    if (this.closed) throw shuttingDown();
    signal?.throwIfAborted();
    let abort = (): void => undefined;
    try {
      return await new Promise<Output>((resolve, reject) => {
        const ticket: Ticket = { task, transfer, queuedAt: performance.now(), resolve, reject };
        abort = (): void => {
          ticket.thread?.stop(signal?.reason);
          this.refuse((other) => other === ticket, signal?.reason);
        };
        signal?.addEventListener('abort', abort);
        this.waiting.push(ticket);
        this.dispatch();
      });
    } finally {
      signal?.removeEventListener('abort', abort);
    }
  }

  /**
   * From now on, has a thread ready before a task needs one. It runs `rehearsal` to compile its code, and then waits
   * however long. Once used it ends like any other, which frees its memory, and a fresh one takes its place.
   */
  standBy(rehearsal: Task): void {
    this.standby = { rehearsal };
    this.startStandby();
  }

  /** Fails every task, and resolves once the threads have gone. */
  async close(): Promise<void> {
    this.closed = true;
    clearTimeout(this.retry);
    this.refuse(() => true, shuttingDown());
    for (const thread of this.threads) thread.stop(shuttingDown());
    await Promise.all([...this.threads].map(({ exited }) => exited));
  }

  private dispatch(): void {
    while (this.waiting.length > 0 && this.idle.size > 0) {
      const thread = [...this.idle.keys()][this.idle.size - 1];
      this.leaveIdle(thread);
      if (!thread.stopped) void this.work(thread, this.waiting.shift() as Ticket);
    }
    const room = this.options.threads - this.busy;
    while (this.retry === undefined && this.starting < Math.min(room, this.waiting.length)) void this.start();
  }

  private startStandby(): void {
    if (this.standby !== undefined && this.threads.size === 0 && !this.closed) void this.start(this.standby);
  }

  /** A task that comes during a rehearsal waits for it, which is quicker than to start another thread. */
  private async start(standby?: { readonly rehearsal: Task }): Promise<void> {
    const { file, niceness, movesOutput = false } = this.options;
    this.starting++;
    try {
      const thread = new Thread({ file, niceness, movesOutput });
      this.threads.add(thread);
      void thread.exited.then(() => {
        this.threads.delete(thread);
        this.leaveIdle(thread);
      });
      await thread.ready;
      if (standby !== undefined) await rehearse(thread, standby.rehearsal);
      // A thread that failed to start is not replaced until a task asks, or a shortage would be tried without end.
      void thread.exited.then(() => this.startStandby());
      this.starting--;
      this.release(thread, standby !== undefined);
    } catch (error) {
      this.starting--;
      if (!this.closed) this.failedToStart(error);
    }
  }

  /** Tasks wait on for a thread that the pool already has. With none, they wait only as long as their patience. */
  private failedToStart(cause: unknown): void {
    const { name, patienceMs = 0 } = this.options;
    if (this.busy + this.starting === 0) {
      const why = (cause as NodeJS.ErrnoException).code ?? messageOf(cause);
      const error = isShortage(cause) ? cause : shortage(`no thread could be started for the ${name} (${why})`, cause);
      this.refuse(({ queuedAt }) => performance.now() - queuedAt >= patienceMs, error);
    }
    if (this.waiting.length === 0) return;
    this.retry ??= setTimeout(() => {
      this.retry = undefined;
      this.dispatch();
    }, RETRY_MS);
  }

  private async work(thread: Thread, ticket: Ticket): Promise<void> {
    this.busy++;
    ticket.thread = thread;
    const unbind = this.bind(thread);
    await thread.run(ticket.task, ticket.transfer).then(ticket.resolve, ticket.reject);
    unbind();
    ticket.thread = undefined;
    this.busy--;
    this.release(thread);
  }

  /** Holds the thread to the bounds of one task, until the returned function is called. */
  private bind(thread: Thread): () => void {
    const { name, idleMs, maxSeconds, maxMemoryMb = Infinity } = this.options;
    if (idleMs === undefined) return () => undefined;
    const stop = (reason: Error): Promise<void> => {
      thread.stop(reason);
      return thread.exited;
    };
    const late = (): unknown =>
      stop(overBound('TIME_LIMIT', `the ${name} was stopped at its limit of ${maxSeconds} s`));
    const timer = maxSeconds === undefined ? undefined : setTimeout(late, maxSeconds * 1000);
    const unwatch = watchMemory(name, maxMemoryMb, stop);
    return () => {
      clearTimeout(timer);
      unwatch();
    };
  }

  private release(thread: Thread, stays = false): void {
    const idleMs = stays ? undefined : this.options.idleMs;
    if (!thread.stopped) {
      this.idle.set(thread, idleMs === undefined ? undefined : setTimeout(() => thread.stop(), idleMs).unref());
    }
    this.dispatch();
  }

  private leaveIdle(thread: Thread): void {
    clearTimeout(this.idle.get(thread));
    this.idle.delete(thread);
  }

  private refuse(isRefused: (ticket: Ticket) => boolean, error: unknown): void {
    for (const ticket of this.waiting.filter(isRefused)) {
      this.waiting.splice(this.waiting.indexOf(ticket), 1);
      ticket.reject(error);
    }
  }
}
