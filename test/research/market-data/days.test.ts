import { describe, expect, it } from 'vitest';
import { groupByDay, readDays, readMarketData } from '../../../src/research/market-data/index.js';
import { expectConsistent, read } from './files.js';
import { essence, market, OPEN, quoteFile, tradeFile } from './market.js';

const DAY = 86_400_000;
const DATES = ['2024-03-05', '2024-03-06', '2024-03-07'];
const MARKETS = DATES.map((_, day) => market({ seed: day + 1, start: OPEN + day * DAY, seconds: 200 }));
const file = (name: string, lines: string[]) => ({ name, bytes: Buffer.from(lines.join('\n')) });
const withoutDates = (lines: string[]) => lines.map((line) => line.replace(/^.*T(.*)Z/, '$1'));
const all = (kind: 'prints' | 'books') => MARKETS.flatMap((one) => one[kind]);

const daily = (name, change = (lines: string[]) => lines) => ({
  trades: MARKETS.map(({ prints }, day) => file(`t-${name(day)}`, change(tradeFile(prints)))),
  quotes: MARKETS.map(({ books }, day) => file(`q-${name(day)}`, change(quoteFile(books)))).reverse(),
});

describe.each([
  ['a file a day, in any order', daily((day) => 'cab'[day])],
  ['dates only in the names', daily((day) => `${DATES[day]}.csv`, withoutDates)],
  [
    'one file of all days',
    { trades: [file('t', tradeFile(all('prints')))], quotes: [file('q', quoteFile(all('books')))] },
  ],
  [
    'files that end at odd times',
    {
      trades: [0, 50, 100, 150].map((first) =>
        file(`t${first}`, tradeFile(all('prints').slice(first, first === 150 ? undefined : first + 50))),
      ),
      quotes: [0, 300].map((first) => file(`q${first}`, quoteFile(all('books').slice(first, first + 300)))),
    },
  ],
])('with %s', (_, { trades, quotes }) => {
  const alone = () =>
    Promise.all(MARKETS.map(async ({ prints, books }) => essence(await read(tradeFile(prints), quoteFile(books)))));

  it('the files are joined', async () => {
    const data = await readMarketData(trades, quotes);
    expectConsistent(data);
    expect([data.periods.length, essence(data)]).toEqual([3, (await alone()).flat()]);
  });

  it('each day can be read alone, as plain data, or with its neighbour', async () => {
    const days = await groupByDay(trades, quotes);
    const expected = await alone();
    expect(days.map(({ date }) => date)).toEqual(DATES);
    for (const [i, day] of days.entries()) expect(essence(await readDays([structuredClone(day)]))).toEqual(expected[i]);
    expect(essence(await readDays(days.slice(1)))).toEqual(expected.slice(1).flat());
  });

  it('from and until narrow the days', async () => {
    const days = await groupByDay(trades, quotes, { from: '2024-03-06T15:01:00', until: '2024-03-07' });
    expect(days.map(({ date }) => date)).toEqual(['2024-03-06']);
    expect((await readDays(days)).origin).toMatch(/^2024-03-06T15:01:00/);
  });
});

describe('days', () => {
  const { trades, quotes } = daily((day) => day);

  it('follow the zone, and trading hours that run past midnight', async () => {
    const firstDate = async (options) => (await groupByDay(trades, quotes, options))[0].date;
    expect(await firstDate({ timeZone: 'Pacific/Auckland' })).toBe('2024-03-06');
    expect(await firstDate({ timeZone: 'UTC', tradingHours: '14:00-13:00' })).toBe('2024-03-06');
  });

  it('are one, without a date, for files that have none', async () => {
    const undated = daily((day) => day, withoutDates);
    const days = await groupByDay([undated.trades[0]], [undated.quotes[2]]);
    expect([days.map(({ date }) => date), (await readDays(days)).origin]).toEqual([[undefined], 'midnight']);
    await expect(readMarketData(undated.trades, undated.quotes)).rejects.toThrow(
      /t-0: has no dates, so it cannot be joined/,
    );
  });

  it('need both kinds of file, each once', async () => {
    await expect(groupByDay(trades, quotes.slice(1))).rejects.toThrow(/t-2: is of 2024-03-07, and no file has quotes/);
    await expect(readMarketData([trades[0], trades[0]], quotes)).rejects.toThrow(/t-0: is given twice/);
  });

  it('are of one instrument, and a fault is placed in its own file', async () => {
    const named = MARKETS.map(({ prints }, day) =>
      file(
        `t${day}`,
        tradeFile(
          prints.map((p) => ({ ...p, symbol: day < 2 ? 'AA' : 'BB' })),
          'symbol',
        ),
      ),
    );
    await expect(readMarketData(named, quotes)).rejects.toThrow(/t2 line 2: the symbol "BB" follows "AA"/);
  });
});
