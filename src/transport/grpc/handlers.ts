import { once } from 'node:events';
import type {
  handleBidiStreamingCall,
  handleServerStreamingCall,
  handleUnaryCall,
  ServerDuplexStream,
  ServerWritableStream,
  UntypedHandleCall,
} from '@grpc/grpc-js';
import { CallRecorder } from '../../runtime/telemetry/call-recorder.js';
import type { Call } from '../../service/calls.js';
import type { Caller } from '../access/api-keys.js';
import type { HostedService } from '../access/host.js';
import { answerThisTurn } from '../turn-queue.js';
import { type Codec, codecOf } from './codec.js';
import { GrpcCall } from './grpc-call.js';

/** Handlers take bytes, since grpc-js would report a message that it cannot decode as INTERNAL. */
export function handlerOf(call: Call, service: HostedService): UntypedHandleCall {
  const { name, methodKind } = call.rpc;
  const recorder = new CallRecorder(service.metrics, service.logger, name, 'grpc', methodKind !== 'unary');
  const binding = { call, service, recorder, codec: codecOf(call.rpc) };
  if (methodKind === 'unary') return unary(binding);
  return methodKind === 'server_streaming' ? serverStream(binding) : twoWayStream(binding);
}

interface Binding {
  readonly call: Call;
  readonly service: HostedService;
  readonly recorder: CallRecorder;
  readonly codec: Codec;
}

function unary({ call, service, recorder, codec }: Binding): handleUnaryCall<Buffer, Buffer> {
  return (surface, callback) => {
    const context = new GrpcCall(surface, recorder);
    answerThisTurn({
      compute() {
        context.admit(service);
        return call.handle(codec.decode(surface.request), context);
      },
      encode: codec.encode,
      // In protobuf, messages laid end to end are one message with their lists joined.
      join: (parts: Buffer[]): Buffer => Buffer.concat(parts),
      send(bytes) {
        context.succeeded();
        callback(null, bytes);
      },
      fail: (error) => callback(context.failed(error)),
    });
  };
}

function serverStream({ call, service, recorder, codec }: Binding): handleServerStreamingCall<Buffer, Buffer> {
  return (surface) =>
    runStream(surface, new GrpcCall(surface, recorder), service, async (context, signal) => {
      for await (const message of call.handle(codec.decode(surface.request), context) as AsyncIterable<unknown>) {
        if (!surface.write(codec.encode(message))) await once(surface, 'drain', { signal });
      }
    });
}

/** One item at a time, and none while the client is behind, so a client that never reads is simply never read. */
function twoWayStream({ call, service, recorder, codec }: Binding): handleBidiStreamingCall<Buffer, Buffer> {
  const answer = (bytes: Buffer, context: GrpcCall, caller: Caller): unknown => {
    let item: unknown;
    try {
      item = codec.decode(bytes);
      caller.spend();
      service.gate.admit();
    } catch (error) {
      return service.quotes.failedItem(item, error);
    }
    return call.handle(item, context);
  };
  return (surface) =>
    runStream(surface, new GrpcCall(surface, recorder), service, async (context, signal, caller) => {
      for await (const bytes of surface.iterator({ destroyOnReturn: false })) {
        const result = await answer(bytes, context, caller);
        signal.throwIfAborted();
        if (!surface.write(codec.encode(result))) await once(surface, 'drain', { signal });
      }
    });
}

/** Admits a stream, and ends it when its work ends or fails, its client goes, or the service shuts down. */
async function runStream(
  surface: ServerWritableStream<Buffer, Buffer> | ServerDuplexStream<Buffer, Buffer>,
  context: GrpcCall,
  service: HostedService,
  work: (context: GrpcCall, signal: AbortSignal, caller: Caller) => Promise<void>,
): Promise<void> {
  let controller: AbortController | undefined;
  try {
    const caller = context.admit(service);
    controller = context.abortOnCancel(service.gate.openStream());
    const { signal } = controller;
    signal.throwIfAborted();
    await Promise.race([work(context, signal, caller), once(signal, 'abort')]);
    signal.throwIfAborted();
    context.succeeded();
    surface.end();
  } catch (error) {
    surface.emit('error', context.failed(controller?.signal.aborted ? controller.signal.reason : error));
  } finally {
    controller?.abort();
  }
}
