import { LRUCache } from 'lru-cache';
import { VolquoteError } from '../../errors.js';
import type { Solve, SolvedTable } from '../../models/core/plan.js';
import { REHEARSAL } from '../../models/stock/exact/rehearsal.js';
import { builtFile } from '../../package-files.js';
import { usableCores } from '../process-limits.js';
import type { Settings } from '../settings.js';
import type { Logger } from '../telemetry/logger.js';
import type { Metrics } from '../telemetry/metrics.js';
import { NICENESS } from './priority.js';
import { isOverBound, OVER_BOUND_SECONDS } from './shortages.js';
import { ThreadPool } from './thread-pool.js';

/** Long, since a thread solves faster once the compiler has seen its work. */
const IDLE_THREAD_MS = 300_000;
const IDLE_AHEAD_THREAD_MS = 1000;
const REMEMBERED_REFUSALS = 1000;

/** Runs solves within their bounds on time and memory, counts them, and remembers those that were refused. */
export class SolveThreads {
  /** Two for one client, so that a long solve does not hold up its short ones, and one that it leaves to others. */
  readonly count = Math.min(3, usableCores() + 1);
  private readonly pools: Record<'asked' | 'ahead', ThreadPool<Solve, SolvedTable>>;
  /** A solver may work for a long time before it refuses a problem, and would refuse it again. */
  private readonly refusals = new LRUCache<string, VolquoteError>({ max: REMEMBERED_REFUSALS });

  constructor(
    settings: Pick<Settings, 'solveTimeout' | 'solveMemoryMb'>,
    private readonly metrics: Metrics,
    private readonly logger: Logger,
  ) {
    const options = {
      name: 'solve',
      file: builtFile('runtime/threads/solve-worker.js'),
      movesOutput: true,
      maxSeconds: settings.solveTimeout,
      maxMemoryMb: settings.solveMemoryMb,
    };
    this.pools = {
      asked: new ThreadPool({ ...options, threads: this.count, niceness: NICENESS.solve, idleMs: IDLE_THREAD_MS }),
      ahead: new ThreadPool({ ...options, threads: 1, niceness: NICENESS.solveAhead, idleMs: IDLE_AHEAD_THREAD_MS }),
    };
  }

  standBy(): void {
    this.pools.asked.standBy(REHEARSAL);
  }

  refusalOf({ key }: Solve): VolquoteError | undefined {
    return this.refusals.get(key);
  }

  /** A solve that nobody has asked for yet has a thread of its own, which yields the processor to the others. */
  async run(solve: Solve, purpose: 'asked' | 'ahead'): Promise<SolvedTable> {
    const { solver, key } = solve;
    const stopTimer = this.metrics.solveSeconds.startTimer({ solver });
    try {
      const table = await this.pools[purpose].run(solve);
      this.metrics.solves.inc({ solver, outcome: 'solved' });
      this.logger.debug({ solver, purpose, seconds: stopTimer(), bytes: table.bytes }, 'solved');
      return table;
    } catch (error) {
      this.metrics.solves.inc({ solver, outcome: 'failed' });
      if (!(error instanceof VolquoteError) || error.status === 'UNAVAILABLE') throw error;
      if (!isOverBound(error)) {
        this.refusals.set(key, error);
        throw error;
      }
      const setting = error.reason === 'TIME_LIMIT' ? 'VOLQUOTE_SOLVE_TIMEOUT' : 'VOLQUOTE_SOLVE_MEMORY_MB';
      const message = `${error.message}; lower the position limits, use the asymptotic method, or raise ${setting}`;
      const stopped = new VolquoteError({ ...error.toData(), message });
      this.logger.warn({ solver, cause: message }, 'a solve was stopped');
      // A busy machine may have been the cause, so it gets another try later. So does one that ran behind others.
      if (purpose === 'asked') this.refusals.set(key, stopped, { ttl: OVER_BOUND_SECONDS * 1000 });
      throw stopped;
    }
  }

  async close(): Promise<void> {
    await Promise.all(Object.values(this.pools).map((pool) => pool.close()));
  }
}
