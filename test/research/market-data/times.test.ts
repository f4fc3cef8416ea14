import { describe, expect, it } from 'vitest';
import type { ReadOptions } from '../../../src/research/market-data/index.js';
import { causes, read, refusal, times } from './files.js';

/** One quote and one later trade. */
const files = (quote: string, trade: string, header = 'time') =>
  [`${header}\tprice\tsize\n${trade}\t10.5\t1`, `${header}\tbid\task\n${quote}\t10.4\t10.5`] as const;

const UTC = '2024-01-31T14:30:00Z';
const LOCAL = '2024-01-31T14:30:00';
const NEW_YORK = { timeZone: 'America/New_York' };

describe('times', () => {
  it.each<[string, string, string, number, ReadOptions?]>([
    ['2024-01-31T14:30:00Z', '2024-01-31T14:30:01.123456789Z', UTC, 1.123456789],
    ['2024-01-31 09:30:00-05:00', '2024-01-31 20:00:01,5 +0530', UTC, 1.5],
    ['2024-01-31 14:30:00 UTC', '2024-01-31 14:30:01+00', UTC, 1],
    ['2024-01-31 09:30', '2024-01-31 9:30:01', UTC, 1, NEW_YORK],
    ['2024-07-31 10:30:00', '2024-07-31 10:30:01', '2024-07-31T14:30:00Z', 1, NEW_YORK],
    ['2024/01/31 14:30:00', '2024/01/31 14:30:01', LOCAL, 1],
    ['20240131-14:30:00.000', '20240131-14:30:01.250', LOCAL, 1.25],
    ['2024.01.31D14:30:00.0', '2024.01.31D14:30:01.0', LOCAL, 1],
    ['20240131143000', '20240131143001', LOCAL, 1],
    ['20240131143000000', '20240131143001250', LOCAL, 1.25],
    ['20240131 143000000', '20240131 143001250', LOCAL, 1.25],
    ['20240131 143000 0000000', '20240131 143001 2500001', LOCAL, 1.2500001],
    ['20240131T143000Z', '20240131T143001.25Z', UTC, 1.25],
    ['20240131 14:30:00:000', '20240131 14:30:01:250', LOCAL, 1.25],
    ['20240131 09:30:00 US/Eastern', '20240131 08:30:01 America/Chicago', UTC, 1],
    ['31.01.2024 14:30:00', '31.01.2024 14:30:01', LOCAL, 1],
    ['1/31/2024 2:30:00 PM', '1/31/2024 2:30:01 PM', LOCAL, 1],
    ['31JAN2024 14:30:00', 'Wed, Jan 31, 2024 14:30:01', LOCAL, 1],
    ['01/02/24 14:30:00', '01/02/24 14:30:01', '2024-02-01T14:30:00', 1, { dateOrder: 'dmy' }],
    ['01/02/2024 12:00:00 AM', '01/02/2024 12:00:01 AM', '2024-01-02T00:00:00', 1, { dateOrder: 'mdy' }],
    ['1706711400', '1706711401.123456789', UTC, 1.123456789],
    ['1706711400000', '1706711401123.5', UTC, 1.1235],
    ['1706711400000000', '1706711401123456', UTC, 1.123456],
    ['1706711400000000000', '1706711401123456789', UTC, 1.123456789],
    ['1.7067114000000000e+18', '1.7067114011234568e+18', UTC, 1.1234568],
    ['09:30:00', '9:30:01.25', 'midnight', 34201.25],
    ['34200.5', '34201.000000001', 'midnight', 34201.000000001],
    ['34200', '34201', 'midnight', 34201],
    ['34200000', '34201250', 'midnight', 34201.25],
    ['34200000000', '34201250000', 'midnight', 34201.25],
    ['34200000000000', '34201250000000', 'midnight', 34201.25],
    ['093000000000000', '093001250000000', 'midnight', 34201.25],
    ['93000000', '93001250', 'midnight', 34201.25, { timeUnit: 'hhmmss' }],
    ['5', '1250', 'midnight', 1.25, { timeUnit: 'ms' }],
    ['5', '1250', 'midnight', 0.00125, { timeUnit: 'µs' }],
  ])('reads %s and %s', async (quote, trade, origin, time, options) => {
    const data = await read(...files(quote, trade), options);
    expect([data.origin, data.trades.time[0]]).toEqual([origin, time]);
  });

  it('takes the unit from the name of the column', async () => {
    expect((await read(...files('5', '1250', 'time_ms'))).trades.time[0]).toBe(1.25);
  });

  it('joins a date column to times of day', async () => {
    const data = await read(...files('20240131\t34200000', '20240131\t34201250', 'date\ttime'), NEW_YORK);
    expect([data.origin, data.trades.time[0]]).toEqual([UTC, 1.25]);
  });

  it('keeps single nanoseconds apart, a month from the origin', async () => {
    const at = (nanoseconds: number) => 1709303400000000000n + BigInt(nanoseconds);
    const data = await read(
      ['time,price,size', '1706711401000000000,10,1', `${at(3)},10,1`, `${at(1)},10,1`],
      ['time,bid,ask', '1706711400000000000,9,10', `${at(2)},9.2,10`, `${at(0)},9.1,10`],
    );
    expect([...data.trades.book]).toEqual([0, 1, 2]);
  });

  it.each<[string, string, RegExp, ReadOptions?]>([
    ['5', '1250', /AMBIGUOUS_DATA trades.csv line 2: the time "1250" has no clear unit.*timeUnit \(--time-unit\)/],
    ['93000000', '93001250', /AMBIGUOUS_DATA.*--time-unit/],
    ['1706711400000', '1706711401000', /not a plausible time in seconds/, { timeUnit: 's' }],
    ['1706711400000', '1706711401000', /not a plausible time in nanoseconds/, { timeUnit: 'ns' }],
    ['1.70671E+18', '1.70671E+18', /has lost digits/],
    ['01/02/2024 14:30:00', '01/02/2024 14:30:01', /line 2: the date "01\/02\/2024".*--date-order\) to dmy or mdy/],
    ['2024-02-28 14:30:00', '2024-02-30 14:30:01', /"2024-02-30" is not a date/],
    ['14:30:00', '25:30:01', /"25:30:01" in column 1 is not a time/],
    ['2024-11-03 01:30:00', '2024-11-03 01:30:01', /clock change/, NEW_YORK],
    [UTC, LOCAL, /MISMATCHED_FILES.*--time-zone/],
    [UTC, '14:30:01', /MISMATCHED_FILES.*without dates/],
    [UTC, '2024-01-31T14:30:01Z', /zone of tradingHours.*--time-zone/, { tradingHours: '09:30-16:00' }],
    ['14:30:00', '14:30:01', /from \(--from\) cannot be placed/, { from: '2024-01-31' }],
    [UTC, '2024-02-01T14:30:01Z', /NO_USABLE_ROWS.*trades run from 2024-02-01T14:30:01Z/],
  ])('refuses %s and %s', async (quote, trade, message, options) => {
    expect(await refusal(...files(quote, trade), options)).toMatch(message);
  });

  it('refuses a unit that later rows contradict', async () => {
    const trades = ['time,price,size', ...times(2000, (i) => `${80_000 + i * 5},10,1`)];
    expect(await refusal(trades, 'time,bid,ask\n80000,9,10')).toMatch(
      /line 1283: the time "86405" does not fit in a day/,
    );
  });

  it('refuses several days without dates', async () => {
    const day = times(100, (i) => `${34200.5 + i * 200},10,1`);
    const message = await refusal(['time,price,size', ...day, ...day], 'time,bid,ask\n34200.1,9,10');
    expect(message).toMatch(/AMBIGUOUS_DATA trades.csv line 102: the times have no dates and start again/);
  });

  it("refuses a spreadsheet's count of days", async () => {
    const trades = ['time,price,size', ...times(300, (i) => `${45322.6 + i / 86_400},10,1`)];
    expect(await refusal(trades, 'time,bid,ask\n45322.5,9,10')).toMatch(/spreadsheet's count of days/);
  });
});

