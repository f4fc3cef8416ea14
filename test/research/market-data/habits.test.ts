import { describe, expect, it } from 'vitest';
import { causes, read, refusal, zip } from './files.js';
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
  readSame,
  TRADES,
  table,
  tradeFile,
} from './market.js';

const { books, prints } = MARKET;
const OTHER = market({ seed: 2, level: 5200 });
const local = (time: number) => iso(time - 5 * 3600_000).slice(0, -1);
const digits = (text: string) => text.replace(/\D/g, '');

/** Prints a few cents off the book, one for each of the labels in turn. */
const strays = (...labels) =>
  labels.map((label, i) => ({
    time: books[10 + i].time + 700,
    price: books[10 + i].bid - 3,
    size: 7,
    side: 1,
    ...label,
  }));

describe('several instruments', () => {
  const both = (mine, other) => {
    const names = Object.keys(mine);
    return [
      tradeFile(inOrder(labelled(prints, mine), labelled(OTHER.prints, other)), ...names),
      quoteFile(inOrder(labelled(books, mine), labelled(OTHER.books, other)), ...names),
    ] as const;
  };

  it.each(['instrument_name', '#RIC', 'instId', 'InstrumentID', 'ts_code'])('are told apart by %s', async (name) => {
    const files = both({ [name]: 'AA-1' }, { [name]: 'AA-2' });
    expect(await refusal(...files)).toMatch(/AMBIGUOUS_DATA.*"AA-.".*--symbol/);
    expect((await readSame(...files, { symbol: 'aa-1' })).symbol).toBe('AA-1');
  });

  it('are told apart by whichever column holds the symbol asked for', async () => {
    await readSame(...both({ leg: 'AAH4' }, { leg: 'AAM4' }), { symbol: 'AAH4' });
    await readSame(...both({ symbol: 'AA', contract: 'AAH4' }, { symbol: 'AA', contract: 'AAM4' }), { symbol: 'AAH4' });
  });

  it.each([
    ['strike', '50.000', '55.000', 'strike=50'],
    ['expiration', '2024-03-15', '2024-04-19', 'expiry=20240315'],
    ['put_call', 'CALL', 'PUT', 'right=c'],
  ])('include options that differ by %s', async (name, mine, other, where) => {
    const files = both({ symbol: 'AA', [name]: mine }, { symbol: 'AA', [name]: other });
    expect(await refusal(...files)).toMatch(new RegExp(`several contracts: the ${name}.*--where`));
    await readSame(...files, { where });
    await readSame(tradeFile(labelled(prints, { [name]: mine }), name), files[1]);
    expect(await refusal(...files, { where: `${name}=9` })).toMatch(/NO_USABLE_ROWS.*is "9", but has/);
  });

  it('cannot be chosen by a column that is not there', async () => {
    expect(await refusal(TRADES, QUOTES, { where: 'strike=50' })).toMatch(/MISSING_COLUMN.*"strike", which neither/);
  });

  it.each([
    ['publisher_id', {}],
    ['venue', {}],
    ['exchange', { quoteColumns: 'venue=exchange' }],
  ])("are not the venues' books in %s, which are combined", async (name, options) => {
    const own = books.flatMap((book) => [
      { ...book, [name]: 1, ask: book.ask + 2 },
      { ...book, [name]: 2, bid: book.bid - 3 },
    ]);
    await readSame(TRADES, quoteFile(own, name), options);
  });
});

