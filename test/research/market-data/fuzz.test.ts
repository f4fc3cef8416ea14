import { expect, it } from 'vitest';
import { fuzz, PARQUET_SEEDS, TEXT_SEEDS } from './fuzz.js';

it('damaged text, gzip, zip and Zstandard files are read or refused', async () => {
  expect([...(await fuzz(TEXT_SEEDS, 1, 135))]).toEqual(
    expect.arrayContaining(['read', 'UNREADABLE_FILE', 'MISSING_COLUMN']),
  );
});

it('damaged Parquet files are read or refused', async () => {
  expect([...(await fuzz(PARQUET_SEEDS, 1, 3, [0]))]).toContain('UNREADABLE_FILE');
});
