/** The gRPC status names that a call can fail with. */
export type ErrorStatus =
  | 'CANCELLED'
  | 'INVALID_ARGUMENT'
  | 'DEADLINE_EXCEEDED'
  | 'NOT_FOUND'
  | 'ALREADY_EXISTS'
  | 'PERMISSION_DENIED'
  | 'RESOURCE_EXHAUSTED'
  | 'FAILED_PRECONDITION'
  | 'OUT_OF_RANGE'
  | 'INTERNAL'
  | 'UNAVAILABLE'
  | 'UNAUTHENTICATED';

/** One offending field, by its dotted path in the request. The description reads on from the field's name. */
export interface FieldViolation {
  readonly field: string;
  readonly description: string;
}

/** An error as plain data, which survives the trip between threads and processes. */
export interface ErrorData {
  readonly status: ErrorStatus;
  /** A stable UPPER_SNAKE_CASE word for programs to branch on. */
  readonly reason: string;
  readonly message: string;
  readonly fieldViolations?: readonly FieldViolation[];
  /** Seconds after which the same call may succeed. */
  readonly retryAfterSeconds?: number;
}

/** Every failure that volquote expects. Any other exception is a bug, and clients see it as INTERNAL. */
export class VolquoteError extends Error implements ErrorData {
  override readonly name = 'VolquoteError';
  readonly status: ErrorStatus;
  readonly reason: string;
  readonly fieldViolations: readonly FieldViolation[];
  readonly retryAfterSeconds: number | undefined;

  constructor(data: ErrorData, options?: ErrorOptions) {
    super(data.message, options);
    this.status = data.status;
    this.reason = data.reason;
    this.fieldViolations = data.fieldViolations ?? [];
    this.retryAfterSeconds = data.retryAfterSeconds;
  }

  toData(): ErrorData {
    const { status, reason, message, fieldViolations, retryAfterSeconds } = this;
    return { status, reason, message, fieldViolations, retryAfterSeconds };
  }
}

/** An error whose message names every offending field. */
export function fieldError(
  violations: readonly FieldViolation[],
  reason = 'INVALID_FIELD',
  status: ErrorStatus = 'INVALID_ARGUMENT',
): VolquoteError {
  const message = violations.map(({ field, description }) => `${field} ${description}`).join('; ');
  return new VolquoteError({ status, reason, message, fieldViolations: violations });
}

/** The text of anything that was thrown. */
export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}
