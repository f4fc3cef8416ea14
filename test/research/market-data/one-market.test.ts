import { describe, expect, it } from 'vitest';
import { read, refusal } from './files.js';
import {
  dollars,
  inOrder,
  labelled,
  MARKET,
  market,
  QUOTES,
  quoteFile,
  readSame,
  TRADES,
  table,
  tradeFile,
} from './market.js';

const { books, prints } = MARKET;
const mixed = (mine, other) =>
  inOrder(labelled(mine, { feed: 'x', leg: 7 }), labelled(other, { feed: 'x', leg: 8 })).map((row, n) => ({
    ...row,
    n,
  }));

describe('data in an unknown layout', () => {
  it.each([5060, 9000])('is refused when the quotes are of two instruments, the second at %d', async (level) => {
    const other = market({ seed: 2, level });
    const files = [
      tradeFile(mixed(prints, other.prints), 'leg'),
      quoteFile(mixed(books, other.books), 'n', 'feed', 'leg'),
    ] as const;
    expect(await refusal(...files)).toMatch(
      /AMBIGUOUS_DATA quotes.csv line 3: the quotes jump.*the column "leg".*--where.*leg=/,
    );
    await readSame(...files, { where: 'leg=7' });
  });

  it('is refused when no column tells the instruments apart', async () => {
    expect(await refusal(TRADES, quoteFile(mixed(books, market({ level: 5500 }).books), 'n'))).toMatch(
      /quotes jump.*no column/,
    );
  });

  it.each([400, 130])('is refused when the trades hold %d s of another instrument', async (seconds) => {
    const trades = tradeFile(mixed(prints, market({ seed: 3, level: 5150, seconds }).prints), 'n', 'leg');
    expect(await refusal(trades, QUOTES)).toMatch(
      /MISMATCHED_FILES trades.csv line.*lie away from the quotes.*the column "leg"/,
    );
  });

  it('is refused when the sizes are a running total', async () => {
    let total = 100;
    const totals = [{ ...prints[0], time: books[0].time, size: 0 }, ...prints].map((print) => {
      total += print.size;
      return { ...print, size: total };
    });
    expect(await refusal(tradeFile(totals), QUOTES)).toMatch(
      /column "size" only grow.*totalVolume=size.*--trade-columns/,
    );
    await readSame(tradeFile(totals), QUOTES, { tradeColumns: 'totalVolume=size' });
  });

  it('is refused when the rows repeat the last trade', async () => {
    const repeated = [{ ...prints[0], time: books[0].time, size: 999 }, ...prints].flatMap((p) =>
      [0, 50, 100, 150].map((later) => ({ ...p, time: p.time + later })),
    );
    expect(await refusal(tradeFile(repeated), QUOTES)).toMatch(/repeat the price.*lastPrice=price/);
    await readSame(tradeFile(repeated), QUOTES, { tradeColumns: 'lastPrice=price' });
  });

  it('is refused when the only size is money', async () => {
    const trades = table('time,price,amount', prints, (p) => [p.time, dollars(p.price), dollars(p.price * p.size)]);
    expect(await refusal(trades, QUOTES)).toMatch(/column "amount" are whole multiples.*turnover=amount/);
    await readSame(trades, QUOTES, { tradeColumns: 'turnover=amount' });
  });

  it.each([20, -45, 3600, -5 * 3600])('is refused when the clock of the trades is %d s ahead', async (ahead) => {
    const trades = tradeFile(prints.map((print) => ({ ...print, time: print.time + 1000 * ahead })));
    expect(await refusal(trades, QUOTES)).toMatch(
      new RegExp(`MISMATCHED_FILES.*column "time".*--trade-time-shift\\) to ${-ahead}\\.`),
    );
    await readSame(trades, QUOTES, { tradeTimeShift: -ahead });
  });

  it('can be read all the same, with a note', async () => {
    const data = await read(tradeFile(prints.map((print, i) => ({ ...print, size: i + 1 }))), QUOTES, {
      allowImplausible: true,
    });
    expect(data.tradeFile.notes.join()).toMatch(/Read although implausible.*running total/);
  });

  it('passes when it is one market, however thin, jumpy or coarsely sampled', async () => {
    for (let seed = 1; seed <= 24; seed++) {
      const { books, prints } = market({ seed, seconds: 100 + 40 * seed });
      const stretch = (cents: number) => 5000 + (cents - 5000) * (seed % 2 ? 1 : 20);
      const sampled = books
        .filter((_, i) => i % [1, 3, 10][seed % 3] === 0)
        .map((b) => ({ ...b, bid: stretch(b.bid + 1) - 1, ask: stretch(b.bid + 1) + 1 }));
      const data = await read(tradeFile(prints.map((p) => ({ ...p, price: stretch(p.price) }))), quoteFile(sampled));
      expect(data.tradeFile.rowsUsed).toBeGreaterThan(0.9 * prints.length);
    }
  });
});
