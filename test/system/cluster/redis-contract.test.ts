import { expect } from 'vitest';
import { variableOf } from '../../../src/runtime/settings.js';
import { describeBackend } from '../../jobs/backend-contract.js';
import { startRedis, startWorker } from '../../support/redis.js';
import { testServer } from '../../support/server.js';

describeBackend('Redis', async (flags) => {
  const redis = await startRedis();
  const env = Object.fromEntries(Object.entries(flags).map(([name, value]) => [variableOf(name), String(value)]));
  const [server, worker] = await Promise.all([testServer({ ...flags, redisUrl: redis.url }), startWorker(redis, env)]);
  return {
    ...server,
    async close() {
      const [code] = await Promise.all([worker.stop(), server.close()]);
      await redis.kill();
      const warnings = worker.logs.filter(({ level }) => level >= 40);
      expect({ code, warnings, stderr: worker.stderr() }).toEqual({ code: 0, warnings: [], stderr: '' });
    },
  };
});
