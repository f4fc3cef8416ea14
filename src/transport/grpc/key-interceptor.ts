import { ServerInterceptingCall, type ServerInterceptor } from '@grpc/grpc-js';
import { errorDetailOf } from '../../contract/error-detail.js';
import { CallRecorder } from '../../runtime/telemetry/call-recorder.js';
import { requestIdOf } from '../../runtime/telemetry/request-id.js';
import type { HostedService } from '../access/host.js';
import { statusOf } from './errors.js';

/** Refuses a call with no valid key from its metadata alone, so that a stranger's message is never buffered. */
export function keyInterceptor({ calls, keys, metrics, logger }: HostedService): ServerInterceptor {
  const recorders = new Map(
    calls.map(({ rpc }) => [
      `/${rpc.parent.typeName}/${rpc.name}`,
      new CallRecorder(metrics, logger, rpc.name, 'grpc', rpc.methodKind !== 'unary'),
    ]),
  );
  return ({ path }, call) => {
    const recorder = recorders.get(path);
    // Health and reflection are open.
    if (recorder === undefined) return new ServerInterceptingCall(call);
    return new ServerInterceptingCall(call, {
      start: (begin) =>
        begin({
          onReceiveMetadata(metadata, next) {
            try {
              keys.authenticate(metadata.get('authorization')[0]);
            } catch (cause) {
              const [error, requestId] = [errorDetailOf(cause), requestIdOf(metadata.get('x-request-id')[0])];
              recorder.failed(requestId, performance.now(), error, cause);
              return call.sendStatus(statusOf(error, requestId));
            }
            next(metadata);
          },
        }),
    });
  };
}