describe('rows that are not trades', () => {
  let [last, size, volume] = [books[0].bid, 3, 9000];
  const snapshots = books.flatMap((book) => {
    const before = { ...book, last, size, volume };
    const print = prints.find(({ time }) => time > book.time && time < book.time + 1000);
    if (print) [last, size, volume] = [print.price, print.size, volume + print.size];
    return [before, { ...book, time: book.time + 500, last, size, volume, side: print?.side }];
  });
  const book = (s) => [dollars(s.bid), dollars(s.ask)];

  it.each([
    [
      'TradingDay,UpdateTime,UpdateMillisec,LastPrice,Volume,BidPrice1,AskPrice1',
      (s) => [
        digits(local(s.time)).slice(0, 8),
        local(s.time).slice(11, 19),
        s.time % 1000,
        dollars(s.last),
        s.volume,
        ...book(s),
      ],
    ],
    ['time,last,volume,bid,ask', (s) => [s.time, dollars(s.last), s.volume, ...book(s)]],
    ['time,price,acc_volume,bid,ask', (s) => [s.time, dollars(s.last), s.volume, ...book(s)]],
    ['time,last_price,last_size,volume,bid,ask', (s) => [s.time, dollars(s.last), s.size, s.volume, ...book(s)]],
    ['time,last,last_size,bid,ask', (s) => [s.time, dollars(s.last), s.size, ...book(s)]],
    [
      'time_msc,last,volume,bid,ask,flags',
      (s) => [s.time, dollars(s.last), s.size, ...book(s), s.side ? 24 + (s.side > 0 ? 32 : 64) : 6],
    ],
  ])('are the snapshots of %s', async (header, cells) => {
    const file = table(header, snapshots, cells);
    const data = await readSame(file, file);
    expect(causes(data.tradeFile)).toEqual({ not_a_trade: snapshots.length - prints.length });
  });

  it('are those where a running volume starts again', async () => {
    const file = [
      'time,last,total_volume,bid,ask',
      ...[
        [0, 500],
        [1, 510],
        [2, 508],
        [3, 515],
        [86_400, 600],
        [86_401, 604],
      ].map(([second, total]) => `${OPEN + 1000 * second},10,${total},9,10`),
    ];
    expect([...(await read(file, file)).trades.size]).toEqual([10, 5, 4]);
  });

  const events = inOrder(
    books.flatMap(({ time, bid, ask }) => [
      { time, kind: 0, price: bid, size: 5 },
      { time, kind: 1, price: ask, size: 6 },
    ]),
    labelled(prints, { kind: 2 }),
  );

  it.each([
    ['type', 'value', ['BID', 'ASK', 'TRADE']],
    ['EventType', 'price', ['QUOTE BID NB', 'QUOTE ASK NB', 'TRADE NB']],
    ['side', 'price', ['Bid', 'Ask', 'Last']],
    ['what', 'price', ['B', 'A', 'T']],
  ])('are the quotes among events with a %s', async (name, price, words) => {
    const file = table(`time,${name},${price},size`, events, (e) => [e.time, words[e.kind], dollars(e.price), e.size]);
    const data = await readSame(file, file);
    expect([causes(data.tradeFile), causes(data.quoteFile).not_a_quote]).toEqual([{ not_a_trade: 800 }, prints.length]);
    expect(data.givesEventOrder).toBe(true);
  });

  it('are quotes even when the first trade comes late', async () => {
    const early = market({ seconds: 600, start: OPEN - 600_000 }).books.flatMap(({ time, bid }) =>
      [0, 1].map((kind) => ({ time, kind, price: bid, size: 1 })),
    );
    await readSame(
      table('time,type,price,size', [...early, ...events], (e) => [
        e.time,
        ['bid', 'ask', 'trade'][e.kind],
        dollars(e.price),
        e.size,
      ]),
      QUOTES,
    );
  });

  it('are not trades whose type is a side', async () => {
    await readSame(
      tradeFile(
        prints.map((p) => ({ ...p, type: p.side > 0 ? 'ask' : 'bid' })),
        'type',
      ),
      QUOTES,
    );
  });

  it("are Refinitiv's quotes, each with the side that changed", async () => {
    const cells = (e) =>
      [
        [',', `${dollars(e.price)},5`, ','],
        [',', ',', `${dollars(e.price)},6`],
        [`${dollars(e.price)},${e.size}`, ',', ','],
      ][e.kind];
    const file = table('#RIC,Date-Time,Type,Price,Volume,Bid Price,Bid Size,Ask Price,Ask Size', events, (e) => [
      'AA.N',
      iso(e.time),
      e.kind === 2 ? 'Trade' : 'Quote',
      ...cells(e),
    ]);
    await readSame(file, file);
  });

  it('keep their order among events of one time', async () => {
    const file = [
      'time,type,price,size',
      ...['0,BID,9', '0,ASK,11', '1,ASK,10', '1,TRADE,10', '1,ASK,12', '2,BID,8'].map((row) => `09:30:0${row},1`),
    ];
    const data = await read(file, file);
    expect(data.quotes.ask[data.trades.book[0]]).toBe(10);
  });

  const numbered = prints.map((print, i) => ({ ...print, trade_id: `x-${i}` }));

  it.each([
    [
      'an id',
      tradeFile(
        inOrder(
          numbered,
          numbered.slice(5, 45).map((p) => ({ ...p, time: p.time + 9 })),
        ),
        'trade_id',
      ),
    ],
    ['an overlap', tradeFile([...prints.slice(0, 70), ...prints.slice(30)])],
  ])('are repeats, known by %s', async (_, trades) => {
    expect(causes((await readSame(trades, QUOTES)).tradeFile)).toEqual({ repeated_trade: 40 });
  });

  it("are not equal prints under other ids, or under another exchange's", async () => {
    const twins = [
      ['N', 1],
      ['N', 2],
      ['P', 1],
    ].map(([exchange, id]) => ({ ...prints[0], exchange, id }));
    expect((await read(tradeFile(twins, 'exchange', 'id'), QUOTES)).tradeFile.rowsUsed).toBe(3);
  });
});

