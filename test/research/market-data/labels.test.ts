import { describe, expect, it } from 'vitest';
import { causes, read, refusal } from './files.js';
import {
  dollars,
  inOrder,
  iso,
  labelled,
  MARKET,
  market,
  OPEN,
  QUOTES,
  quoteFile,
  randomFrom,
  readSame,
  TRADES,
  table,
  tradeFile,
} from './market.js';

const { books, prints } = MARKET;
const random = randomFrom(9);
/** The `where` that a refusal suggests. */
const advice = (message: string) => ({ where: /--where\), as in "([^"]+)"/.exec(message)[1] });

describe('books under a column of unknown meaning', () => {
  // One venue has the best bid, and the other the best ask.
  const venues = books.flatMap((book) => [
    { ...book, ask: book.ask + 2 + random(2), from: 'x' },
    { ...book, bid: book.bid - 2 - random(2), from: 'y' },
  ]);

  it('are refused when they are of several venues', async () => {
    const quotes = quoteFile(venues, 'from');
    expect(await refusal(TRADES, quotes)).toMatch(/several books.*"from".*venue=from in quoteColumns/);
    await readSame(TRADES, quotes, { quoteColumns: 'venue=from' });
  });

  it.each(['publisher', 'venue_id', 'LP', 'ECN', 'MMID'])('are combined when it is called %s', async (name) => {
    const [header, ...rows] = quoteFile(venues, 'from');
    await readSame(TRADES, [header.replace('from', name), ...rows]);
  });

  it.each([
    ['within a spread or two', books.map((b) => ({ ...b, time: b.time + 50, bid: b.bid + 3, ask: b.ask + 3 }))],
    ['in a few rows', market({ level: 5200 }).books.filter((_, i) => i % 150 === 20)],
    ['after the first', market({ level: 7000, seconds: 100, start: OPEN + 400_000 }).books],
  ])('are refused when a second instrument comes %s', async (_, other) => {
    const quotes = quoteFile(inOrder(labelled(books, { leg: 'a' }), labelled(other, { leg: 'b' })), 'leg');
    expect(await refusal(TRADES, quotes)).toMatch(/AMBIGUOUS_DATA.*the column "leg".*--where/);
    await readSame(TRADES, quotes, { where: 'leg=a' });
  });

  it('pass when the column says nothing of them, even across a leap', async () => {
    const lift = (time: number) => (time < OPEN + 200_000 ? 0 : 300);
    const noise = (row) => ({ ...row, from: 'xyz'[random(3)] });
    const data = await read(
      tradeFile(
        prints.map((p) => noise({ ...p, price: p.price + lift(p.time) })),
        'from',
      ),
      quoteFile(
        books.map((b) => noise({ ...b, bid: b.bid + lift(b.time), ask: b.ask + lift(b.time) })),
        'from',
      ),
    );
    expect(data.trades.time.length).toBe(prints.length);
  });
});

