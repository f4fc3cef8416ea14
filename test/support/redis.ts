import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createServer } from 'node:net';
import { Redis } from 'ioredis';
import { until } from './api.js';
import { tempFolder } from './files.js';
import { startProcess } from './process.js';

export const REDIS_PASSWORD = 'test-only-p@ssword';

const servers = new Set();
const members = new Set();

/** Kills every Redis, replica and worker that this file has started. */
export async function stopCluster() {
  await Promise.all([...members].map((member) => member.stop('SIGKILL')));
  for (const child of servers) child.kill('SIGKILL');
  members.clear();
  servers.clear();
}
globalThis.cleanUps.push(stopCluster);

export async function freePort() {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address();
  await once(server.close(), 'close');
  return port;
}

/** A redis-server of the test's own, with a password and persistence, that is not started yet. */
export async function redisServer(moreArgs = []) {
  const port = await freePort();
  const options = { port, bind: '127.0.0.1', dir: tempFolder(), requirepass: REDIS_PASSWORD, save: '' };
  const args = Object.entries({ ...options, appendonly: 'yes', appendfsync: 'always' }).flatMap(([name, value]) => [
    `--${name}`,
    String(value),
  ]);
  let child = null;
  const server = {
    url: `redis://:${encodeURIComponent(REDIS_PASSWORD)}@127.0.0.1:${port}`,
    /** Starts it, with the data that it had. */
    async start() {
      child = spawn('redis-server', [...args, ...moreArgs]);
      servers.add(child);
      let output = '';
      child.stdout.on('data', (chunk) => {
        output += chunk;
      });
      await once(child, 'spawn');
      await until(() => {
        if (child.exitCode !== null) throw new Error(`redis-server exited: ${output}`);
        return output.includes('Ready to accept connections');
      });
      return server;
    },
    signal: (name) => child.kill(name),
    async kill() {
      if (!servers.delete(child)) return;
      child.kill('SIGKILL');
      await until(() => child.signalCode);
    },
    /** Runs one command on a connection of its own. */
    async command(name, ...commandArgs) {
      const client = new Redis(server.url);
      return client.call(name, ...commandArgs).finally(() => client.disconnect());
    },
    /** The keys that hold the work of unfinished jobs: inputs, shards, and items of either queue. */
    async workKeys() {
      return (await server.command('KEYS', '*')).filter((key) => /:(work|jobs|shards-[^:]+):job-/.test(key));
    },
  };
  return server;
}

export async function startRedis(moreArgs = []) {
  return (await redisServer(moreArgs)).start();
}

async function startMember(command, redis, env) {
  // A busy test machine must not make a process shed calls.
  const settings = { VOLQUOTE_REDIS_URL: redis.url, VOLQUOTE_THREADS: '1' };
  const member = await startProcess({ ...settings, ...env }, { command });
  members.add(member);
  return member;
}

export const startReplica = (redis, env) => startMember('serve', redis, env);
export const startWorker = (redis, env) => startMember('worker', redis, env);
