import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, onTestFinished, test } from 'vitest';
import { QUOTE, simulationJob, until } from '../../support/api.js';
import { tempFile } from '../../support/files.js';
import { grpcClient } from '../../support/grpc-client.js';
import { freePort, startRedis, startReplica } from '../../support/redis.js';

const MAX_CALLS_IN_A_LANE = 50_000;
const EXACT = { ...QUOTE, method: 'exact', model: { inventoryLimit: 5 } };

const freePorts = async () => ({ http: await freePort(), grpc: await freePort() });

/** As a Kubernetes Service does, it passes TCP connections to ready replicas, and repeats nothing. */
async function startProxy(front, replicas) {
  const listener = (transport) => `
listen ${transport}
  bind 127.0.0.1:${front[transport]}
  option httpchk GET /readyz
${replicas.map((ports, i) => `  server r${i} 127.0.0.1:${ports[transport]} check port ${ports.http}`).join('\n')}
`;
  const defaults = `
global
  maxconn 200
defaults
  mode tcp
  balance roundrobin
  retries 0
  timeout connect 60s
  timeout client 300s
  timeout server 300s
  timeout check 60s
  default-server inter 200ms fall 1 rise 1
`;
  const config = tempFile('haproxy.cfg', defaults + listener('http') + listener('grpc'));
  const proxy = spawn('haproxy', ['-db', '-f', config], { stdio: 'ignore' });
  onTestFinished(() => proxy.kill('SIGKILL'));
  await once(proxy, 'spawn');
  await until(() => fetch(`http://127.0.0.1:${front.http}/readyz`).catch(() => false));
}

test('a rolling restart of two replicas behind a proxy, under steady HTTP and gRPC load, fails no call', async ({
  annotate,
}) => {
  const redis = await startRedis();
  const [front, ...ports] = [await freePorts(), await freePorts(), await freePorts()];
  const launch = ({ http, grpc }) =>
    startReplica(redis, {
      VOLQUOTE_HTTP_PORT: String(http),
      VOLQUOTE_GRPC_PORT: String(grpc),
      VOLQUOTE_DRAIN_SECONDS: '3',
      VOLQUOTE_SHUTDOWN_TIMEOUT: '60',
    });
  const replicas = await Promise.all(ports.map(launch));
  await startProxy(front, ports);

  const post = async (path, body, method = 'POST') => {
    const init = { method, headers: { 'content-type': 'application/json' }, body: JSON.stringify(body) };
    const response = await fetch(`http://127.0.0.1:${front.http}${path}`, init);
    if (!response.ok) throw new Error(await response.text());
    return response.json();
  };
  const channels = [1, 2].map(() => grpcClient(`127.0.0.1:${front.grpc}`));
  onTestFinished(() => channels.forEach(({ close }) => void close()));
  const batch = { requests: Array(50).fill(QUOTE) };
  const lanes = [
    ...[QUOTE, QUOTE, EXACT].map((request) => ['http', () => post('/v1/quotes', request)]),
    ['http', () => post('/v1/quotes:batch', batch)],
    ['http', async () => post(`/v1/jobs/${(await post('/v1/jobs', simulationJob())).id}`, {}, 'DELETE')],
    ...channels.flatMap(({ call }) => [
      ...[QUOTE, QUOTE, EXACT].map((request) => ['grpc', () => call('GetQuote', request)]),
      ['grpc', () => call('BatchGetQuotes', batch)],
    ]),
  ];
  const answered = { http: 0, grpc: 0 };
  const failures = [];
  let loading = true;
  const load = Promise.all(
    lanes.map(async ([transport, call]) => {
      for (let i = 0; loading && i < MAX_CALLS_IN_A_LANE; i++) {
        await call().then(
          () => answered[transport]++,
          (error) => failures.push(`${transport}: ${error.cause ?? error.message}`),
        );
        await sleep(5);
      }
    }),
  );
  const loadGoesOn = async () => {
    const before = { ...answered };
    await until(() => answered.http > before.http + 100 && answered.grpc > before.grpc + 100);
  };

  try {
    await loadGoesOn();
    for (const index of [0, 1]) {
      expect(await replicas[index].http.metric('volquote_requests_total', 'grpc', 'OK')).toBeGreaterThan(0);
      expect(await replicas[index].stop()).toBe(0);
      replicas[index] = await launch(ports[index]);
      // The proxy has to see the new replica before the next one may go.
      await until(async () => (await replicas[index].http.metric('volquote_requests_total', 'readyz', 'OK')) >= 6);
      await loadGoesOn();
    }
  } finally {
    loading = false;
    await load;
  }
  await annotate(`answered ${answered.http} HTTP and ${answered.grpc} gRPC calls, and failed ${failures.length}`);
  expect({ failed: failures.length, kinds: [...new Set(failures)] }).toEqual({
    failed: 0,
    kinds: [],
  });
});
