// What hosted Redis services do that a plain redis-server does not.
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { connect, createServer } from 'node:net';
import { join } from 'node:path';
import { pipeline } from 'node:stream';
import { createServer as createTlsServer } from 'node:tls';
import { afterEach, expect, onTestFinished, test } from 'vitest';
import { simulationJob, until } from '../../support/api.js';
import { tempFolder } from '../../support/files.js';
import { runCli } from '../../support/process.js';
import { redisServer, startRedis, startReplica, stopCluster } from '../../support/redis.js';
import { run } from '../../support/shell.js';

const portOf = ({ url }) => new URL(url).port;
const forward = (socket, redis) => pipeline(socket, connect(portOf(redis), '127.0.0.1'), socket, () => undefined);

async function listen(server) {
  onTestFinished(() => server.close());
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return server.address().port;
}

afterEach(stopCluster);

test('a job is accepted just after Redis has dropped the idle connection', async () => {
  const redis = await startRedis(['--timeout', '1']);
  const drops = [];
  const port = await listen(
    createServer((socket) =>
      forward(
        socket.on('close', () => drops.shift()?.()),
        redis,
      ),
    ),
  );
  const { http, logs } = await startReplica({ url: redis.url.replace(portOf(redis), port) });
  for (const seed of [1, 2]) {
    await new Promise((dropped) => drops.push(dropped));
    await http.createJob(simulationJob({ seed }));
  }
  expect(logs.filter(({ msg }) => msg.includes('Redis'))).toMatchObject([{ msg: 'connected to Redis' }]);
});

test('a job is stored once when the connection drops between its command and the reply', async () => {
  const redis = await startRedis();
  let losesReply = false;
  const proxy = createServer((socket) => {
    const upstream = connect(portOf(redis), '127.0.0.1');
    pipeline(socket, upstream, () => upstream.destroy());
    upstream.on('data', (reply) => {
      if (!losesReply || !reply.includes('created')) return socket.write(reply);
      losesReply = false;
      socket.destroy();
    });
  });
  const { http } = await startReplica({ url: redis.url.replace(portOf(redis), await listen(proxy)) });
  losesReply = true;
  const { id } = await http.createJob(simulationJob());
  expect(losesReply).toBe(false);
  expect((await http.get('/v1/jobs').expect(200)).body.jobs).toMatchObject([{ id }]);
});

test.each([
  ['localhost', 'localhost'],
  ['127.0.0.1', false],
])('rediss://%s names %j in its TLS handshake', async (host, expected) => {
  const redis = await startRedis();
  const cwd = tempFolder();
  const names = 'subjectAltName=IP:127.0.0.1,DNS:localhost';
  const request = `req -x509 -newkey rsa:2048 -nodes -subj /CN=redis -keyout key -out cert -addext ${names}`;
  await run('openssl', request.split(' '), { cwd });
  const [key, cert] = ['key', 'cert'].map((name) => readFileSync(join(cwd, name)));
  const asked = [];
  const front = createTlsServer({ key, cert }, (socket) => {
    asked.push(socket.servername);
    forward(socket, redis);
  });
  const url = redis.url.replace('redis:', 'rediss:').replace(/@.*/, `@${host}:${await listen(front)}`);
  const { http, stderr } = await startReplica({ url }, { NODE_EXTRA_CA_CERTS: join(cwd, 'cert') });
  await until(() => http.metric('volquote_job_store_up'));
  await http.createJob(simulationJob());
  expect([asked[0], stderr()]).toEqual([expected, '']);
});

const RENAMED = ['--rename-command', 'INFO', ''];

test.each([
  ['removed', 'serve', () => startRedis(RENAMED)],
  ['forbidden', 'serve', forbiddingRedis],
  ['forbidden', 'worker', forbiddingRedis],
])('with INFO %s, %s refuses to start and names it', async (_, command, start) => {
  const env = { VOLQUOTE_REDIS_URL: (await start()).url, VOLQUOTE_HTTP_PORT: '0', VOLQUOTE_GRPC_PORT: '0' };
  const { status, stderr } = runCli([command], { env, timeout: 30_000 });
  expect(stderr).toMatch(/VOLQUOTE_REDIS_URL.*the INFO command/);
  expect(status).toBe(1);
});

async function forbiddingRedis() {
  const redis = await startRedis();
  await redis.command('ACL', 'SETUSER', 'default', '-info');
  return redis;
}

test('when INFO goes missing after the start, jobs are refused with its name and not taken unguarded', async () => {
  const [late, changed] = [await redisServer(RENAMED), await startRedis()];
  const replicas = await Promise.all([startReplica(late), startReplica(changed)]);
  await Promise.all([late.start(), changed.command('ACL', 'SETUSER', 'default', '-info')]);
  for (const { http } of replicas) {
    await until(async () => (await http.post('/v1/jobs', simulationJob()).expect(503)).text.includes('INFO command'));
  }
});
