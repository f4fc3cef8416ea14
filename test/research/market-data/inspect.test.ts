import { describe, expect, it } from 'vitest';
import { inspectFiles } from '../../../src/research/market-data/inspect.js';
import { inOrder, labelled, MARKET, QUOTES, TRADES, tradeFile } from './market.js';

const file = (name: string, lines: string[]) => ({ source: { name, bytes: Buffer.from(lines.join('\n')) } });
const { prints, books } = MARKET;

describe('inspecting files', () => {
  it('tells trades from quotes, and shows what would be kept', async () => {
    const trades = tradeFile([...labelled(prints, { ex: 'N' }), { ...prints[5], ex: 'D' }], 'ex', 'memo');
    const { files, together, firstEvents, refusal } = await inspectFiles([file('a', QUOTES), file('b', trades)], {});
    expect(files).toMatchObject([
      { name: 'b', kind: 'trades', columns: { exchange: 'ex' }, ignoredColumns: ['memo'], isWhole: true },
      { name: 'a', kind: 'quotes', days: [{ date: '2024-03-05', rows: 400 }] },
    ]);
    expect([together.tradeFile.leftOut, refusal]).toMatchObject([[{ cause: 'off_exchange', rows: 1 }], undefined]);
    expect(firstEvents[0]).toMatchObject({ time: '2024-03-05T15:00:00.000000Z', bid: books[0].bid / 100 });
    expect(firstEvents.find(({ price }) => price).time).toBe(
      new Date(prints[0].time).toISOString().replace('Z', '000Z'),
    );
  });

  it('lists all the instruments of a file that would be refused', async () => {
    const trades = tradeFile(
      inOrder(labelled(prints, { symbol: 'AA' }), labelled(prints.slice(0, 9), { symbol: 'BB' })),
      'symbol',
    );
    const { files, refusal } = await inspectFiles([file('t', trades)], {});
    expect(files[0].instruments).toEqual([
      { name: 'AA', rows: prints.length },
      { name: 'BB', rows: 9 },
    ]);
    expect(refusal.message).toMatch(/--symbol/);
  });

  it('reads only the first rows, and says why a file is of neither kind', async () => {
    const { files, unreadable } = await inspectFiles([file('t', TRADES), file('x', ['a,b', '1,2'])], {}, 10);
    expect(files).toMatchObject([{ rowsRead: 10, isWhole: false }]);
    expect(unreadable.map(({ message }) => message).join()).toMatch(
      /x line 1: no column for time, price.*no column for time, bid/,
    );
  });
});
