import { Metadata, type StatusObject, status } from '@grpc/grpc-js';
import { ErrorDetail } from '../../contract/generated/volquote/v1/error.js';

/** The trailer that holds a failed call's ErrorDetail. */
export const ERROR_TRAILER = 'volquote-error-bin';

// Common clients drop a response whose trailers pass 8 KiB, and the text is in them three times.
const MAX_MESSAGE_BYTES = 1800;

export function statusOf(error: ErrorDetail, requestId: string): StatusObject {
  const bytes = Buffer.from(error.message);
  const fits = bytes.length <= MAX_MESSAGE_BYTES;
  const message = fits ? bytes.toString() : `${bytes.toString('utf8', 0, MAX_MESSAGE_BYTES)}…`;
  const fieldViolations = fits
    ? error.fieldViolations
    : error.fieldViolations.filter(({ field }) => message.includes(field));
  const metadata = new Metadata();
  metadata.set(ERROR_TRAILER, Buffer.from(ErrorDetail.encode({ ...error, message, fieldViolations }).finish()));
  metadata.set('x-request-id', requestId);
  if (error.retryAfterSeconds !== undefined) metadata.set('retry-after', String(error.retryAfterSeconds));
  return { code: status[error.status as keyof typeof status], details: message, metadata };
}
