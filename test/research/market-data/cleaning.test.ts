import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { summarise } from '../../../src/research/market-data/index.js';
import { books, causes, prints, read, refusal, times } from './files.js';

const TRADES = 'time,price,size';
const QUOTES = 'time,bid,ask';
const SECONDS = { timeUnit: 's' };

/** A row every second, from `first` on. */
const steady = (first: number, count: number, rest: string) => times(count, (i) => `${first + i},${rest}`);

describe('the book before a trade', () => {
  it('is the last quote with an earlier time, in whatever order the rows come', async () => {
    const stamps = fc.array(fc.integer({ min: 1, max: 40 }), { minLength: 1, maxLength: 80 });
    const property = fc.asyncProperty(stamps, stamps, async (tradeTimes, inner) => {
      const quoteTimes = [0, 41, ...inner];
      const data = await read(
        [TRADES, ...[0.5, 40.5, ...tradeTimes].map((time, i) => `${time},1000,${i + 1}`)],
        [QUOTES, ...quoteTimes.map((time, i) => `${time},${900 + i},1000`)],
        SECONDS,
      );
      const sorted = (list: number[]) => list.map((time, i) => ({ time, i })).sort((a, b) => a.time - b.time);
      const expected = sorted([0.5, 40.5, ...tradeTimes]).map(({ time, i }) => {
        const before = sorted(quoteTimes).filter((quote) => quote.time < time);
        return [1000, i + 1, 0, 900 + before[before.length - 1].i, 1000];
      });
      expect(prints(data)).toEqual(expected);
    });
    await fc.assert(property, { seed: 3, numRuns: 60 });
  });

  it('is right in a file that runs newest first', async () => {
    const data = await read([TRADES, '2.5,10,1'], [QUOTES, '3,9.3,10', '2,9.2,10', '2,9.1,10', '1,9,10'], SECONDS);
    expect(prints(data)).toEqual([[10, 1, 0, 9.2, 10]]);
  });

  it('carries the unchanged side of one-sided updates, after sorting', async () => {
    const quotes = ['time,bid,bidSize,ask,askSize,exchange', '1,9,1,0,0,A', '3,9.5,3,,,B', '2,0,0,10,2,C'];
    const data = await read([TRADES, '3.5,10,1'], quotes, SECONDS);
    expect(books(data)).toEqual([
      [9, 10, 1, 2],
      [9.5, 10, 3, 2],
    ]);
    expect(causes(data.quoteFile)).toEqual({ one_sided_book: 1 });
  });

  it('is the last valid one while a side is only a placeholder', async () => {
    const quotes = [QUOTES, '1,9,10', '2,0.01,10', '3,9,199999.99', '4,9.5,10'];
    const data = await read([TRADES, '3.5,10,1'], quotes, SECONDS);
    expect([prints(data), causes(data.quoteFile)]).toEqual([[[10, 1, 0, 9, 10]], { one_sided_book: 2 }]);
  });

  it('is the last valid one while the book is briefly locked or crossed', async () => {
    const data = await read([TRADES, '3.5,10,1'], [QUOTES, '1,9,10', '2,10,10', '3,11,10', '4,9.5,10'], SECONDS);
    expect(prints(data)).toEqual([[10, 1, 0, 9, 10]]);
    expect(data.quoteFile.leftOut).toEqual([
      { cause: 'locked_book', rows: 1, firstLine: 3 },
      { cause: 'crossed_book', rows: 1, firstLine: 4 },
    ]);
  });
});

describe('trading periods', () => {
  it('end at a gap, and no book is carried over it', async () => {
    const trades = [TRADES, ...[0, 1, 2, 600, 86_400, 86_402].map((time) => `${time},10,1`)];
    const quotes = [QUOTES, '1,9,10', '3,9,10', '86400.5,9.5,0', '86401,9.5,10', '86403,9.5,10'];
    const data = await read(trades, quotes, SECONDS);
    expect(summarise(data)).toMatchObject({
      tradingSeconds: 4,
      periodCount: 2,
      periods: [
        { start: 1, end: 3, trades: 1, quotes: 2 },
        { start: 86_401, end: 86_403, trades: 1, quotes: 2 },
      ],
    });
    expect(causes(data.tradeFile)).toEqual({ before_first_quote: 3, after_last_quote: 1 });
    expect((await read(trades, quotes, { ...SECONDS, maxGapSeconds: 1e5 })).periods).toHaveLength(1);
  });

  it('end where the book stays crossed', async () => {
    const quotes = [QUOTES, '1,9,10', '2,9,10', '3,11,10', '100,9,10', '101,9,10'];
    const data = await read([TRADES, '1.5,10,1', '4,10,1', '99,10,1'], quotes, SECONDS);
    expect([data.periods.length, causes(data.tradeFile)]).toEqual([2, { no_valid_book: 2 }]);
  });

  it('are not made of one instant', async () => {
    const data = await read([TRADES, '1.5,10,1'], [QUOTES, '1,9,10', '9000,9,10'], SECONDS);
    expect(causes(data.quoteFile)).toEqual({ isolated: 1 });
  });

  it('cover only the time that both files do', async () => {
    const shortTrades = await read(
      [TRADES, ...steady(1000.5, 100, '10,1')],
      [QUOTES, ...steady(0, 3000, '9,10')],
      SECONDS,
    );
    expect(shortTrades.periods).toMatchObject([{ start: 1000, end: 1100 }]);
    const shortQuotes = await read(
      [TRADES, ...steady(0.5, 3000, '10,1')],
      [QUOTES, ...steady(1000, 100, '9,10')],
      SECONDS,
    );
    expect(shortQuotes.periods).toMatchObject([{ start: 1000, end: 1103.5 }]);
  });

  it('leave out a day that the trade file lacks', async () => {
    const trades = [TRADES, ...[0.5, 172_800.5].flatMap((first) => steady(first, 100, '10,1'))];
    const quotes = [QUOTES, ...[0, 86_400, 172_800].flatMap((first) => steady(first, 100, '9,10'))];
    expect(causes((await read(trades, quotes, SECONDS)).quoteFile)).toEqual({ outside_trade_file: 100 });
  });

  it('get a note when the quotes have a hole', async () => {
    const quotes = [QUOTES, ...steady(0, 100, '9,10'), ...steady(400, 100, '10,11')];
    const data = await read([TRADES, ...steady(0.5, 500, '10.5,1')], quotes, SECONDS);
    expect(data.tradeFile.notes.join()).toMatch(/241 trades print outside a quote.*--max-gap-seconds/);
  });
});

