import { ServerInterceptingCall, type ServerInterceptor } from '@grpc/grpc-js';

/** What a stream may have written and not yet sent. Past it, the handler waits, and so reads nothing more. */
const MAX_UNSENT_BYTES = 32 * 1024;

/**
 * grpc-js sends a stream's next message only once the last has left, which is a system call for each. This lets the
 * answers to messages that came together leave together. An answer never waits for another.
 */
class WriteAheadCall extends ServerInterceptingCall {
  private unsent = 0;
  private resume: (() => void) | undefined = undefined;

  override sendMessage(message: Buffer, callback: () => void): void {
    this.unsent += message.length;
    super.sendMessage(message, () => this.sent(message.length));
    if (this.unsent < MAX_UNSENT_BYTES) callback();
    else this.resume = callback;
  }

  private sent(bytes: number): void {
    const { resume } = this;
    this.unsent -= bytes;
    if (resume === undefined || this.unsent >= MAX_UNSENT_BYTES / 2) return;
    this.resume = undefined;
    resume();
  }
}

/** Only for StreamMarket, whose answers are quick: a run of them does not hold the event loop for long. */
export const writeAhead: ServerInterceptor = ({ path }, call) =>
  path.endsWith('/StreamMarket') ? new WriteAheadCall(call) : (call as ServerInterceptingCall);
