import type { Job } from '../contract/generated/volquote/v1/job.js';
import type { FieldViolation } from '../errors.js';
import { curlCommand } from './curl.js';

/** What the page shows of a failure: the API's error, or a line of its own. */
export interface Failure {
  readonly message: string;
  readonly reason?: string;
  readonly fieldViolations: readonly FieldViolation[];
}

class ApiError extends Error {
  constructor(readonly failure: Failure) {
    super(failure.message);
  }
}

export function failureOf(error: unknown): Failure {
  if (error instanceof ApiError) return error.failure;
  return { message: `The service cannot be reached: ${(error as Error).message}`, fieldViolations: [] };
}

/** The public HTTP API. Paths are relative to the page, so it also works under a proxy's prefix. */
export class Api {
  key: string | undefined = undefined;

  async send(path: string, body?: object, signal?: AbortSignal): Promise<Response> {
    const headers = new Headers(body && { 'content-type': 'application/json' });
    if (this.key !== undefined) headers.set('authorization', `Bearer ${this.key}`);
    const response = await fetch(path, { method: body ? 'POST' : 'GET', headers, body: JSON.stringify(body), signal });
    if (response.ok) return response;
    // A proxy in front of the service answers in its own way.
    const answer: { error?: Failure } = await response.json().catch(() => ({}));
    throw new ApiError({ message: `HTTP ${response.status}`, fieldViolations: [], ...answer.error });
  }

  async json<Answer>(path: string, body?: object, signal?: AbortSignal): Promise<Answer> {
    return (await this.send(path, body, signal)).json();
  }

  /** A job's server-sent events, read through fetch since EventSource cannot send a key. */
  async *watch(id: string): AsyncGenerator<Job> {
    const { body } = await this.send(`v1/jobs/${id}:watch`);
    const reader = (body as NonNullable<typeof body>).pipeThrough(new TextDecoderStream()).getReader();
    let pending = '';
    for (let chunk = await reader.read(); !chunk.done; chunk = await reader.read()) {
      const events = (pending + chunk.value).split('\n\n');
      pending = events.pop() ?? '';
      for (const event of events) {
        const data = JSON.parse(event.slice(event.indexOf('data:') + 'data:'.length));
        if (event.startsWith('event: error')) throw new ApiError(data.error);
        yield data;
      }
    }
  }

  curl(path: string, body: object): string {
    return curlCommand(new URL(path, document.baseURI).href, body, this.key !== undefined);
  }
}
