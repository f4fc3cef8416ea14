import type { ErrorDetail } from '../../contract/generated/volquote/v1/error.js';
import type { Logger } from './logger.js';
import type { Metrics, Tally } from './metrics.js';

export type Transport = 'http' | 'grpc';

/** Calls that change something. Other successes are too many to log above the debug level. */
const LOGGED_AT_INFO = new Set(['CreateJob', 'CancelJob', 'DeleteJob']);
/** A line for every refusal would add to the overload or the outage that causes them. */
const REFUSALS_LOGGED_A_SECOND = 50;

/** Counts, times and logs the calls of one name over one transport. */
export class CallRecorder {
  private readonly metrics: Metrics;
  private readonly logger: Logger;
  private readonly labels: { call: string; transport: Transport };
  private readonly successes: Tally;
  private readonly successLevel: 'info' | 'debug';
  private readonly logsSuccess: boolean;
  private readonly isStream: boolean;
  private second = 0;
  private refusalsLogged = 0;
  private unlogged = 0;

  constructor(metrics: Metrics, logger: Logger, call: string, transport: Transport, isStream = false) {
    this.metrics = metrics;
    this.logger = logger;
    this.labels = { call, transport };
    this.successes = metrics.tally(metrics.requests, { call, transport, status: 'OK' });
    this.successLevel = LOGGED_AT_INFO.has(call) ? 'info' : 'debug';
    this.logsSuccess = logger.isLevelEnabled(this.successLevel);
    this.isStream = isStream;
  }

  /** `startedAt` is from `performance.now()`. */
  succeeded(requestId: string, startedAt: number): void {
    const ms = this.time(startedAt);
    this.successes.count++;
    if (this.logsSuccess)
      this.logger[this.successLevel]({ requestId, ...this.labels, status: 'OK', ms }, 'call succeeded');
  }

  failed(requestId: string, startedAt: number, { status, reason, message }: ErrorDetail, cause: unknown): void {
    const entry = { requestId, ...this.labels, status, reason, ms: this.time(startedAt) };
    this.metrics.requests.inc({ ...this.labels, status });
    if (status === 'INTERNAL') this.logger.error({ ...entry, err: cause }, 'call failed');
    else this.logRefusal(status === 'UNAVAILABLE' ? 'warn' : 'info', { ...entry, cause: message });
  }

  private logRefusal(level: 'warn' | 'info', entry: object): void {
    const second = Math.floor(performance.now() / 1000);
    this.refusalsLogged = second === this.second ? this.refusalsLogged + 1 : 1;
    this.second = second;
    if (this.refusalsLogged > REFUSALS_LOGGED_A_SECOND) {
      this.unlogged++;
      return;
    }
    this.logger[level]({ ...entry, unloggedBefore: this.unlogged || undefined }, 'call refused');
    this.unlogged = 0;
  }

  private time(startedAt: number): number {
    const ms = performance.now() - startedAt;
    if (!this.isStream) this.metrics.requestSeconds.observe(this.labels, ms / 1000);
    return ms;
  }
}
