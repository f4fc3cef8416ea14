// The built service as a process, under what a container or an orchestrator does to it.
import { spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync, readFileSync } from 'node:fs';
import { request } from 'node:http';
import { connect as connectHttp2 } from 'node:http2';
import { connect } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { pathToFileURL } from 'node:url';
import { describe, expect, onTestFinished, test } from 'vitest';
import { QUOTE, simulationJob, until } from '../../support/api.js';
import { tempFile } from '../../support/files.js';
import { grpcClient } from '../../support/grpc-client.js';
import { CLI, runCli, startProcess } from '../../support/process.js';
import { startRedis } from '../../support/redis.js';
import { run } from '../../support/shell.js';

const EXACT = { ...QUOTE, method: 'exact', model: { inventoryLimit: 5 } };
const portOf = (address) => Number(address.split(':').at(-1));

async function start(env, ...wrapper) {
  const service = await startProcess(env, { program: [...wrapper, process.execPath, CLI] });
  onTestFinished(() => service.stop('SIGKILL'));
  return service;
}

async function openIdle(address, count) {
  const sockets = [];
  onTestFinished(() => sockets.forEach((socket) => void socket.destroy()));
  while (sockets.length < count) {
    const socket = connect(portOf(address), '127.0.0.1').on('error', () => undefined);
    sockets.push(socket.resume());
    await once(socket, 'connect');
  }
  return sockets;
}

describe('shortages', () => {
  test('with 256 files and 300 idle connections, a new exact quote, a job and its report are all served', async () => {
    const service = await start({}, 'prlimit', '--nofile=256');
    await openIdle(service.httpUrl, 200);
    await openIdle(service.grpcAddress, 100);
    const [, job] = await Promise.all([service.http.quote(EXACT), service.http.runJob(simulationJob())]);
    expect(job.state).toBe('JOB_STATE_SUCCEEDED');
    await service.http.get(`/v1/jobs/${job.id}/report`).expect(200);
    expect(await service.stop()).toBe(0);
  });

  const firstFreeFile = (pid) => {
    const open = readdirSync(`/proc/${pid}/fd`).map(Number);
    return [...open.keys(), open.length].find((file) => !open.includes(file));
  };
  const addressSpace = (pid) => 1024 * Number(/VmSize:\s*(\d+)/.exec(readFileSync(`/proc/${pid}/status`, 'utf8'))[1]);

  test.each([
    ['files', 'nofile', firstFreeFile],
    ['address space', 'as', (pid) => addressSpace(pid) + 2 ** 26],
  ])('with no %s, a solve is refused, a job waits, and both work afterwards', async (_, resource, tightLimit) => {
    const service = await start();
    const { pid } = service.child;
    const grpc = grpcClient(service.grpcAddress);
    onTestFinished(grpc.close);
    await grpc.call('GetQuote', EXACT);
    // A route reads its validator from a file at its first call.
    await grpc.refusal('CreateJob', {});
    // The thread that stands by has the stock's kernel. The option's takes a file and address space.
    const exactOption = {
      ...EXACT,
      preset: 'paper-option',
      model: { inventoryLimit: 1, option: { inventoryLimit: 1 } },
      state: { ...EXACT.state, optionInventory: 0 },
    };
    const soft = ['--pid', String(pid), `--${resource}`, '--output=SOFT', '--noheadings'];
    const before = spawnSync('prlimit', soft, { encoding: 'utf8' }).stdout.trim();
    await run('prlimit', ['--pid', String(pid), `--${resource}=${tightLimit(pid)}:`]);
    const { id } = await grpc.call('CreateJob', simulationJob());
    await sleep(700);
    const { detail } = await grpc.refusal('GetQuote', exactOption);
    expect(detail).toMatchObject({ code: 503, reason: 'OUT_OF_RESOURCES' });
    await grpc.call('GetQuote', QUOTE);
    await run('prlimit', ['--pid', String(pid), `--${resource}=${before}:`]);
    await grpc.call('GetQuote', exactOption);
    expect((await service.http.endedJob(id)).state).toBe('JOB_STATE_SUCCEEDED');
  });

  test('a connection that sends nothing is closed', async () => {
    const service = await start({ VOLQUOTE_IDLE_TIMEOUT: '0.1' });
    const sockets = [...(await openIdle(service.httpUrl, 1)), ...(await openIdle(service.grpcAddress, 1))];
    await until(() => sockets.every(({ closed }) => closed), 20_000);
    await service.http.quote(QUOTE);
  });
});

