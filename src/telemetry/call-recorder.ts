import type { ErrorDetail } from '../contract/generated/volquote/v1/error.js';
import type { Logger } from './logger.js';
import type { Metrics, Tally } from './metrics.js';

export type Transport = 'http' | 'grpc';

/** Calls that change something. Other successes are too many to log above the debug level. */
const LOGGED_AT_INFO = new Set(['CreateJob', 'CancelJob', 'DeleteJob']);

/** Counts, times and logs the calls of one name over one transport. */
export class CallRecorder {
  private readonly metrics: Metrics;
  private readonly logger: Logger;
  private readonly labels: { call: string; transport: Transport };
  private readonly successes: Tally;
  private readonly successLevel: 'info' | 'debug';
  private readonly logsSuccess: boolean;
  private readonly isStream: boolean;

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
    else this.logger[status === 'UNAVAILABLE' ? 'warn' : 'info']({ ...entry, cause: message }, 'call refused');
  }

  private time(startedAt: number): number {
    const ms = performance.now() - startedAt;
    if (!this.isStream) this.metrics.requestSeconds.observe(this.labels, ms / 1000);
    return ms;
  }
}
