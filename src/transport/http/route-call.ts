import type { FastifyReply, FastifyRequest } from 'fastify';
import type { DescField } from '../../contract/descriptors.js';
import { fieldError } from '../../errors.js';
import { type CallContext, clientGone } from '../../runtime/call-context.js';
import { CallRecorder } from '../../runtime/telemetry/call-recorder.js';
import type { Host } from '../access/host.js';
import { onResponseEnd } from './response-end.js';

const TIMEOUT_HEADER = 'x-request-timeout';

/** What the hooks know of a route. */
export interface RouteCall {
  readonly name: string;
  readonly recorder: CallRecorder;
  /** `open` and `probe` need no API key. Probes are also answered under overload and during shutdown. */
  readonly access: 'key' | 'open' | 'probe' | 'keyed_probe';
  /** The lists in its body that the handler reads a run at a time. */
  readonly itemLists: readonly DescField[];
}

declare module 'fastify' {
  interface FastifyContextConfig {
    call?: RouteCall;
  }
  interface FastifyRequest {
    /** From `performance.now()`. */
    startedAt: number;
    owner: string;
    call: RouteCall;
  }
}

/** The `config` of a route, which names it in metrics and logs. A route without one needs a key. */
export function routeConfig(
  host: Host,
  name: string,
  access: RouteCall['access'],
  isStream = false,
  itemLists: readonly DescField[] = [],
): { call: RouteCall } {
  return {
    call: { name, recorder: new CallRecorder(host.metrics, host.logger, name, 'http', isStream), access, itemLists },
  };
}

export function recordSuccess(request: FastifyRequest): void {
  request.call.recorder.succeeded(request.id, request.startedAt);
}

export class HttpCallContext implements CallContext {
  readonly owner: string;
  private readonly reply: FastifyReply;
  private readonly until: number;
  private controller: AbortController | undefined = undefined;

  constructor(request: FastifyRequest, reply: FastifyReply) {
    const timeout = request.headers[TIMEOUT_HEADER];
    this.owner = request.owner;
    this.reply = reply;
    this.until = timeout === undefined ? Infinity : Date.now() + parseTimeout(timeout) * 1000;
  }

  address(): string {
    const { ip, socket } = this.reply.request;
    return `${ip}:${socket.remotePort}`;
  }

  deadline(): number {
    return this.until;
  }

  signal(): AbortSignal {
    return (this.controller ?? this.abortOnClose(new AbortController())).signal;
  }

  /** Makes this controller the call's, and aborts it when the response closes. */
  abortOnClose(controller: AbortController): AbortController {
    this.controller = controller;
    onResponseEnd(this.reply, () => controller.abort(clientGone()));
    return controller;
  }
}

function parseTimeout(header: string | string[]): number {
  const seconds = Number(header);
  if (seconds > 0) return seconds;
  throw fieldError([{ field: 'X-Request-Timeout', description: 'must be a number of seconds above 0' }]);
}
