import { setTimeout as sleep } from 'node:timers/promises';
import { messageOf, VolquoteError } from '../../errors.js';
import type { Plan, Solve, SolvedTable } from '../../models/core/plan.js';
import { type CallContext, deadlineExceeded } from '../call-context.js';
import type { LoadGate } from '../load-gate.js';
import { type Settings, settingError } from '../settings.js';
import type { Logger } from '../telemetry/logger.js';
import type { Metrics, Tally } from '../telemetry/metrics.js';
import { type ClientId, FairQueue, OWN_WORK } from './fair-queue.js';
import { isOverBound } from './shortages.js';
import { SolveThreads } from './solve-threads.js';
import { chargedBytes, TableCache } from './table-cache.js';

/** How often solving ahead looks for a pause in the solves that calls ask for. */
const PAUSE_POLL_MS = 50;
const NO_TABLES: readonly SolvedTable[] = [];

/** Builds plans from cached tables, and solves what is missing on worker threads, once however many calls wait. */
export class SolveService {
  private readonly cache: TableCache;
  private readonly queue: FairQueue;
  private readonly solving = new Map<string, Promise<SolvedTable>>();
  /** How many calls wait for each key. */
  private readonly waiters = new Map<string, number>();
  private readonly hits: Tally;
  private readonly misses: Tally;
  private readonly threads: SolveThreads;
  /** What is still to solve ahead, in order. */
  private ahead: Solve[] = [];

  constructor(
    private readonly settings: Settings,
    private readonly gate: LoadGate,
    private readonly metrics: Metrics,
    private readonly logger: Logger,
  ) {
    this.cache = new TableCache(Math.floor(settings.solverCacheMb * 2 ** 20), metrics);
    this.threads = new SolveThreads(settings, metrics, logger);
    this.queue = new FairQueue(this.threads.count, settings.maxQueuedSolves);
    this.hits = metrics.tally(metrics.cacheLookups, { result: 'hit' });
    this.misses = metrics.tally(metrics.cacheLookups, { result: 'miss' });
    metrics.beforeScrape(() => {
      metrics.solveQueueDepth.set(this.queue.waiting);
      metrics.solvesAhead.set(this.ahead.length);
    });
  }

  /** Keeps a thread ready, so that the first solve after a start or a quiet spell does not wait for one. */
  standBy(): void {
    this.threads.standBy();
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

  /**
   * As `build`, but while an exact table is missing it starts that solve and builds the plan of `standIn` instead. If
   * `standIn` refuses the request, the call waits after all.
   */
  buildOrStandIn<T>(plan: Plan<T>, standIn: () => Plan<T>, context: CallContext): T | Promise<T> {
    const missing = plan.solves.filter(({ solver, key }) => solver.startsWith('exact_') && !this.cache.get(key));
    if (missing.length === 0) return this.build(plan, context);
    for (const solve of missing) {
      // A table that will never be ready is an error to mend, and not a wait to bridge.
      const refusal = this.threads.refusalOf(solve);
      if (refusal !== undefined && !isOverBound(refusal)) throw refusal;
    }
    let answer: T | Promise<T>;
    try {
      answer = this.build(standIn(), context);
    } catch (error) {
      if (error instanceof VolquoteError) return this.build(plan, context);
      throw error;
    }
    this.metrics.fallbackQuotes.inc();
    for (const solve of missing) {
      if (this.solving.has(solve.key)) continue;
      this.tableOf(solve, clientOf(context), context.address()).catch((error: unknown) => {
        if (!(error instanceof VolquoteError)) this.logger.error({ err: error }, 'a solve failed');
      });
    }
    return answer;
  }

  /**
   * Solves these, and returns a function that keeps their tables in the cache in place of those kept before. That
   * function also begins to solve `ahead`, in the background.
   */
  async prepareToPin(solves: readonly Solve[], ahead: readonly Solve[] = []): Promise<() => void> {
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
    return () => {
      this.cache.pin(tables);
      this.ahead = [...ahead];
      void this.solveAhead(this.ahead);
    };
  }

  /** One solve at a time, each begun only while no call's solve runs, until another list replaces this one. */
  private async solveAhead(list: Solve[]): Promise<void> {
    while (list === this.ahead && list.length > 0) {
      const [solve] = list;
      const known = this.cache.get(solve.key) ?? this.solving.get(solve.key);
      if (known === undefined && !this.queue.isIdle) {
        await sleep(PAUSE_POLL_MS);
        continue;
      }
      try {
        const table = await (known ?? this.track(solve, this.runAhead(solve)));
        if (list === this.ahead && !this.cache.pinAhead(solve.key, table)) {
          this.logger.warn({ tables: list.length }, 'VOLQUOTE_SOLVER_CACHE_MB has no room to solve further ahead');
          list.length = 0;
        }
      } catch (error) {
        if (list === this.ahead) this.logger.warn({ cause: messageOf(error) }, 'a table could not be solved ahead');
      }
      list.shift();
    }
  }

  /** Its table pushes no other out of the cache, unless a call has come to wait for it. */
  private async runAhead(solve: Solve): Promise<SolvedTable> {
    const table = await this.threads.run(solve, 'ahead');
    return this.waiters.has(solve.key) ? this.keep(solve, table) : table;
  }

  /** It may join a client's solve, and then asks again if that loses its place in the queue. */
  private ownTableOf(solve: Solve): Promise<SolvedTable> {
    return this.tableOf(solve, OWN_WORK).catch((error: unknown) => {
      if (error instanceof VolquoteError && error.reason === 'SOLVE_QUEUE_FULL') return this.ownTableOf(solve);
      throw error;
    });
  }

  async close(): Promise<void> {
    this.ahead = [];
    await this.threads.close();
  }

  /** A solve outlives a call that gives up on it, so that a retry finds its table. */
  private waitFor(solves: readonly Solve[], context: CallContext): Promise<SolvedTable[]> {
    const wait = Math.min(context.deadline() - Date.now(), this.settings.requestTimeout * 1000);
    const signal = context.signal();
    signal.throwIfAborted();
    const connection = context.address();
    const client = clientOf(context);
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
    const refusal = this.threads.refusalOf(solve);
    if (refusal !== undefined) throw refusal;
    const isAbandoned = (): boolean => !this.waiters.has(key);
    const run = async (): Promise<SolvedTable> => this.keep(solve, await this.threads.run(solve, 'asked'));
    return this.track(solve, this.queue.run(client, run, { connection, isAbandoned }));
  }

  /** Lets later calls join a solve until it ends. */
  private track({ key }: Solve, running: Promise<SolvedTable>): Promise<SolvedTable> {
    const table = running.finally(() => this.solving.delete(key));
    this.solving.set(key, table);
    return table;
  }

  private keep({ solver, key }: Solve, table: SolvedTable): SolvedTable {
    if (!this.cache.add(key, table)) {
      const message = 'a table does not fit in VOLQUOTE_SOLVER_CACHE_MB, and will be solved again';
      this.logger.warn({ solver, bytes: table.bytes }, message);
    }
    return table;
  }
}

/** An API key, or without keys a network address. */
function clientOf(context: CallContext): ClientId {
  return context.owner || context.address().replace(/:\d+$/, '');
}