describe('prints that did not meet the book', () => {
  it.each([
    ['TR_SCOND', '@F I', ['@  X', 'O', '@4 W']],
    ['conditions', "\"['@', 'I']\"", ["\"['@', '4']\""]],
    ['X', 'MARKET', ['INSURANCE_FUND', 'ADL']],
    ['execType', 'Trade', ['AdlTrade', 'BlockTrade']],
    ['block_trade_id', '', ['BLOCK-1']],
  ])('are marked in %s', async (name, regular, special) => {
    const rows = inOrder(labelled(prints, { [name]: regular }), strays(...special.map((value) => ({ [name]: value }))));
    expect(causes((await readSame(tradeFile(rows, name), QUOTES)).tradeFile)).toEqual({
      special_condition: special.length,
    });
  });

  it("have Polygon's numbers, and its exchange 4", async () => {
    const special = [2, 7, 8, 9, 10, 15, 16, 17, 20, 21, 22, 29, 32, 33, 38, 52, 53].map((code) => ({
      conditions: `"37,${code}"`,
    }));
    const rows = inOrder(labelled(prints, { conditions: '"14,41"' }), strays(...special, { exchange: 4 }));
    const trades = table('conditions,exchange,price,sip_timestamp,size', rows, (p) => [
      p.conditions,
      p.exchange ?? 11,
      dollars(p.price),
      `${p.time}000000`,
      p.size,
    ]);
    const data = await readSame(trades, QUOTES);
    expect([causes(data.tradeFile), data.marksOffExchange]).toEqual([{ special_condition: 17, off_exchange: 1 }, true]);
  });

  it('were reported off the exchanges, and can be kept', async () => {
    const trades = tradeFile(inOrder(labelled(prints, { ex: 'N' }), strays({ ex: 'D' }, { ex: 'FINRA' })), 'ex');
    expect(await readSame(trades, QUOTES)).toMatchObject({ marksOffExchange: true, looksLikeUsStock: true });
    expect((await read(trades, QUOTES, { keepOffExchange: true })).tradeFile.leftOut).toEqual([]);
    expect(await read(TRADES, QUOTES)).toMatchObject({
      marksOffExchange: false,
      looksLikeUsStock: true,
      givesEventOrder: false,
    });
    const night = market({ start: OPEN - 12 * 3600_000 });
    expect((await read(tradeFile(night.prints), quoteFile(night.books))).looksLikeUsStock).toBe(false);
  });

  it('lie far from it, though a tenth of all do', async () => {
    const far = strays(...Array.from({ length: 14 }, (_, i) => ({ price: i % 2 ? 5050 + 20 * i : 4950 - 30 * i })));
    expect(causes((await readSame(tradeFile(inOrder(prints, far)), QUOTES)).tradeFile)).toEqual({ far_from_book: 14 });
  });

  it('are not the end of a long sweep, or of a jump that the book follows', async () => {
    const { time, ask } = books[50];
    const sweep = [0, 20, 40, 60, 80].map((depth) => ({ time: time + 900, price: ask + depth, size: 1 + depth }));
    const moved = (rows, from, ...names) =>
      rows.map((row) =>
        row.time < from ? row : { ...row, ...Object.fromEntries(names.map((name) => [name, row[name] + 300])) },
      );
    const jump = prints[90].time;
    const data = await read(
      tradeFile(moved(inOrder(prints, sweep), jump, 'price')),
      quoteFile(moved(books, jump, 'bid', 'ask')),
    );
    expect(data.tradeFile.leftOut).toEqual([]);
  });
});

