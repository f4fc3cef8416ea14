import type { ServerResponse } from 'node:http';
import type { Http2Session } from 'node:http2';
import type { Socket } from 'node:net';

/** One TCP connection to either port, and what it is doing. */
export class Connection {
  /** Requests and streams that are open, from their first header to their last byte. */
  calls = 0;
  /** Those of them that a shutdown waits for. */
  work = 0;
  /** When its last call ended, or else when it opened, by `performance.now()`. */
  usedAt = performance.now();
  /** Over gRPC, from its first call on. */
  session: Http2Session | undefined;
  /** Over HTTP, the latest response that has not been sent whole. */
  private response: ServerResponse | undefined;
  /** When that response was first seen to wait for the client alone. */
  private sendingSince = Infinity;
  private retired = false;

  /** A gRPC client is asked to move at `retireAt`. */
  constructor(
    readonly socket: Socket,
    readonly retireAt: number,
  ) {}

  beginWork(response?: ServerResponse): void {
    this.calls++;
    this.work++;
    this.response = response;
  }

  readonly endWork = (): void => {
    if (--this.work === 0) this.response = undefined;
    this.sendingSince = Infinity;
    this.endCall();
  };

  readonly endCall = (): void => {
    this.usedAt = performance.now();
    if (--this.calls === 0 && this.retired) this.session?.close();
  };

  /** For how long a finished HTTP response has waited for its client to read it. */
  sendingMs(now: number): number {
    if (!this.response?.writableEnded) return 0;
    this.sendingSince = Math.min(this.sendingSince, now);
    return now - this.sendingSince;
  }

  /**
   * Tells a gRPC client to make its next calls on a new connection, and closes this one after its last call. The session
   * stays open until then: grpc-js cannot ping a closing one, and would take it for dead and cut its streams.
   */
  retire(): void {
    if (this.retired || this.session === undefined || this.session.destroyed) return;
    this.retired = true;
    if (this.calls === 0) this.session.close();
    else this.session.goaway();
  }
}
