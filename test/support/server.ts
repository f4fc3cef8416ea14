import { afterAll, onTestFinished } from 'vitest';
import { startServer } from '../../src/cli/start-server.js';
import { readSettings } from '../../src/runtime/settings.js';
import { createLogger } from '../../src/runtime/telemetry/logger.js';
import { createHost } from '../../src/transport/access/host.js';
import { httpClient, metricIn } from './api.js';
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

/**
 * Returns a function that lends one server to each test of a file or a `describe` in turn, since a start is dear. A
 * test's jobs go when it ends, and its counters start from zero. Solved tables stay.
 */
export function sharedServer(open = testServer) {
  let opening: ReturnType<typeof testServer> | undefined;
  afterAll(async () => (await opening)?.close());
  return async () => {
    opening ??= open({});
    const server = await opening;
    const { http } = server;
    onTestFinished(async () => {
      for (const { id } of (await http.get('/v1/jobs?pageSize=100').expect(200)).body.jobs) {
        await http.delete(`/v1/jobs/${id}`).expect(200);
      }
    });
    const before = (await http.get('/metrics')).text;
    const metric = async (name, ...parts) =>
      (await http.metric(name, ...parts)) - (/_(total|count)$/.test(name) ? metricIn(before, name, parts) : 0);
    return { ...server, http: { ...http, metric } };
  };
}
