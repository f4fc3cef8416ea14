import { gzipSync } from 'node:zlib';
import { syntheticCsv } from '../../../src/research/market-data/synthetic/synthetic-files.js';
import { SAMPLE_MARKET } from '../../../src/research/market-data/synthetic/synthetic-market.js';

/** A job's `data` as JSON, for the sample market: plain trades and gzipped quotes. */
export function sampleUpload(overrides = {}) {
  const csv = (kind) =>
    Buffer.from([...syntheticCsv({ ...SAMPLE_MARKET, seconds: 2000, ...overrides }, kind)].join(''));
  return {
    trades: { name: 'trades.csv', content: csv('trade').toString('base64') },
    quotes: { name: 'quotes.csv.gz', content: gzipSync(csv('quote')).toString('base64') },
  };
}
