import { expect, it } from 'vitest';
import { fuzz, PARQUET_SEEDS, TEXT_SEEDS } from './fuzz.js';

const SEED = Number(process.env.FUZZ_SEED ?? 2);

it('thousands of damaged files are read or refused, and leave no memory behind', async () => {
  const before = process.memoryUsage().rss;
  expect((await fuzz(TEXT_SEEDS, SEED, 2000)).size).toBeGreaterThanOrEqual(6);
  expect(process.memoryUsage().rss - before).toBeLessThan(500e6);
});

it('damaged Parquet files are read or refused', async () => {
  expect([...(await fuzz(PARQUET_SEEDS, SEED, 40, [0]))]).toContain('UNREADABLE_FILE');
});
