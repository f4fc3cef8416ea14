import { Counter, collectDefaultMetrics, Gauge, Histogram, Registry } from 'prom-client';
import { GUARD_REASONS } from '../../quoting/venue/guards.js';
import { ReasonCounts } from './reason-counts.js';

const PREFIX = 'volquote_';
const CALL_SECONDS = [5e-5, 1e-4, 2.5e-4, 5e-4, 1e-3, 2.5e-3, 5e-3, 0.01, 0.025, 0.05, 0.1, 0.25, 1, 2.5, 10, 60];
const WORK_SECONDS = [0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 10, 30, 60, 300, 1800];
const DELAY_SECONDS = [0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 5];
/** Gauges that are named like counters, which `promtool check metrics` rejects. */
const MISNAMED = ['handles', 'requests', 'resources'].map((kind) => `${PREFIX}nodejs_active_${kind}_total`);

/** A count for a hot path: add to `count`, and it reaches its counter at the next scrape. */
export interface Tally {
  count: number;
}

/** Every metric of one process. No label takes its value from a request's text. */
export class Metrics {
  readonly registry = new Registry();
  private readonly collectors: (() => void | Promise<void>)[] = [];

  readonly requests = this.counter('requests_total', 'Calls that ended.', ['call', 'transport', 'status']);
  readonly requestSeconds = this.histogram(
    'request_duration_seconds',
    'Time to answer a call that is not a stream.',
    ['call', 'transport'],
    CALL_SECONDS,
  );
  readonly quotes = this.counter('quotes_total', 'Quotes given, singly or in a batch or a stream.', [
    'variant',
    'method',
  ]);
  readonly warnings = this.reasonCounts('quote_warnings_total', 'Warnings on quotes and prices.', [
    ...GUARD_REASONS,
    'unlike_fit',
    'far_from_underlying',
    'bid_far_above_value',
  ]);
  readonly withheld = this.reasonCounts('withheld_sides_total', 'Bids and asks that were withheld.', [
    ...GUARD_REASONS,
    'mid_outside_book',
    'stale_book',
  ]);
  readonly itemErrors = this.counter('item_errors_total', 'Items of batches and streams that got an error.', [
    'status',
  ]);
  readonly openStreams = this.gauge('open_streams', 'Quote streams and job watches that are open.', []);
  readonly pendingCalls = this.gauge('pending_calls', 'Calls that wait for a solve, a batch or the job store.', []);
  readonly connections = this.gauge('open_connections', 'Connections that are open, on both ports.', []);
  readonly connectionsDropped = this.counter('connections_dropped_total', 'Connections that the service cut.', [
    'reason',
  ]);
  readonly eventLoopDelay = this.histogram(
    'event_loop_delay_seconds',
    'How late a timer on the event loop fires.',
    [],
    DELAY_SECONDS,
  );
  readonly presetReloads = this.counter('preset_reloads_total', 'Reloads of the preset file.', ['outcome']);

  readonly solves = this.counter('solves_total', 'Solves that ended.', ['solver', 'outcome']);
  readonly solveSeconds = this.histogram('solve_duration_seconds', 'Time that a solve ran.', ['solver'], WORK_SECONDS);
  readonly solveQueueDepth = this.gauge('solve_queue_depth', 'Solves that wait for a thread.', []);
  readonly solvesAhead = this.gauge(
    'solves_ahead',
    "Tables for the presets' higher variances that are still to solve.",
    [],
  );
  readonly fallbackQuotes = this.counter(
    'fallback_quotes_total',
    'Asymptotic quotes given while a table was solved.',
    [],
  );
  readonly cacheLookups = this.counter('solver_cache_lookups_total', 'Look-ups of solved tables.', ['result']);
  readonly cacheEvictions = this.counter('solver_cache_evictions_total', 'Tables dropped to make room.', []);
  readonly cacheBytes = this.gauge('solver_cache_bytes', 'Memory held by solved tables.', []);
  readonly cacheLimitBytes = this.gauge('solver_cache_limit_bytes', 'The most memory that solved tables may hold.', []);
  readonly cacheTables = this.gauge('solver_cache_tables', 'Solved tables that are held.', []);

  readonly jobs = this.gauge('jobs', 'Jobs in the store that have not ended.', ['state']);
  readonly jobStoreUp = this.gauge('job_store_up', '1 when the job store works, else 0.', []);
  readonly jobsFinished = this.counter('jobs_finished_total', 'Jobs that this process ended.', ['kind', 'state']);
  readonly jobSeconds = this.histogram(
    'job_duration_seconds',
    'Time from the start of a job to its end.',
    ['kind'],
    WORK_SECONDS,
  );
  readonly pathSteps = this.counter('path_steps_total', 'Simulated paths × steps × strategies.', []);

  /** Adds Node's own metrics. They watch the whole process and cannot be stopped, so only a command asks for them. */
  watchProcess(): void {
    collectDefaultMetrics({ register: this.registry, prefix: PREFIX });
    for (const name of MISNAMED) this.registry.removeSingleMetric(name);
  }

  /** Runs before each scrape, to set gauges. */
  beforeScrape(collect: () => void | Promise<void>): void {
    this.collectors.push(collect);
  }

  tally<Label extends string>(counter: Counter<Label>, labels: Record<Label, string>): Tally {
    const tally = { count: 0 };
    this.beforeScrape(() => {
      counter.inc(labels, tally.count);
      tally.count = 0;
    });
    return tally;
  }

  /** The text that Prometheus reads. */
  async scrape(): Promise<string> {
    await Promise.all(this.collectors.map((collect) => collect()));
    return this.registry.metrics();
  }

  private counter<Label extends string>(name: string, help: string, labelNames: Label[]): Counter<Label> {
    return new Counter({ name: PREFIX + name, help, labelNames, registers: [this.registry] });
  }

  private reasonCounts(name: string, help: string, watched: readonly string[]): ReasonCounts {
    const counts = new ReasonCounts(this.counter(name, help, ['reason']), watched);
    this.beforeScrape(() => counts.flush());
    return counts;
  }

  private gauge<Label extends string>(name: string, help: string, labelNames: Label[]): Gauge<Label> {
    return new Gauge({ name: PREFIX + name, help, labelNames, registers: [this.registry] });
  }

  private histogram<Label extends string>(
    name: string,
    help: string,
    labelNames: Label[],
    buckets: number[],
  ): Histogram<Label> {
    return new Histogram({ name: PREFIX + name, help, labelNames, buckets, registers: [this.registry] });
  }
}
