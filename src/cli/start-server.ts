import { setTimeout as sleep } from 'node:timers/promises';
import { openService, type ServiceOptions } from '../service/service.js';
import type { Host } from '../transport/access/host.js';
import { GrpcServer } from '../transport/grpc/server.js';
import { buildApp } from '../transport/http/app.js';
import { closeHttp, listenHttp } from '../transport/http/listen.js';

export interface RunningServer {
  readonly httpUrl: string;
  readonly grpcAddress: string;
  /** Settles when the presets are solved. If it rejects, the server never becomes ready. */
  readonly ready: Promise<void>;
  reloadPresets(): Promise<void>;
  /** Stops being ready and serves on through the drain. Then it ends streams, and lets other calls finish. */
  close(): Promise<void>;
}

/** Opens the service and listens on both ports. */
export async function startServer(host: Host, options?: ServiceOptions): Promise<RunningServer> {
  const { settings, gate, connections } = host;
  const service = await openService(host, options);
  const app = buildApp(service);
  const grpc = new GrpcServer(service);
  const stop = async (): Promise<void> => {
    const deadline = performance.now() + settings.shutdownTimeout * 1000;
    gate.close();
    await connections.finishCalls(deadline);
    // This fails the calls that still wait, whose errors go out before their connections close.
    await Promise.all([service.close(), closeHttp(app), grpc.close(), connections.close(deadline)]);
  };
  const close = async (): Promise<void> => {
    gate.leaving = true;
    grpc.setServing(false);
    if (settings.drainSeconds > 0) await sleep(settings.drainSeconds * 1000);
    await stop();
  };
  try {
    const grpcAddress = await grpc.listen();
    const httpUrl = await listenHttp(app, host);
    const ready = service.presetLoader.warm().then(() => grpc.setServing(!gate.leaving));
    return { httpUrl, grpcAddress, ready, reloadPresets: () => service.presetLoader.reload(), close };
  } catch (error) {
    await stop();
    throw error;
  }
}
