import type { ErrorResponse } from '../contract/generated/volquote/v1/error.js';
import type { Job } from '../contract/generated/volquote/v1/job.js';
import type { Channel } from './channel.js';
import type { CallOptions } from './deadline.js';
import { decode } from './encoding.js';
import { errorOf } from './failures.js';

/** The JSON of each server-sent event. The service writes one `data:` line for each. */
async function* eventsOf(
  body: ReadableStream<Uint8Array<ArrayBuffer>>,
): AsyncGenerator<{ data: string; isError: boolean }> {
  const reader = body.pipeThrough(new TextDecoderStream()).getReader();
  try {
    let rest = '';
    for (let read = await reader.read(); !read.done; read = await reader.read()) {
      const events = (rest + read.value).split('\n\n');
      rest = events.pop() ?? '';
      for (const event of events) {
        const lines = event.split('\n');
        const data = lines.find((line) => line.startsWith('data:'))?.slice('data:'.length);
        if (data !== undefined) yield { data, isError: lines.includes('event: error') };
      }
    }
  } finally {
    await reader.cancel().catch(() => undefined);
  }
}

/** The job now and at each change until it has ended. A watch that is cut, as by a restart, is opened again. */
export async function* watchJob(channel: Channel, jobPath: string, options?: CallOptions): AsyncGenerator<Job> {
  const deadline = channel.deadline({ ...options, timeoutSeconds: options?.timeoutSeconds ?? Infinity });
  let cutAt = 0;
  try {
    for (let retries = 0; ; retries++) {
      try {
        const { body } = await channel.open({ method: 'GET', path: `${jobPath}:watch` }, deadline);
        for await (const { data, isError } of body === null ? [] : eventsOf(body)) {
          const refusal = isError ? decode<ErrorResponse>(data).error : undefined;
          if (refusal !== undefined) throw errorOf(refusal);
          const job = decode<Job>(data);
          retries = 0;
          yield job;
          if (job.endTime !== undefined) return;
        }
        throw new Error('the watch ended before the job did');
      } catch (error) {
        if (retries === 0) cutAt = performance.now();
        // A restart outlasts a call's few retries, and the job outlives it.
        const isPatient = channel.maxRetries > 0 && performance.now() - cutAt < 1000 * channel.timeoutSeconds;
        await channel.pauseAfter(error, retries, deadline, isPatient ? Infinity : channel.maxRetries);
      }
    }
  } finally {
    deadline.release();
  }
}
