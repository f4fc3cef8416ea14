import type { EventEmitter } from 'node:events';
import type { ServerUnaryCall, StatusObject } from '@grpc/grpc-js';
import { errorDetailOf } from '../../contract/error-detail.js';
import { type CallContext, clientGone } from '../../runtime/call-context.js';
import type { CallRecorder } from '../../runtime/telemetry/call-recorder.js';
import { requestIdOf } from '../../runtime/telemetry/request-id.js';
import type { Caller } from '../access/api-keys.js';
import type { Host } from '../access/host.js';
import { statusOf } from './errors.js';

type SurfaceCall = EventEmitter &
  Pick<ServerUnaryCall<Buffer, Buffer>, 'metadata' | 'cancelled' | 'getPeer' | 'getDeadline'>;

/** One gRPC call, from admission to its record. */
export class GrpcCall implements CallContext {
  owner = '';
  private readonly surface: SurfaceCall;
  private readonly recorder: CallRecorder;
  private readonly requestId: string;
  private readonly startedAt = performance.now();
  private controller: AbortController | undefined = undefined;

  constructor(surface: SurfaceCall, recorder: CallRecorder) {
    this.surface = surface;
    this.recorder = recorder;
    this.requestId = requestIdOf(surface.metadata.get('x-request-id')[0]);
  }

  /** Throws unless the caller is known, within its rate, and the process has room. */
  admit({ keys, gate }: Host): Caller {
    const caller = keys.authenticate(this.surface.metadata.get('authorization')[0]);
    this.owner = caller.owner;
    caller.spend();
    // At shutdown a GOAWAY stops new calls, and a call that came before it must be answered.
    gate.admitBegun();
    return caller;
  }

  address(): string {
    return this.surface.getPeer();
  }

  deadline(): number {
    return Number(this.surface.getDeadline());
  }

  signal(): AbortSignal {
    return (this.controller ?? this.abortOnCancel(new AbortController())).signal;
  }

  /** Makes this controller the call's, and aborts it when the client goes or its deadline passes. */
  abortOnCancel(controller: AbortController): AbortController {
    this.controller = controller;
    if (this.surface.cancelled) controller.abort(clientGone());
    else this.surface.once('cancelled', () => controller.abort(clientGone()));
    return controller;
  }

  succeeded(): void {
    this.recorder.succeeded(this.requestId, this.startedAt);
  }

  /** Records the failure, and returns the status to send. */
  failed(cause: unknown): StatusObject {
    const error = errorDetailOf(cause);
    this.recorder.failed(this.requestId, this.startedAt, error, cause);
    return statusOf(error, this.requestId);
  }
}
