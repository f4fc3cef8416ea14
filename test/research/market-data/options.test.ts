import { Command } from 'commander';
import { describe, expect, it } from 'vitest';
import { addMarketDataOptions, type MarketDataFlags, marketDataInput } from '../../../src/cli/market-data-options.js';
import { checkReadOptions, type ReadOptions } from '../../../src/research/market-data/index.js';

describe('read options', () => {
  it.each<ReadOptions>([
    { timeUnit: 'minutes' },
    { priceScale: 0.0001 },
    { priceScale: Number.NaN },
    { quoteLotSize: 0 },
    { symbol: ' ' },
    { tradingHours: '09:30' },
    { tradingHours: '09:30-25:00' },
    { tradingHours: '09:00-12:00,11:00-15:00' },
    { timeZone: 'New York' },
    { from: '31/01/2024' },
    { until: '2024-02-30' },
    { maxGapSeconds: -1 },
    { decimalMark: ';' },
    { dateOrder: 'ydm' },
    { encoding: 'klingon' },
    { maxUnpackedBytes: 0 },
  ])('refuse %o', (options) => {
    expect(() => checkReadOptions(options)).toThrow(`options.${Object.keys(options)[0]} (--`);
  });

  it('are all named in one error', () => {
    expect(() => checkReadOptions({ timeUnit: 'h', dateOrder: 'x' })).toThrow(/--time-unit.*got "h".*--date-order/);
  });
});

describe('the flags', () => {
  const parse = (line: string) =>
    addMarketDataOptions(new Command().option('--json'))
      .exitOverride()
      .configureOutput({ writeErr: () => {} })
      .parse(line.split(' '), { from: 'user' })
      .opts<MarketDataFlags>();

  it('become sources and options', () => {
    const flags = parse(
      '--trades t.csv u.csv --quotes q.gz --trades v.csv --json --price-scale 1e4 --time-zone UTC --max-gap-seconds 60',
    );
    expect(marketDataInput(flags)).toEqual({
      trades: ['t.csv', 'u.csv', 'v.csv'].map((path) => ({ name: path, path })),
      quotes: [{ name: 'q.gz', path: 'q.gz' }],
      options: { priceScale: 10_000, timeZone: 'UTC', maxGapSeconds: 60 },
    });
  });

  it('need both files, and numbers where numbers go', () => {
    expect(() => parse('--trades t.csv')).toThrow(/--quotes/);
    expect(() => parse('--trades t --quotes q --price-scale big')).toThrow(/--price-scale.*must be a number/);
  });
});
