import { VolquoteError } from '../errors.js';

export interface CallOptions {
  /** The seconds that the whole call may take, its retries included. `Infinity` sets no limit. */
  readonly timeoutSeconds?: number;
  /** Cancels the call. */
  readonly signal?: AbortSignal;
}

/** A longer timer would fire at once. */
const LONGEST_TIMER_MS = 2 ** 31 - 1;

/** The time that one call has. Its signal aborts with the VolquoteError that the call then fails with. */
export class Deadline {
  private readonly controller = new AbortController();
  readonly signal = this.controller.signal;
  private readonly end: number;
  private readonly timer: ReturnType<typeof setTimeout> | undefined;

  constructor(
    seconds: number,
    private readonly cancellation: AbortSignal | undefined,
  ) {
    this.end = performance.now() + 1000 * seconds;
    const message = `the call did not end within ${seconds} s`;
    const expire = (): void =>
      this.controller.abort(new VolquoteError({ status: 'DEADLINE_EXCEEDED', reason: 'DEADLINE_EXCEEDED', message }));
    this.timer = 1000 * seconds > LONGEST_TIMER_MS ? undefined : setTimeout(expire, 1000 * seconds);
    if (cancellation?.aborted) this.cancel();
    cancellation?.addEventListener('abort', this.cancel);
  }

  private readonly cancel = (): void =>
    this.controller.abort(
      new VolquoteError({ status: 'CANCELLED', reason: 'CANCELLED', message: 'the call was cancelled' }),
    );

  secondsLeft(): number {
    return (this.end - performance.now()) / 1000;
  }

  /** The outcome of `work`, unless the call ends first. */
  race<T>(work: Promise<T>): Promise<T> {
    const { signal } = this;
    return new Promise((resolve, reject) => {
      const abort = (): void => reject(signal.reason);
      if (signal.aborted) abort();
      signal.addEventListener('abort', abort);
      work.then(resolve, reject).finally(() => signal.removeEventListener('abort', abort));
    });
  }

  async sleep(seconds: number): Promise<void> {
    let timer: ReturnType<typeof setTimeout> | undefined;
    const slept = new Promise((resolve) => {
      timer = setTimeout(resolve, 1000 * seconds);
    });
    await this.race(slept).finally(() => clearTimeout(timer));
  }

  release(): void {
    clearTimeout(this.timer);
    this.cancellation?.removeEventListener('abort', this.cancel);
  }
}
