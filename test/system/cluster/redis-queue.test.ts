import { createRequire } from 'node:module';
import { afterEach, describe, expect, it, onTestFinished, vi } from 'vitest';
import { RedisConnection } from '../../../src/jobs/redis/connection.js';
import { KEEP_LOCK } from '../../../src/jobs/redis/keep-lock.js';
import { ShardedRun } from '../../../src/jobs/redis/sharded-run.js';
import { pause } from '../../../src/jobs/redis/waiting.js';
import { WorkQueue } from '../../../src/jobs/redis/work-queue.js';
import { createLogger } from '../../../src/runtime/telemetry/logger.js';
import { until } from '../../support/api.js';
import { startRedis, stopCluster } from '../../support/redis.js';

const LOCK = 'test:queue:item:lock';
const HOUR_MS = 3_600_000;

async function openQueue() {
  const redis = await startRedis();
  const logger = createLogger('silent');
  const connection = await RedisConnection.open(redis.url, 'test', logger);
  await until(() => connection.client.status === 'ready');
  const queue = new WorkQueue('queue', connection, logger);
  const stopping = new AbortController();
  let consuming = Promise.resolve();
  onTestFinished(async () => {
    stopping.abort();
    await consuming;
    connection.close();
  });
  const consume = (consumer) => {
    consuming = queue.consume({ concurrency: 1, ...consumer }, stopping.signal);
  };
  return { redis, connection, queue, consume, signal: stopping.signal };
}

/** A queue with one item, which its worker goes on handling until the attempt aborts. */
async function heldItem(consumer = {}) {
  const opened = await openQueue();
  const attempts = [];
  await opened.queue.add([{ id: 'item', data: 'item' }]);
  opened.consume({
    ...consumer,
    async handle(_, { signal }) {
      attempts.push(signal);
      await pause(HOUR_MS, signal);
      signal.throwIfAborted();
    },
  });
  await until(() => attempts.length > 0);
  return { ...opened, attempts, token: await opened.redis.command('GET', LOCK) };
}

afterEach(() => vi.restoreAllMocks());
afterEach(stopCluster);

describe('shards', () => {
  it('of a late job take turns with the last ones of an earlier job', async () => {
    const { redis, queue, consume, signal } = await openQueue();
    const work = { addTasks: async () => undefined, poll: async (_, __, names) => names.map(() => 0) };
    const waiting = () => redis.command('ZCARD', 'test:queue:prioritized');
    const start = async (run, shards) => {
      const before = await waiting();
      const sharded = new ShardedRun({ release: 'r', work, shards: queue }, run, 'simulation', {}, signal);
      sharded.execute(Array.from({ length: shards }), 1).catch(() => undefined);
      await until(async () => (await waiting()) >= before + shards);
    };
    await start('long', 8);
    const order = [];
    consume({
      async handle({ run }) {
        if (order.push(run) === 5) await start('late', 4);
      },
    });
    await until(() => order.length >= 12);
    expect(order.slice(5, 12)).toEqual(['long', 'late', 'long', 'late', 'long', 'late', 'late']);
  });
});

describe("BullMQ's private keys", () => {
  it('are of the pinned version', () => {
    const require = createRequire(import.meta.url);
    expect(require('../../../package.json').dependencies.bullmq).toBe(require('bullmq/package.json').version);
  });

  it('are laid out as the script that keeps a lock expects', async () => {
    const { redis, connection, token } = await heldItem();
    expect(token).toMatch(/^[\da-f-]{36}$/);
    expect(await redis.command('LRANGE', 'test:queue:active', 0, -1)).toEqual(['item']);
    // Its own check marks each active item, and requeues one that is still marked and unlocked at the next.
    vi.spyOn(connection, 'steadyMs').mockResolvedValue(HOUR_MS);
    const checker = new WorkQueue('queue', connection, createLogger('silent'));
    await until(async () => {
      await checker.requeueStalled();
      return redis.command('SISMEMBER', 'test:queue:stalled', 'item');
    });
    expect(await connection.script(KEEP_LOCK, 'test:queue:', 'item', token, HOUR_MS)).toBe(1);
    expect(await redis.command('SMEMBERS', 'test:queue:stalled')).toEqual([]);
  });
});

describe('the lock of a live worker', () => {
  it('is taken again after it has lapsed', async () => {
    const { redis, attempts, token } = await heldItem({ givesWay: true });
    await redis.command('DEL', LOCK);
    expect(await until(() => redis.command('GET', LOCK))).toBe(token);
    expect(attempts.map(({ aborted }) => aborted)).toEqual([false]);
  });

  it('is renewed while Redis is out of memory', async () => {
    const { redis } = await heldItem();
    await redis.command('CONFIG', 'SET', 'maxmemory', 1);
    await redis.command('PERSIST', LOCK);
    await until(async () => (await redis.command('PTTL', LOCK)) > 0);
  });

  it('is not taken from the worker that has the item now, to which a leader gives way', async () => {
    const { redis, attempts } = await heldItem({ givesWay: true });
    await redis.command('SET', LOCK, 'another');
    await until(() => attempts[0].aborted);
    expect(await redis.command('GET', LOCK)).toBe('another');
  });

  it('is not taken for an item that waits again', async () => {
    const { redis, attempts } = await heldItem({ givesWay: true });
    const requeue = `redis.call('DEL', KEYS[1]) redis.call('RPOPLPUSH', 'test:queue:active', 'test:queue:wait')`;
    await redis.command('EVAL', requeue, 1, LOCK);
    await until(() => attempts.length === 2);
    expect(attempts.map(({ aborted }) => aborted)).toEqual([true, false]);
  });

  it('is given time after an outage, before its work is requeued', async () => {
    const { redis, connection, queue } = await openQueue();
    await queue.add([{ id: 'item', data: 'item' }]);
    await redis.command('RPOPLPUSH', 'test:queue:wait', 'test:queue:active');
    await redis.command('SADD', 'test:queue:stalled', 'item');
    const reconnectedAt = performance.now() + HOUR_MS;
    const clock = vi.spyOn(performance, 'now').mockReturnValue(reconnectedAt);
    await redis.kill();
    await redis.start();
    await until(() => connection.steadyMs().then(String, () => false));
    await queue.requeueStalled();
    expect(await redis.command('LRANGE', 'test:queue:wait', 0, -1)).toEqual([]);
    clock.mockReturnValue(reconnectedAt + HOUR_MS);
    await queue.requeueStalled();
    expect(await redis.command('LRANGE', 'test:queue:wait', 0, -1)).toEqual(['item']);
  });
});
