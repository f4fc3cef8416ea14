import { Server, ServerCredentials } from '@grpc/grpc-js';
import { HealthImplementation } from 'grpc-health-check';
import { RPCS } from '../../contract/descriptors.js';
import { LARGEST_REQUEST_BYTES } from '../../runtime/limits.js';
import { settingError } from '../../runtime/settings.js';
import type { HostedService } from '../access/host.js';
import { authorityOf } from '../access/listener-security.js';
import { handlerOf } from './handlers.js';
import { keyInterceptor } from './key-interceptor.js';
import { addReflection } from './reflection.js';
import { writeAhead } from './write-ahead.js';

/** Each stream may buffer a flow-control window, so a connection gets a bounded number of them. */
const MAX_CALLS_PER_CONNECTION = 2048;
/** Pings find clients that vanished with a stream open. */
const KEEPALIVE_MS = 60_000;
/** The names that health answers for; the empty one is the whole server. */
const HEALTH_NAMES = ['', ...new Set(RPCS.map(({ parent }) => parent.typeName))];

const asIs = (bytes: Buffer): Buffer => bytes;

/** The gRPC face of the service, with standard health and reflection. */
export class GrpcServer {
  private readonly health = new HealthImplementation();
  private readonly server: Server;

  constructor(private readonly service: HostedService) {
    this.server = new Server({
      'grpc.max_receive_message_length': LARGEST_REQUEST_BYTES,
      'grpc.max_concurrent_streams': MAX_CALLS_PER_CONNECTION,
      'grpc.keepalive_time_ms': KEEPALIVE_MS,
      'grpc.enable_channelz': 0,
      interceptors: service.keys.required ? [keyInterceptor(service), writeAhead] : [writeAhead],
    });
    for (const call of service.calls) {
      const { name, parent, methodKind } = call.rpc;
      const definition = {
        path: `/${parent.typeName}/${name}`,
        requestStream: methodKind === 'bidi_streaming',
        responseStream: methodKind !== 'unary',
        requestSerialize: asIs,
        requestDeserialize: asIs,
        responseSerialize: asIs,
        responseDeserialize: asIs,
      };
      this.server.addService({ [name]: definition }, { [name]: handlerOf(call, service) });
    }
    this.setServing(false);
    this.health.addToServer(this.server);
    addReflection(this.server);
  }

  setServing(serving: boolean): void {
    for (const name of HEALTH_NAMES) this.health.setStatus(name, serving ? 'SERVING' : 'NOT_SERVING');
  }

  /** Starts listening, and returns the address. */
  listen(): Promise<string> {
    const { tls, settings } = this.service;
    const credentials =
      tls === undefined
        ? ServerCredentials.createInsecure()
        : ServerCredentials.createSsl(
            tls.clientCa ?? null,
            [{ cert_chain: tls.cert, private_key: tls.key }],
            tls.clientCa !== undefined,
          );
    return new Promise((resolve, reject) => {
      this.server.bindAsync(authorityOf(settings.host, settings.grpcPort), credentials, (error, port) => {
        if (error !== null) return reject(settingError('grpcPort', `cannot be listened on: ${error.message}`));
        this.service.connections.watch(port, 'grpc');
        resolve(authorityOf(settings.host, port));
      });
    });
  }

  /** Stops listening, and resolves once every connection has gone. `Connections` cuts those that stay. */
  close(): Promise<void> {
    return new Promise((resolve) => this.server.tryShutdown(() => resolve()));
  }
}