describe('the meaning of a column', () => {
  it.each([
    ['volume,amount', (p) => [p.size, dollars(p.size * p.price)]],
    ['amount,volume', (p) => [p.size, dollars(p.size * p.price)]],
  ])('is size or turnover by its values: %s', async (names, cells) => {
    await readSame(
      table(`time,price,${names}`, prints, (p) => [p.time, dollars(p.price), ...cells(p)]),
      QUOTES,
    );
  });

  it.each(['0', '', '-1'])('is an empty side where whole books have the bid "%s"', async (none) => {
    const quotes = table('time,bid,ask', books, (b, i) => [
      b.time,
      i >= 100 && i < 200 ? none : dollars(b.bid),
      dollars(b.ask),
    ]);
    const data = await read(TRADES, quotes);
    expect([causes(data.quoteFile), data.periods.length]).toEqual([{ one_sided_book: 100 }, 2]);
    if (none !== '-1')
      expect(
        causes((await read(TRADES, quotes, { missingSide: 'unchanged' })).quoteFile).one_sided_book,
      ).toBeUndefined();
  });

  it('is an unchanged side where the sides take turns', async () => {
    await readSame(TRADES, [
      'time,bid,ask',
      ...books.flatMap((b) => [`${b.time},${dollars(b.bid)},0`, `${b.time},0,${dollars(b.ask)}`]),
    ]);
  });

  it('is no book where the last of an instant is crossed', async () => {
    const data = await read(
      ['time,price,size', '3.5,10,1'],
      ['time,bid,ask', '1.5,9,10', '2.5,9.5,10', '2.5,11,10', '4.5,9,10'],
    );
    expect(causes(data.quoteFile)).toEqual({ superseded: 1, crossed_book: 1 });
  });
});

describe('names and times', () => {
  const sides = (b) => [dollars(b.bid), dollars(b.ask)];
  const packed = (time: number) => digits(time).replace(/^\d{8}/, '$& ');

  it.each([
    [
      'Dukascopy',
      table('Gmt time,Bid,Ask,BidVolume,AskVolume', books, (b) => [
        iso(b.time).replace(/(.{4})-(..)-(..)T(.*)Z/, '$3.$2.$1 $4'),
        ...sides(b),
        1,
        1,
      ]),
    ],
    [
      'Interactive Brokers',
      table('time,priceBid,priceAsk,sizeBid,sizeAsk', books, (b) => [`${local(b.time)} US/Eastern`, ...sides(b), 1, 1]),
    ],
    ['OKX', table('ts,bidPx,askPx', books, (b) => [b.time, ...sides(b)])],
    ['HistData', table('', books, (b) => [packed(local(b.time)), ...sides(b), 0])],
  ])("of %s's quotes need no options", async (_, quotes) => {
    await readSame(
      table('trade_id/撮合id,price/价格,size/数量,created_time/成交时间', prints, (p, i) => [
        i,
        dollars(p.price),
        p.size,
        p.time,
      ]),
      quotes,
    );
  });

  it("of NinjaTrader's trades need no options", async () => {
    await readSame(
      prints.map((p) => `${packed(iso(p.time)).replace(/...$/, ' $&0000')};${dollars(p.price)};${p.size}`),
      QUOTES,
    );
  });

  it('may change their unit within a file', async () => {
    await readSame(
      table('time,price,size', prints, (p, i) => [
        p.time * [1, 1000, 0.001][Math.floor(i / 50)],
        dollars(p.price),
        p.size,
      ]),
      QUOTES,
    );
  });

  it('must have dates when they start again, however short the day', async () => {
    const days = table('time,price,size', [...prints, ...OTHER.prints], (p) => [
      local(p.time).slice(11),
      dollars(p.price),
      p.size,
    ]);
    expect(
      await refusal(
        days,
        table('time,bid,ask', books, (b) => [local(b.time).slice(11), ...sides(b)]),
      ),
    ).toMatch(/no dates and start again/);
  });

  it("of Lean's zips come from the layout", async () => {
    const ms = (time: number) => time - OPEN + 36_000_000;
    const extra = [
      { ...prints[0], time: OPEN - 3600_000, condition: '2000' },
      ...strays({ exchange: 'D' }, { condition: '40' }, { suspicious: 1 }),
    ];
    const trades = inOrder(prints, extra).map((p) =>
      [ms(p.time), 100 * p.price, p.size, p.exchange ?? 'N', p.condition ?? '20000020', p.suspicious ?? 0].join(),
    );
    const quotes = books.flatMap((b) => [
      `${ms(b.time)},${100 * b.bid},5,0,0,P,1,0`,
      `${ms(b.time)},0,0,${100 * b.ask},6,Q,1,0`,
    ]);
    const data = await readSame(
      zip({ '20240305_aa_Trade_Tick.csv': trades }),
      zip({ '20240305_aa_Quote_Tick.csv': quotes }),
    );
    expect(data.origin).toBe('2024-03-05T15:00:00Z');
    expect(causes(data.tradeFile)).toEqual({
      outside_trading_hours: 1,
      off_exchange: 1,
      special_condition: 1,
      flagged: 1,
    });
  });
});
