import { LRUCache } from 'lru-cache';
import { VolquoteError } from '../../errors.js';
import type { Plan, Solve, SolvedTable } from '../../models/core/plan.js';
import { builtFile } from '../../package-files.js';
import { type CallContext, deadlineExceeded } from '../call-context.js';
import type { LoadGate } from '../load-gate.js';
import { type Settings, settingError } from '../settings.js';
import type { Logger } from '../telemetry/logger.js';
import type { Metrics, Tally } from '../telemetry/metrics.js';
import { type ClientId, FairQueue, OWN_WORK } from './fair-queue.js';
import { NICENESS } from './priority.js';
import { isShortage } from './shortages.js';
import { chargedBytes, TableCache } from './table-cache.js';
import { ThreadPool } from './thread-pool.js';

/** Two for one client, so that a long solve does not hold up its short ones, and one that it leaves to others. */
const SOLVER_THREADS = 3;
const IDLE_THREAD_MS = 300_000;
const REMEMBERED_REFUSALS = 1000;
const NO_TABLES: readonly SolvedTable[] = [];

/** Builds plans from cached tables, and solves what is missing on worker threads, once however many calls wait. */
export class SolveService {
  private readonly cache: TableCache;
  private readonly queue: FairQueue;
  private readonly solving = new Map<string, Promise<SolvedTable>>();
  /** A solver may work for a long time before it refuses a problem, and would refuse it again. */
  private readonly refusals = new LRUCache<string, VolquoteError>({ max: REMEMBERED_REFUSALS });
  /** How many calls wait for each key. */
  private readonly waiters = new Map<string, number>();
  private readonly hits: Tally;
  private readonly misses: Tally;
  private readonly pool = new ThreadPool<Solve, SolvedTable>({
    name: 'solve',
    file: builtFile('runtime/threads/solve-worker.js'),
    threads: SOLVER_THREADS,
    niceness: NICENESS.solve,
    idleMs: IDLE_THREAD_MS,
    movesOutput: true,
  });

  constructor(
    private readonly settings: Pick<Settings, 'solverCacheMb' | 'maxQueuedSolves' | 'requestTimeout'>,
    private readonly gate: LoadGate,
    private readonly metrics: Metrics,
    private readonly logger: Logger,
  ) {
    this.cache = new TableCache(Math.floor(settings.solverCacheMb * 2 ** 20), metrics);
    this.queue = new FairQueue(SOLVER_THREADS, settings.maxQueuedSolves);
    this.hits = metrics.tally(metrics.cacheLookups, { result: 'hit' });
    this.misses = metrics.tally(metrics.cacheLookups, { result: 'miss' });
    metrics.beforeScrape(() => metrics.solveQueueDepth.set(this.queue.waiting));
  }

  /** Builds at once when every table is cached, and otherwise returns a promise. */
  build<T>(plan: Plan<T>, context: CallContext): T | Promise<T> {
    if (plan.solves.length === 0) return plan.build(NO_TABLES);
    const tables: SolvedTable[] = [];
    for (const { key } of plan.solves) {
      const table = this.cache.get(key);
      if (table === undefined) {
        this.misses.count++;
        return this.gate.hold(async () => plan.build(await this.waitFor(plan.solves, context)));
      }
      tables.push(table);
    }
    this.hits.count++;
    return plan.build(tables);
  }

  /** Solves these, and returns a function that keeps their tables in the cache in place of those kept before. */
  async prepareToPin(solves: readonly Solve[]): Promise<() => void> {
    const tables = new Map<string, SolvedTable>();
    let bytes = 0;
    for (const solve of solves) {
      if (tables.has(solve.key)) continue;
      const table = await this.ownTableOf(solve);
      tables.set(solve.key, table);
      bytes += chargedBytes(table);
      if (bytes > this.cache.maxBytes) {
        throw settingError(
          'solverCacheMb',
          `is too small: the presets' tables take ${Math.ceil(bytes / 2 ** 20)} MiB or more`,
        );
      }
    }
    return () => this.cache.pin(tables);
  }

  /** It may join a client's solve, and then asks again if that loses its place in the queue. */
  private ownTableOf(solve: Solve): Promise<SolvedTable> {
    return this.tableOf(solve, OWN_WORK).catch((error: unknown) => {
      if (error instanceof VolquoteError && error.reason === 'SOLVE_QUEUE_FULL') return this.ownTableOf(solve);
      throw error;
    });
  }

  async close(): Promise<void> {
    await this.pool.close();
  }

  /** A solve outlives a call that gives up on it, so that a retry finds its table. */
  private waitFor(solves: readonly Solve[], context: CallContext): Promise<SolvedTable[]> {
    const wait = Math.min(context.deadline() - Date.now(), this.settings.requestTimeout * 1000);
    const signal = context.signal();
    signal.throwIfAborted();
    const connection = context.address();
    const client = context.owner || connection.replace(/:\d+$/, '');
    this.countWaiters(solves, 1);
    return new Promise<SolvedTable[]>((resolve, reject) => {
      const stop = (): void => {
        clearTimeout(timer);
        signal.removeEventListener('abort', onAbort);
      };
      const fail = (error: unknown): void => {
        stop();
        reject(error);
      };
      const onAbort = (): void => fail(signal.reason);
      const late =
        'the deadline passed while the model was being solved; the solve goes on unless its queue fills, so a later call will find it';
      const timer = setTimeout(() => fail(deadlineExceeded(late)), Math.max(0, wait));
      signal.addEventListener('abort', onAbort);
      Promise.all(solves.map((solve) => this.tableOf(solve, client, connection)))
        .then(resolve, fail)
        .finally(stop);
    }).finally(() => this.countWaiters(solves, -1));
  }

  private countWaiters(solves: readonly Solve[], change: number): void {
    for (const { key } of solves) {
      const count = (this.waiters.get(key) ?? 0) + change;
      if (count === 0) this.waiters.delete(key);
      else this.waiters.set(key, count);
    }
  }

  private async tableOf(solve: Solve, client: ClientId, connection = ''): Promise<SolvedTable> {
    const { key } = solve;
    const known = this.cache.get(key) ?? this.solving.get(key);
    if (known !== undefined) return known;
    const refusal = this.refusals.get(key);
    if (refusal !== undefined) throw refusal;
    const isAbandoned = (): boolean => !this.waiters.has(key);
    const table = this.queue
      .run(client, () => this.run(solve), { connection, isAbandoned })
      .finally(() => this.solving.delete(key));
    this.solving.set(key, table);
    return table;
  }

  private async run(solve: Solve): Promise<SolvedTable> {
    const { solver } = solve;
    const stopTimer = this.metrics.solveSeconds.startTimer({ solver });
    try {
      const table = await this.pool.run(solve);
      this.metrics.solves.inc({ solver, outcome: 'solved' });
      this.logger.debug({ solver, seconds: stopTimer(), bytes: table.bytes }, 'solved');
      if (!this.cache.add(solve.key, table)) {
        this.logger.warn(
          { solver, bytes: table.bytes },
          'a table does not fit in VOLQUOTE_SOLVER_CACHE_MB, and will be solved again',
        );
      }
      return table;
    } catch (error) {
      this.metrics.solves.inc({ solver, outcome: 'failed' });
      if (error instanceof VolquoteError && !isShortage(error)) this.refusals.set(solve.key, error);
      throw error;
    }
  }
}