describe('SIGTERM', () => {
  test('is followed by the drain, in which the service is not ready and still serves', async () => {
    const service = await start({ VOLQUOTE_DRAIN_SECONDS: '5' });
    const exited = service.stop();
    await service.logged('shutting down');
    await service.http.get('/readyz').expect(503);
    await service.http.quote(EXACT);
    expect(await exited).toBe(0);
  });

  const post = ({ httpUrl }, path, headers) =>
    request(httpUrl + path, { method: 'POST', headers: { 'content-type': 'application/json', ...headers } });

  test('lets a slow upload finish', async () => {
    const service = await start({ VOLQUOTE_SHUTDOWN_TIMEOUT: '120' });
    const upload = post(service, '/v1/jobs', { expect: '100-continue' });
    await once(upload, 'continue');
    const exited = service.stop();
    const finish = () => upload.end(JSON.stringify(simulationJob()));
    const [[response]] = await Promise.all([once(upload, 'response'), sleep(3000).then(finish)]);
    expect([response.resume().statusCode, await exited]).toEqual([202, 0]);
  });

  test('lets a slow download finish', async () => {
    const service = await start({ VOLQUOTE_SHUTDOWN_TIMEOUT: '120' });
    const requests = Array(2000).fill({ ...QUOTE, venue: { levels: 100 } });
    const [response] = await once(post(service, '/v1/quotes:batch').end(JSON.stringify({ requests })), 'response');
    // More than the sockets' buffers hold.
    expect(Number(response.headers['content-length'])).toBeGreaterThan(16e6);
    const exited = service.stop();
    await sleep(3000);
    expect(JSON.parse(Buffer.concat(await response.toArray())).results).toHaveLength(requests.length);
    expect(await exited).toBe(0);
  });
});

describe('in a container', () => {
  test("the variables of Kubernetes' Services stop no command, and are logged", async () => {
    const env = { VOLQUOTE_GRPC_PORT: 'tcp://10.96.0.7:50051' };
    const simulate = runCli(
      [
        'simulate',
        '--preset',
        'paper',
        '--mid-price',
        '100',
        '--variance',
        '4',
        '--inventory',
        '0',
        '--time',
        '0',
        '--paths',
        '8',
      ],
      { env },
    );
    expect([simulate.status, simulate.stderr]).toEqual([0, expect.stringMatching(/ignored.*VOLQUOTE_GRPC_PORT/)]);
    const withFreePort = ['sh', '-c', 'exec "$@" --grpc-port=0', 'sh', process.execPath, CLI];
    const worker = { ...env, VOLQUOTE_REDIS_URL: (await startRedis()).url };
    for (const daemon of [
      await startProcess(env, { program: withFreePort }),
      await startProcess(worker, { command: 'worker' }),
    ]) {
      expect(daemon.logs).toContainEqual(expect.objectContaining({ level: 40, variable: 'VOLQUOTE_GRPC_PORT' }));
      expect(await daemon.stop()).toBe(0);
    }
  });

  test('threads follow a quota of 4 cores on a machine of 64', () => {
    const machine = `
      import fs from 'node:fs';
      import { syncBuiltinESMExports } from 'node:module';
      import os from 'node:os';
      const files = { '/proc/self/cgroup': '0::/', '/sys/fs/cgroup/cpu.max': '400000 100000' };
      const { readFileSync } = fs;
      fs.readFileSync = (path, ...rest) => files[path] ?? readFileSync(path, ...rest);
      os.availableParallelism = () => 64;
      syncBuiltinESMExports();`;
    const env = { NODE_OPTIONS: `--import=${pathToFileURL(tempFile('machine.mjs', machine))}` };
    expect(runCli(['serve', '--help'], { env }).stdout).toMatch(/VOLQUOTE_THREADS;\s+default\s+3\)/);
  });

  test('an old gRPC connection is told to move, and its stream outlives that', async () => {
    const service = await start({ VOLQUOTE_GRPC_MAX_CONNECTION_AGE: '0.2' });
    const session = connectHttp2(`http://${service.grpcAddress}`);
    onTestFinished(() => session.destroy());
    const path = '/volquote.v1.QuoteService/StreamQuotes';
    const stream = session.request({ ':method': 'POST', ':path': path, 'content-type': 'application/grpc' });
    await once(session, 'goaway', { signal: AbortSignal.timeout(20_000) });
    const [trailers] = await once(stream.resume().end(Buffer.alloc(5)), 'trailers');
    expect(trailers['grpc-status']).toBe('0');
  });

  const niceness = (pid, task) =>
    Number(readFileSync(`/proc/${pid}/task/${task}/stat`, 'utf8').split(') ')[1].split(' ')[16]);
  const mayRaisePriority = spawnSync('nice', ['-n', '-1', 'true']).stderr?.length === 0;

  test.runIf(mayRaisePriority)('at a negative nice, solves and jobs run, behind the event loop', async () => {
    const service = await start({}, 'nice', '-n', String(-16 - niceness(process.pid, process.pid)));
    const { pid } = service.child;
    await service.http.quote(EXACT);
    expect((await service.http.runJob(simulationJob())).state).toBe('JOB_STATE_SUCCEEDED');
    const levels = new Set(readdirSync(`/proc/${pid}/task`).map((task) => niceness(pid, task)));
    expect([niceness(pid, pid), levels]).toEqual([-16, new Set([-16, -11, -1])]);
  });
});
