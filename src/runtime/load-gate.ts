import { VolquoteError } from '../errors.js';
import type { Settings } from './settings.js';
import type { Metrics } from './telemetry/metrics.js';

const SAMPLE_MS = 100;
/** One late timer is a pause; this many in a row is overload. */
const LATE_SAMPLES = 3;

type Limits = Pick<Settings, 'maxPendingCalls' | 'maxStreams' | 'maxEventLoopDelay'>;

export function overloaded(message: string): VolquoteError {
  return new VolquoteError({ status: 'UNAVAILABLE', reason: 'OVERLOADED', message });
}

export function shuttingDown(): VolquoteError {
  return new VolquoteError({ status: 'UNAVAILABLE', reason: 'SHUTTING_DOWN', message: 'the service is shutting down' });
}

/** Decides whether the process takes on another call, and knows which are under way. */
export class LoadGate {
  /** Whether the process has been told to stop. It is no longer ready, though it may serve for a while. */
  leaving = false;
  private closed = false;
  private readonly limits: Limits;
  private readonly streams = new Set<AbortController>();
  private readonly timer: NodeJS.Timeout;
  private pending = 0;
  private lateSamples = 0;
  private called = false;

  constructor(limits: Limits, metrics: Metrics) {
    this.limits = limits;
    let last = performance.now();
    this.timer = setInterval(() => {
      const now = performance.now();
      const delay = Math.max(0, now - last - SAMPLE_MS) / 1000;
      last = now;
      metrics.eventLoopDelay.observe(delay);
      // Delay with no calls, as in a slow start, is not overload: shedding would cure nothing.
      this.lateSamples = this.called && delay > limits.maxEventLoopDelay ? this.lateSamples + 1 : 0;
      this.called = false;
    }, SAMPLE_MS).unref();
    metrics.beforeScrape(() => {
      metrics.openStreams.set(this.streams.size);
      metrics.pendingCalls.set(this.pending);
    });
  }

  /** Throws if the process should take no call now. */
  admit(): void {
    if (this.closed) throw shuttingDown();
    this.admitBegun();
  }

  /** For a call that its transport took on before any shutdown, and that only overload can refuse. */
  admitBegun(): void {
    this.called = true;
    if (this.lateSamples >= LATE_SAMPLES) {
      throw overloaded(`the event loop is more than ${this.limits.maxEventLoopDelay} s behind`);
    }
  }

  /** Runs work that waits, within the limit on such calls. Quotes that need no wait never count against it. */
  async hold<T>(work: () => Promise<T>): Promise<T> {
    if (this.pending >= this.limits.maxPendingCalls) throw overloaded(`${this.pending} calls are already waiting`);
    this.pending++;
    try {
      return await work();
    } finally {
      this.pending--;
    }
  }

  /** Counts a stream until its controller aborts, which shutdown also does. */
  openStream(): AbortController {
    if (this.closed) throw shuttingDown();
    if (this.streams.size >= this.limits.maxStreams) throw overloaded(`${this.streams.size} streams are already open`);
    const stream = new AbortController();
    this.streams.add(stream);
    stream.signal.addEventListener('abort', () => this.streams.delete(stream), { once: true });
    return stream;
  }

  /** Refuses new calls, and ends open streams. */
  close(): void {
    this.leaving = true;
    this.closed = true;
    clearInterval(this.timer);
    this.lateSamples = 0;
    for (const stream of [...this.streams]) stream.abort(shuttingDown());
  }
}
