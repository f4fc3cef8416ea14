import { openService } from '../service/service.js';
import type { Host } from '../transport/access/host.js';
import { GrpcServer } from '../transport/grpc/server.js';
import { buildApp } from '../transport/http/app.js';
import { closeHttp, listenHttp } from '../transport/http/listen.js';

/** How long sockets get to flush once no call is under way. */
const FLUSH_MS = 1500;

export interface RunningServer {
  readonly httpUrl: string;
  readonly grpcAddress: string;
  /** Settles when the presets are solved. If it rejects, the server never becomes ready. */
  readonly ready: Promise<void>;
  reloadPresets(): Promise<void>;
  /** Ends streams, lets other calls finish, and leaves unfinished jobs stored. */
  close(): Promise<void>;
}

/** Opens the service and listens on both ports. */
export async function startServer(host: Host): Promise<RunningServer> {
  const service = await openService(host);
  const app = buildApp(service);
  const grpc = new GrpcServer(service);
  const close = async (): Promise<void> => {
    grpc.setServing(false);
    await host.gate.drain(host.settings.shutdownTimeout);
    await Promise.all([closeHttp(app, FLUSH_MS), grpc.close(FLUSH_MS), service.close()]);
  };
  try {
    const grpcAddress = await grpc.listen();
    const httpUrl = await listenHttp(app, host);
    const ready = service.presetLoader.warm().then(() => grpc.setServing(!host.gate.draining));
    return { httpUrl, grpcAddress, ready, reloadPresets: () => service.presetLoader.reload(), close };
  } catch (error) {
    await close();
    throw error;
  }
}
