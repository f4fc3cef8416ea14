import { once } from 'node:events';
import type { FastifyReply, FastifyRequest } from 'fastify';
import { errorDetailOf } from '../../contract/error-detail.js';
import type { JsonWriter } from '../../contract/json/writer.js';
import { recordSuccess } from './route-call.js';

/** How long a client that has stopped reading gets to take the end of its stream. */
const FLUSH_MS = 1000;

/**
 * Sends messages as server-sent events. A failure before the first is an ordinary error response; a later one is an
 * `error` event.
 */
export async function sendEvents(
  messages: AsyncIterable<unknown>,
  write: JsonWriter,
  signal: AbortSignal,
  request: FastifyRequest,
  reply: FastifyReply,
): Promise<void> {
  const response = reply.raw;
  try {
    for await (const message of messages) {
      if (!response.headersSent) {
        reply.hijack();
        response.writeHead(200, {
          'content-type': 'text/event-stream',
          'cache-control': 'no-store',
          'x-accel-buffering': 'no',
          'x-request-id': request.id,
        });
      }
      if (!response.write(`data: ${write(message)}\n\n`)) await once(response, 'drain', { signal });
    }
    recordSuccess(request);
    response.end();
  } catch (thrown) {
    if (!response.headersSent) throw thrown;
    const cause = signal.aborted ? signal.reason : thrown;
    const error = errorDetailOf(cause);
    request.call.recorder.failed(request.id, request.startedAt, error, cause);
    response.end(`event: error\ndata: ${JSON.stringify({ error })}\n\n`);
    setTimeout(() => response.writableFinished || response.destroy(), FLUSH_MS).unref();
  }
}
