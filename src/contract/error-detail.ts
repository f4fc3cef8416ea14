import { type ErrorData, type ErrorStatus, VolquoteError } from '../errors.js';
import type { ErrorDetail } from './generated/volquote/v1/error.js';

const HTTP_CODES: Record<ErrorStatus, number> = {
  CANCELLED: 499,
  INVALID_ARGUMENT: 400,
  DEADLINE_EXCEEDED: 504,
  NOT_FOUND: 404,
  ALREADY_EXISTS: 409,
  PERMISSION_DENIED: 403,
  RESOURCE_EXHAUSTED: 429,
  FAILED_PRECONDITION: 400,
  OUT_OF_RANGE: 400,
  INTERNAL: 500,
  UNAVAILABLE: 503,
  UNAUTHENTICATED: 401,
};

/** Reasons for which HTTP has a better code than the status gives. */
const REASON_CODES: Record<string, number | undefined> = { BODY_TOO_LARGE: 413, UNSUPPORTED_MEDIA_TYPE: 415 };

const INTERNAL: ErrorData = {
  status: 'INTERNAL',
  reason: 'INTERNAL',
  message: "an internal error occurred; the service's log has the cause",
};

const OUT_OF_FILES: ErrorData = {
  status: 'UNAVAILABLE',
  reason: 'OUT_OF_RESOURCES',
  message: 'the process is short of files: none could be opened',
};

/** Code that is loaded at its first use can meet a lack of files in any call, and a later call may succeed. */
function dataOf(error: unknown): ErrorData {
  if (error instanceof VolquoteError) return error;
  const code = (error as NodeJS.ErrnoException | undefined)?.code;
  return code === 'EMFILE' || code === 'ENFILE' ? OUT_OF_FILES : INTERNAL;
}

/** What a client is told of anything that was thrown. The text of an unexpected exception stays in the log. */
export function errorDetailOf(error: unknown): ErrorDetail {
  const { status, reason, message, fieldViolations = [], retryAfterSeconds } = dataOf(error);
  const code = REASON_CODES[reason] ?? HTTP_CODES[status];
  return {
    code,
    status,
    reason,
    message,
    fieldViolations: [...fieldViolations],
    retryAfterSeconds: retryAfterSeconds ?? (code === 429 || code === 503 ? 1 : undefined),
  };
}
