import { startServer } from '../../src/cli/start-server.js';
import { readSettings } from '../../src/runtime/settings.js';
import { createLogger } from '../../src/runtime/telemetry/logger.js';
import { createHost } from '../../src/transport/access/host.js';
import { httpClient } from './api.js';
import { tempFolder } from './files.js';
import { grpcClient } from './grpc-client.js';

/** The real server in this process, on free ports and an empty data folder. `flags` are settings by name. */
export async function testServer(flags = {}) {
  const settings = readSettings(
    { httpPort: 0, grpcPort: 0, dataDir: tempFolder(), threads: 1, maxEventLoopDelay: 3600, ...flags },
    {},
  );
  const logs = [];
  const host = createHost(settings, createLogger(settings.logLevel, { write: (line) => logs.push(JSON.parse(line)) }));
  const server = await startServer(host);
  await server.ready.catch(async (error) => {
    await server.close();
    throw error;
  });
  const grpc = grpcClient(server.grpcAddress);
  let closing: Promise<void> | undefined;
  return {
    ...server,
    host,
    logs,
    http: httpClient(server.httpUrl),
    grpc,
    close() {
      closing ??= server.close().then(grpc.close);
      return closing;
    },
  };
}
