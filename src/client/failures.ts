import type { ErrorDetail } from '../contract/generated/volquote/v1/error.js';
import { type ErrorStatus, messageOf, VolquoteError } from '../errors.js';

export function errorOf(detail: ErrorDetail): VolquoteError {
  return new VolquoteError({ ...detail, status: detail.status as ErrorStatus });
}

/** What the statuses of a proxy in front of the service mean. */
const PROXY_STATUSES: Record<number, ErrorStatus | undefined> = {
  401: 'UNAUTHENTICATED',
  403: 'PERMISSION_DENIED',
  404: 'NOT_FOUND',
  413: 'RESOURCE_EXHAUSTED',
  429: 'UNAVAILABLE',
  502: 'UNAVAILABLE',
  503: 'UNAVAILABLE',
  504: 'UNAVAILABLE',
};

export function unexpectedResponse(response: Response, body: string): VolquoteError {
  return new VolquoteError({
    status: PROXY_STATUSES[response.status] ?? 'INTERNAL',
    reason: 'UNEXPECTED_RESPONSE',
    message: `${response.url} gave HTTP ${response.status} and no answer of volquote's: ${JSON.stringify(body.slice(0, 200))}`,
    retryAfterSeconds: Number(response.headers.get('retry-after')) || undefined,
  });
}

export async function refusalOf(response: Response): Promise<VolquoteError> {
  const body = await response.text();
  try {
    const { error } = JSON.parse(body);
    if (typeof error.reason === 'string') return errorOf(error);
  } catch {
    // It is some other server's page.
  }
  return unexpectedResponse(response, body);
}

/** Whatever was thrown while talking to the service. Node's fetch keeps the telling part in `cause`. */
export function failureOf(cause: unknown, url: string): VolquoteError {
  if (cause instanceof VolquoteError) return cause;
  const message = `${url} cannot be reached: ${messageOf((cause instanceof Error && cause.cause) || cause)}`;
  return new VolquoteError({ status: 'UNAVAILABLE', reason: 'CONNECTION_FAILED', message }, { cause });
}

export function isPassing({ status, retryAfterSeconds }: VolquoteError): boolean {
  return status === 'UNAVAILABLE' || (status === 'RESOURCE_EXHAUSTED' && retryAfterSeconds !== undefined);
}
