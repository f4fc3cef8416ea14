import { type FieldViolation, fieldError } from '../errors.js';
import { type CallOptions, Deadline } from './deadline.js';
import { decode } from './encoding.js';
import { failureOf, isPassing, refusalOf, unexpectedResponse } from './failures.js';

export interface ClientOptions {
  /** The service's HTTP address, such as `http://127.0.0.1:8080`. It may end in a proxy's path. */
  readonly url: string;
  readonly apiKey?: string;
  /** The deadline of each call that sets none. A watch has none, and waits this long for a restart. Default 30. */
  readonly timeoutSeconds?: number;
  /** How many times a call is sent again when the service is away or busy. Default 3. */
  readonly maxRetries?: number;
}

export interface HttpCall {
  readonly method: 'GET' | 'POST' | 'DELETE';
  readonly path: string;
  readonly body?: string;
}

const FIRST_PAUSE_SECONDS = 0.1;
const LONGEST_PAUSE_SECONDS = 5;

function checkOptions({ url, apiKey, timeoutSeconds, maxRetries }: ClientOptions): void {
  const violations: FieldViolation[] = [];
  const check = (isSound: boolean, field: string, description: string): unknown =>
    isSound || violations.push({ field, description });
  // Neither the URL nor the key is shown, since both may hold a secret.
  check(/^https?:\/\/[^/?#@]+(\/[^?#]*)?$/.test(url) && URL.canParse(url), 'url', 'must be like http://host:8080');
  check(/^[ -~]*$/.test(apiKey ?? ''), 'apiKey', 'must be printable ASCII');
  check((timeoutSeconds ?? 1) > 0, 'timeoutSeconds', `must be greater than 0, got ${timeoutSeconds}`);
  check((maxRetries ?? 0) >= 0, 'maxRetries', `must be at least 0, got ${maxRetries}`);
  if (violations.length > 0) throw fieldError(violations);
}

/** HTTP to one service, with deadlines and retries. Only calls that are safe to repeat may go through it. */
export class Channel {
  readonly url: string;
  readonly credentials: Readonly<Record<string, string>>;
  readonly timeoutSeconds: number;
  readonly maxRetries: number;

  constructor(options: ClientOptions) {
    checkOptions(options);
    this.url = options.url.replace(/\/+$/, '');
    this.credentials = options.apiKey ? { authorization: `Bearer ${options.apiKey}` } : {};
    this.timeoutSeconds = options.timeoutSeconds ?? 30;
    this.maxRetries = options.maxRetries ?? 3;
  }

  deadline({ timeoutSeconds = this.timeoutSeconds, signal }: CallOptions = {}): Deadline {
    if (timeoutSeconds > 0) return new Deadline(timeoutSeconds, signal);
    throw fieldError([{ field: 'timeoutSeconds', description: `must be greater than 0, got ${timeoutSeconds}` }]);
  }

  async within<T>(options: CallOptions | undefined, work: (deadline: Deadline) => Promise<T>): Promise<T> {
    const deadline = this.deadline(options);
    return await work(deadline).finally(() => deadline.release());
  }

  /** One attempt, up to the head of a successful response. */
  async open({ method, path, body }: HttpCall, deadline: Deadline): Promise<Response> {
    const headers = { ...this.credentials };
    if (body !== undefined) headers['content-type'] = 'application/json';
    const left = deadline.secondsLeft();
    if (left < Infinity) headers['x-request-timeout'] = Math.max(left, 0.001).toFixed(3);
    const response = await fetch(this.url + path, { method, headers, body, signal: deadline.signal });
    if (!response.ok) throw await refusalOf(response);
    return response;
  }

  /** One whole attempt. */
  async attempt<Answer>(call: HttpCall, deadline: Deadline): Promise<Answer> {
    const response = await this.open(call, deadline);
    const text = await response.text();
    try {
      return decode(text);
    } catch {
      throw unexpectedResponse(response, text);
    }
  }

  /** Waits until the next attempt is due, or throws why there is none. */
  async pauseAfter(thrown: unknown, retries: number, deadline: Deadline, maxRetries = this.maxRetries): Promise<void> {
    deadline.signal.throwIfAborted();
    const error = failureOf(thrown, this.url);
    const backOff = Math.min(FIRST_PAUSE_SECONDS * 2 ** retries, LONGEST_PAUSE_SECONDS);
    const pause = (error.retryAfterSeconds ?? 0) + backOff * (0.5 + 0.5 * Math.random());
    if (!isPassing(error) || retries >= maxRetries || pause >= deadline.secondsLeft()) throw error;
    await deadline.sleep(pause);
  }

  async retrying<T>(deadline: Deadline, attempt: (retries: number) => Promise<T>): Promise<T> {
    for (let retries = 0; ; retries++) {
      try {
        return await attempt(retries);
      } catch (error) {
        await this.pauseAfter(error, retries, deadline);
      }
    }
  }

  call<Answer>(call: HttpCall, options: CallOptions | undefined): Promise<Answer> {
    return this.within(options, (deadline) => this.retrying(deadline, () => this.attempt<Answer>(call, deadline)));
  }
}