describe('several instruments', () => {
  const trades = ['time,symbol,price,size', '1.5,AAA,10,1', '1.6,BBB,20,1'];
  const quotes = ['time,symbol,bid,ask', '1.1,BBB,19,20', '1.2,AAA,9,10'];

  it('need a choice', async () => {
    expect(await refusal(trades, quotes)).toMatch(/trades.csv line 3: the symbol "BBB" follows "AAA".*--symbol/);
    expect(await refusal(trades, quotes, { symbol: 'CCC' })).toMatch(/no rows for "CCC", but has "AAA", "BBB"/);
    const data = await read(trades, quotes, { symbol: 'bbb' });
    expect([data.symbol, prints(data), causes(data.quoteFile)]).toEqual([
      'BBB',
      [[20, 1, 0, 19, 20]],
      { other_symbol: 1 },
    ]);
  });

  it('need none when the trades have one symbol', async () => {
    expect(prints(await read(trades.slice(0, 2), quotes))).toEqual([[10, 1, 0, 9, 10]]);
    expect(await refusal(trades.slice(0, 2), quotes.slice(0, 2))).toMatch(/MISMATCHED_FILES.*no rows for "AAA"/);
  });

  it('include quotes from exchanges that may or may not be the best', async () => {
    const files = [`${TRADES}\n1.5,10,1`, 'time,exchange,bid,ask\n1.1,A,9,10\n1.2,B,8,11'] as const;
    expect(await refusal(...files)).toMatch(/quotes.csv line 3: a quote from the exchange "B".*exchange=none/);
    expect(prints(await read(...files, { exchange: 'A' }))[0][3]).toBe(9);
    expect(prints(await read(...files, { quoteColumns: 'exchange=none' }))[0][3]).toBe(8);
  });
});

describe('implausible data', () => {
  const quotes = [QUOTES, ...steady(0.25, 50, '9,10')];

  it('is left out row by row', async () => {
    const trades = [TRADES, '1.5,10,1', '2.5,10,1', '3.5,0,1', '4.5,NaN,1', '5.5,10,0', '6.5,1000,1'];
    expect(causes((await read(trades, quotes)).tradeFile)).toEqual({
      invalid_price: 2,
      invalid_size: 1,
      far_from_book: 1,
    });
  });

  it('is refused past the limit on rows', async () => {
    const trades = [TRADES, '1.5,10,1'];
    expect((await read(trades, quotes, { maxRows: 50 })).quoteFile.rowsRead).toBe(50);
    expect(await refusal(trades, quotes, { maxRows: 49 })).toMatch(/DATA_TOO_LARGE quotes.csv.*limit of 49 rows/);
  });

  it('is refused when sizes carry the side as their sign', async () => {
    const trades = [TRADES, ...times(50, (i) => `${i + 0.5},${i % 2 ? '9,-1' : '10,1'}`)];
    expect(await refusal(trades, quotes)).toMatch(
      /AMBIGUOUS_DATA trades.csv line 3: this size and 24 more are negative/,
    );
    expect((await read(trades, quotes, { tradeColumns: 'size=none' })).tradeFile.rowsUsed).toBe(50);
  });

  it('is refused when the files differ in scale', async () => {
    expect(await refusal([TRADES, ...steady(0.5, 50, '1000,1')], quotes)).toMatch(/MISMATCHED_FILES.*price scale/);
  });

  it('is refused when the bid and the ask are swapped', async () => {
    expect(await refusal([TRADES, '1.5,10,1'], quotes.with(0, 'time,ask,bid'))).toMatch(/50 crossed_book from line 2/);
  });

  it("is refused when the side is the resting order's", async () => {
    const trades = [`${TRADES},side`, ...steady(0.5, 50, '10,1,sell')];
    expect(await refusal(trades, quotes)).toMatch(/50 of 50 trades.*makerSide=/);
    expect((await read(trades, quotes, { tradeColumns: 'makerSide=side' })).trades.side[0]).toBe(1);
  });
});