describe('the times to keep', () => {
  // New York's clocks go forward on the third of these days.
  const start = Date.UTC(2024, 2, 8) / 1000;
  const trades = ['time,price,size', ...times(4 * 144, (i) => `${start + 600 * i + 1},10,1`)];
  const quotes = ['time,bid,ask', ...times(4 * 144, (i) => `${start + 600 * i},9,10`)];
  async function openings(options: ReadOptions) {
    const { origin, periods } = await read(trades, quotes, options);
    const opening = (seconds: number) => new Date(Date.parse(origin) + 1000 * seconds).toISOString().slice(8, 16);
    return periods.map((period) => `${opening(period.start)} ${period.endTrade - period.firstTrade}`);
  }

  it('follow the trading hours through a clock change', async () => {
    const options = { tradingHours: '09:30-16:00', ...NEW_YORK };
    expect(await openings(options)).toEqual(['08T14:30 39', '09T14:30 39', '10T13:30 39', '11T13:30 39']);
    expect(causes((await read(trades, quotes, options)).quoteFile)).toEqual({ outside_trading_hours: 420 });
  });

  it('may be several windows, and run past midnight', async () => {
    const options = { tradingHours: '23:00-01:00,01:10-02:00', timeZone: 'UTC', until: '2024-03-09T12:00' };
    expect(await openings(options)).toEqual(['08T00:00 6', '08T01:10 5', '08T23:00 12', '09T01:10 5']);
  });

  it('may be one local day', async () => {
    expect(await openings({ from: '2024-03-10', until: '2024-03-11', ...NEW_YORK })).toEqual(['10T05:00 138']);
  });
});