describe('rows among the trades', () => {
  const touching = books.map((b) => ({ time: b.time + 200, price: random(2) ? b.bid : b.ask, size: 1 + random(500) }));
  const withStrays = (mine: string, ...marks: string[]) =>
    inOrder(
      labelled(touching, { mark: mine }),
      books
        .slice(0, 60)
        .map((b, i) => ({ time: b.time + 700, price: b.ask + 1 + random(9), size: 5, mark: marks[i % marks.length] })),
    );
  const under = (name: string, rows) =>
    tradeFile(rows, 'mark').map((line, i) => (i ? line : line.replace('mark', name)));

  it.each([
    ['BT', 'false', ['true']],
    ['conditions', '14', ['"2,37"', '10']],
    ['exchange', 'NYSE', ['OTC']],
  ])('are refused when only those with some %s lie outside the book', async (name, mine, marks) => {
    const trades = under(name, withStrays(mine, ...marks));
    const message = await refusal(trades, QUOTES);
    expect(message).toContain(`in the column "${name}" lie outside the book`);
    expect(causes((await read(trades, QUOTES, advice(message))).tradeFile)).toEqual({ excluded: 60 });
  });

  it.each([
    ['c', '@ F', '@  X', 'special_condition'],
    ['x', 'N', 'D', 'off_exchange'],
    ['mic', 'XLON', 'XOFF', 'off_exchange'],
    ['is_auction', 'False', 'True', 'special_condition'],
  ])('are left out by their %s', async (name, mine, mark, cause) => {
    expect(causes((await read(under(name, withStrays(mine, mark)), QUOTES)).tradeFile)).toEqual({ [cause]: 60 });
  });

  const events = (bid: string, ask: string, trade: string) =>
    tradeFile(
      inOrder(
        books.flatMap((b) => [
          { time: b.time, type: bid, price: b.bid, size: b.bidSize },
          { time: b.time, type: ask, price: b.ask, size: b.askSize },
        ]),
        labelled(prints, { type: trade }),
      ),
      'type',
    );

  it.each([
    ['0', '1', '2'],
    ['Geld', 'Brief', 'Handel'],
  ])('are refused when they are quotes called %s and %s', async (...words) => {
    const message = await refusal(events(...words), QUOTES);
    expect(message).toMatch(/so they are quotes; the column "type"/);
    await readSame(events(...words), QUOTES, advice(message));
  });

  it.each([
    ['BID', 'ASK', 'FILL'],
    ['B', 'O', 'T'],
    ['BID_PRICE', 'ASK_PRICE', 'LAST_PRICE'],
  ])('are the quotes when a file of %s, %s and %s is given as both', async (...words) => {
    await readSame(events(...words), events(...words));
  });

  it('count once under a number that comes again only with the same trade', async () => {
    const numbered = prints.map((print, seq) => ({ ...print, seq }));
    await readSame(tradeFile(inOrder(numbered, numbered.slice(50)), 'seq'), QUOTES);
    // The fills of one order share a number too, and only some of them are equal.
    const fills = inOrder(
      numbered,
      numbered.map((print, i) => ({ ...print, size: print.size + (i % 2) })),
    );
    expect((await read(tradeFile(fills, 'seq'), QUOTES)).trades.time.length).toBe(fills.length);
  });
});

describe('sizes', () => {
  const snapshots = (start: number, fall: number) => {
    let total = start;
    return [{ ...prints[0], time: OPEN, size: 0 }, ...prints].flatMap((print, i) => {
      total += print.size - (i ? fall : 0);
      return [0, 100].map((later) => ({ ...print, time: print.time + later, size: total }));
    });
  };

  it('are a running total when it stands still with the price', async () => {
    await readSame(tradeFile(snapshots(100, 0)), QUOTES);
  });

  it('are refused when they are the volume of a moving window', async () => {
    expect(await refusal(tradeFile(snapshots(5e6, 250)), QUOTES)).toMatch(/"size" hardly differ.*--trade-columns/);
  });

  it('are not money that was rounded to whole units', async () => {
    const cells = (p) => [p.time, dollars(p.price), Math.round((p.price * p.size) / 100), p.size];
    await readSame(table('time,price,amount,num_shares', prints, cells), QUOTES);
    expect(await refusal(table('time,price,amount,n', prints, cells), QUOTES)).toMatch(/turnover=amount/);
  });
});

it('an ask of 99999.99 is none', async () => {
  const data = await read(
    TRADES,
    quoteFile(inOrder(books, [{ ...books[9], time: books[9].time + 900, ask: 9_999_999 }])),
  );
  expect(causes(data.quoteFile)).toEqual({ one_sided_book: 1 });
});

it('numbers that never reach 60 in their seconds are the digits of a clock', async () => {
  const digits = ({ time }) =>
    Number(
      iso(time - 7 * 3_600_000)
        .slice(11)
        .replace(/\D/g, ''),
    );
  const data = await readSame(
    table('time,price,size', prints, (p) => [digits(p), dollars(p.price), p.size]),
    table('time,bid,ask', books, (b) => [digits(b), dollars(b.bid), dollars(b.ask)]),
  );
  expect(data.quotes.time.at(-1)).toBe(8 * 3600 + 399);
});

describe('columns that only look like marks', () => {
  it.each([
    ['type', ['liquidation', 'trade', 'trade']],
    ['kind', ['print', 'sweep']],
    ['note', ['', 'cross-checked']],
    ['margin_mode', ['isolated', 'cross']],
    ['name', ['Block Inc']],
    ['asset', ['ADL']],
    ['market', ['NYSE', 'ARCA']],
  ])('leave every trade in: %s of %j', async (name, values) => {
    await readSame(
      tradeFile(
        prints.map((print, i) => ({ ...print, [name]: values[i % values.length] })),
        name,
      ),
      QUOTES,
    );
  });

  it('need not name the instrument as the other file does', async () => {
    await readSame(
      tradeFile(labelled(prints, { ticker: 'AA' }), 'ticker'),
      quoteFile(labelled(books, { market: 'spot' }), 'market'),
    );
  });
});
