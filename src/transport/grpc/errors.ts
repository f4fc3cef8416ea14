import { BinaryWriter, WireType } from '@bufbuild/protobuf/wire';
import { Metadata, type StatusObject, status } from '@grpc/grpc-js';
import { ErrorDetail } from '../../contract/generated/volquote/v1/error.js';

/** The trailer that holds a failed call's ErrorDetail. */
const ERROR_TRAILER = 'volquote-error-bin';
/** The standard trailer, which holds a google.rpc.Status. */
const STATUS_TRAILER = 'grpc-status-details-bin';

// Common clients drop a response whose trailers pass 8 KiB, and the text is in them five times.
const MAX_MESSAGE_BYTES = 1800;
const MAX_TRAILER_BYTES = 7400;

type Field = readonly [number: number, value: number | string | Uint8Array];

/** A message of whole numbers, strings and other messages, which is all that google.rpc's details need. */
function encode(...fields: Field[]): Uint8Array {
  const writer = new BinaryWriter();
  for (const [number, value] of fields) {
    if (typeof value === 'number') writer.tag(number, WireType.Varint).uint32(value);
    else writer.tag(number, WireType.LengthDelimited).bytes(typeof value === 'string' ? Buffer.from(value) : value);
  }
  return writer.finish();
}

/** By google/rpc/status.proto and error_details.proto. They are not in `proto/`, where they would clash with a client's own. */
function standardStatus(
  code: status,
  { message, reason, fieldViolations, retryAfterSeconds }: ErrorDetail,
): Uint8Array {
  const detail = (type: string, ...fields: Field[]): Field => [
    3,
    encode([1, `type.googleapis.com/google.rpc.${type}`], [2, encode(...fields)]),
  ];
  const details = [detail('ErrorInfo', [1, reason], [2, 'volquote'])];
  const violations = fieldViolations.map(({ field, description }): Field => [1, encode([1, field], [2, description])]);
  if (violations.length > 0) details.push(detail('BadRequest', ...violations));
  if (retryAfterSeconds !== undefined) details.push(detail('RetryInfo', [1, encode([1, retryAfterSeconds])]));
  return encode([1, code], [2, message], ...details);
}

function cut(text: string, mostBytes: number): string {
  const bytes = Buffer.from(text);
  return bytes.length <= mostBytes ? bytes.toString() : `${bytes.toString('utf8', 0, mostBytes)}…`;
}

export function statusOf(error: ErrorDetail, requestId: string, messageBytes = MAX_MESSAGE_BYTES): StatusObject {
  const code = status[error.status as keyof typeof status];
  const message = cut(error.message, messageBytes);
  const isWhole = Buffer.byteLength(error.message) <= messageBytes;
  const fieldViolations = error.fieldViolations
    .filter(({ field }) => isWhole || message.includes(`${field} `))
    .map(({ field, description }) => ({ field, description: cut(description, messageBytes) }));
  const shown = { ...error, message, fieldViolations };
  const [own, standard] = [ErrorDetail.encode(shown).finish(), standardStatus(code, shown)];
  const sentBytes = encodeURI(message).length + (4 / 3) * (own.length + standard.length);
  if (sentBytes > MAX_TRAILER_BYTES && messageBytes > 0)
    return statusOf(error, requestId, Math.floor(0.8 * messageBytes));
  const metadata = new Metadata();
  metadata.set(ERROR_TRAILER, Buffer.from(own));
  metadata.set(STATUS_TRAILER, Buffer.from(standard));
  metadata.set('x-request-id', requestId);
  if (error.retryAfterSeconds !== undefined) metadata.set('retry-after', String(error.retryAfterSeconds));
  return { code, details: message, metadata };
}
