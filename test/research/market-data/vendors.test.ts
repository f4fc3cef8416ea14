import { describe, expect, it } from 'vitest';
import { books, causes, prints, read, refusal, zip } from './files.js';

// The layouts are the vendors'; every value is made up.

describe('Tardis', () => {
  const trades = [
    'exchange,symbol,timestamp,local_timestamp,id,side,price,amount',
    'venue,AAA-USD,1700000001000000,1700000009000000,a-1,sell,50,0.25',
  ];
  const quotes = [
    'exchange,symbol,timestamp,local_timestamp,ask_amount,ask_price,bid_price,bid_amount',
    'venue,AAA-USD,1700000000000000,1700000000000900,3,50.5,50,2',
    'venue,AAA-USD,1700000002000000,1700000002000900,3,50.5,,',
    'venue,AAA-USD,1700000003000000,1700000008000900,3,50.5,49.5,1',
  ];

  it("is read by the exchange's clock, with a blank side as an empty one", async () => {
    const data = await read(trades, quotes);
    expect([data.symbol, prints(data), books(data)[0]]).toEqual([
      'AAA-USD',
      [[50, 0.25, -1, 50, 50.5]],
      [50, 50.5, 2, 3],
    ]);
    expect(causes(data.quoteFile)).toEqual({ one_sided_book: 1 });
  });

  it('can be read by the local clock', async () => {
    const data = await read(trades, quotes, { tradeColumns: 'time=local_timestamp', quoteColumns: 'time=4' });
    expect([data.trades.time[0], prints(data)[0][3]]).toEqual([9, 49.5]);
  });
});

describe('Binance', () => {
  const bookTicker = [
    'update_id,best_bid_price,best_bid_qty,best_ask_price,best_ask_qty,transaction_time,event_time',
    '1,50.00,2,50.50,3,1700000000000,1700000005000',
  ];

  it.each([
    ['trades', 'id,price,qty,quote_qty,time,is_buyer_maker\n7,50.00,0.25,12.5,1700000001000,true'],
    [
      'aggTrades',
      'agg_trade_id,price,quantity,first_trade_id,last_trade_id,transact_time,is_buyer_maker\n7,50.00,0.25,8,9,1700000001000,true',
    ],
    ['spot trades', '7,50.00,0.25,12.5,1700000001000000,True,True'],
    ['spot aggTrades', '7,50.00,0.25,8,9,1700000001000,True,True'],
    ['futures trades', '7,50.00,0.25,12.5,1700000001000,true'],
    ['futures aggTrades', '7,50.00,0.25,8,9,1700000001000,true'],
  ])('%s', async (_, trades) => {
    const data = await read(trades, bookTicker);
    expect([data.trades.time[0], prints(data)]).toEqual([1, [[50, 0.25, -1, 50, 50.5]]]);
  });
});

describe('Databento', () => {
  const header =
    'ts_recv,ts_event,rtype,publisher_id,instrument_id,action,side,depth,price,size,flags,ts_in_delta,sequence';
  const bookHeader = `${header},bid_px_00,ask_px_00,bid_sz_00,ask_sz_00,bid_ct_00,ask_ct_00,symbol`;
  const events = [
    [0, 'A', 'B', 50, 50, undefined],
    [1, 'A', 'A', 50.25, 50, 50.25],
    [2, 'T', 'B', 50.25, 50, 50.25],
    [2, 'C', 'A', 50.25, 50, 50.5],
    [2, 'T', 'B', 50.5, 50, 50.5],
    [2, 'C', 'A', 50.5, 50, 50.75],
    [3, 'T', 'A', 50, 50, 50.75],
    [4, 'T', 'N', 50.25, 50, 50.75],
  ] as const;
  const expected = [
    [50.25, 2, 1, 50, 50.25],
    [50.5, 2, 1, 50, 50.5],
    [50, 2, -1, 50, 50.75],
    [50.25, 2, 0, 50, 50.75],
  ];
  const fixed = (price?: number) => (price === undefined ? '9223372036854775807' : price * 1e9);
  const pretty = (price?: number) => price?.toFixed(9) ?? '';
  const mbp1 = (price: typeof fixed) =>
    events.map(([second, action, side, at, bid, ask]) => {
      const times = `170000000${second}000000900,170000000${second}000000000`;
      return `${times},1,1,42,${action},${side},0,${price(at)},2,0,0,1,${price(bid)},${price(ask)},5,6,1,1,AAZ4`;
    });

  it.each([fixed, pretty])('mbp-1 serves as both files', async (price) => {
    const file = [bookHeader, ...mbp1(price)];
    const data = await read(file, file);
    expect(prints(data)).toEqual(expected);
    expect([causes(data.tradeFile), causes(data.quoteFile)]).toEqual([{ not_a_trade: 4 }, { one_sided_book: 1 }]);
  });

  it('tbbo gives each trade the book in its own row', async () => {
    const tbbo = [bookHeader, ...mbp1(fixed).filter((row) => row.includes(',T,'))];
    const trades = tbbo.map((row) => row.split(',').slice(0, 13).join(','));
    expect(prints(await read(tbbo, tbbo))).toEqual(expected);
    expect(prints(await read(trades, tbbo))).toEqual(expected);
  });

  it('bbo-1s is timed by ts_recv', async () => {
    const bbo = [
      'ts_recv,ts_event,rtype,bid_px_00,ask_px_00',
      '1700000001000000000,18446744073709551615,195,50.0,50.25',
    ];
    expect((await read([bookHeader, ...mbp1(pretty)], bbo)).origin).toBe('2023-11-14T22:13:21Z');
  });
});

describe('TAQ', () => {
  const trades = [
    'DATE,TIME_M,EX,SYM_ROOT,SYM_SUFFIX,TR_SCOND,SIZE,PRICE,TR_CORR',
    '20240131,9:30:03.5,N,AAA,,O,9000,50.1,00',
    '20240131,9:30:03.6,N,AAA,,@F I,10,50.2,00',
    '20240131,9:30:03.7,P,AAA,,@,100,55,08',
    '20240131,9:30:03.8,N,AAA,B,@,100,20,00',
  ];
  const quotes = [
    'DATE,TIME_M,EX,BID,BIDSIZ,ASK,ASKSIZ,QU_COND,SYM_ROOT,SYM_SUFFIX',
    '20240131,9:30:01.0,N,50.0,1,50.3,2,R,AAA,',
    '20240131,9:30:02.0,P,50.0,3,50.2,4,R,AAA,',
    '20240131,9:30:04.0,P,0,0,0,0,R,AAA,',
    '20240131,9:30:01.0,N,19,1,20,1,R,AAA,B',
  ];

  it("combines the exchanges' books, and leaves out auctions and corrections", async () => {
    const data = await read(trades, quotes, { symbol: 'aaa', quoteLotSize: 100 });
    expect(books(data)).toEqual([
      [50, 50.3, 100, 200],
      [50, 50.2, 400, 400],
      [50, 50.3, 100, 200],
    ]);
    expect(prints(data)).toEqual([[50.2, 10, 0, 50, 50.2]]);
    expect(causes(data.tradeFile)).toEqual({ special_condition: 1, flagged: 1, other_symbol: 1 });
  });

  it('keeps one exchange, or one class of shares', async () => {
    expect(prints(await read(trades, quotes, { symbol: 'AAA', exchange: 'n' }))).toEqual([[50.2, 10, 0, 50, 50.3]]);
    expect(prints(await read(trades, quotes, { symbol: 'AAA.B' }))).toEqual([[20, 100, 0, 19, 20]]);
    expect(await refusal(trades, quotes, { symbol: 'AAA', exchange: 'Q' })).toMatch(/exchange "Q", but has "N", "P"/);
  });

  it('reads daily files, and takes the best prices from an NBBO file', async () => {
    const data = await read(
      [
        'Time|Exchange|Symbol|Sale Condition|Trade Volume|Trade Price|Trade Correction Indicator|Participant Timestamp',
        '093002000000001|N|AAA|    |100|50.2|00|093001000000000',
        'END|20240131|1|||||',
      ],
      [
        'Time|Exchange|Symbol|Bid_Price|Offer_Price|Quote_Condition|Best_Bid_Price|Best_Bid_Size|Best_Offer_Price|Best_Offer_Size',
        '093001000000000|N|AAA|49|51|R|50.1|1|50.3|1',
        '093002000000000|P|AAA|48|52|R|50|1|50.2|1',
      ],
    );
    expect([data.trades.time[0], prints(data)]).toEqual([34202.000000001, [[50.2, 100, 0, 50, 50.2]]]);
    expect(causes(data.tradeFile)).toEqual({ trailer: 1 });
    expect(data.quoteFile.notes.join()).toMatch(/round lots/);
  });
});

describe('LOBSTER', () => {
  const rows = [
    ['34200.1,1,11,100,500000,1', '9999999999,0,500000,100'],
    ['34200.2,1,12,50,501000,-1', '501000,50,500000,100'],
    ['34200.3,1,13,70,500500,-1', '500500,70,500000,100'],
    ['34200.3,4,13,70,500500,-1', '501000,50,500000,100'],
    ['34200.3,4,12,20,501000,-1', '501000,30,500000,100'],
    ['34200.4,5,0,5,500400,1', '501000,30,500000,100'],
    ['34200.5,6,-1,900,500500,1', '501000,30,500000,100'],
    ['34200.6,7,0,0,-1,-1', '501000,30,500000,100'],
    ['34500.6,7,0,0,1,-1', '501000,30,500000,100'],
    ['34500.7,4,11,100,500000,1', '501000,30,-9999999999,0'],
  ];
  const messages = rows.map(([message]) => message);
  const book = rows.map(([, levels]) => `${levels},9999999999,0,-9999999999,0`);
  const archive = zip({ 'A_message_2.csv': messages, 'A_orderbook_2.csv': book, 'LOBSTER_ReadMe.txt': 'x' });
  const levels = 'Ask Price 1,Ask Size 1,Bid Price 1,Bid Size 1,Ask Price 2,Ask Size 2,Bid Price 2,Bid Size 2';

  it.each([
    ['without headers', messages, book],
    ['with headers', ['Time,Type,Order ID,Size,Price,Direction', ...messages], [levels, ...book]],
    ['with one header', ['time,event_type,order_id,size,price,direction', ...messages], book],
    ['in one archive', archive, archive],
  ])('pairs the rows %s', async (_, trades, quotes) => {
    const data = await read(trades, quotes);
    expect(prints(data)).toEqual([
      [50.05, 70, 1, 50, 50.05],
      [50.1, 20, 1, 50, 50.1],
      [50.04, 5, 0, 50, 50.1],
      [50, 100, -1, 50, 50.1],
    ]);
    expect(causes(data.tradeFile)).toEqual({ not_a_trade: 5, special_condition: 1 });
    expect(causes(data.quoteFile)).toEqual({ one_sided_book: 2, halted: 1 });
    expect(data.periods.map(({ start }) => start)).toEqual([34200.2, 34500.6]);
  });

  it('stays in step past a damaged message', async () => {
    const data = await read(messages.with(1, 'oops,1,12,50,501000,-1'), book);
    expect([causes(data.quoteFile).no_message, prints(data)[0]]).toEqual([1, [50.05, 70, 1, 50, 50.05]]);
  });

  it('refuses files of different lengths', async () => {
    expect(await refusal(messages, book.slice(1))).toMatch(
      /MISMATCHED_FILES quotes.csv: has 9 rows, but trades.csv has 10/,
    );
  });
});

describe('other layouts', () => {
  it('are named in order when there is no header', async () => {
    const data = await read('34201000,502000,7,x,y', '34200000,x,500000,502000', {
      tradeColumns: 'time,price,size',
      quoteColumns: 'time,-,bid,ask',
      priceScale: 1e4,
    });
    expect([prints(data), books(data)]).toEqual([[[50.2, 7, 0, 50, 50.2]], [[50, 50.2, Number.NaN, Number.NaN]]]);
  });

  it('are picked by name under an unknown header', async () => {
    const files = ['Zeit;Kurs;Stück\n09:30:01;50,2;7', 'Zeit;Geld;Brief\n09:30:00;50;50,2'] as const;
    const options = { tradeColumns: 'time=Zeit,price=kurs,size=Stück', quoteColumns: 'time,bid,ask' };
    expect(prints(await read(...files, options))).toEqual([[50.2, 7, 0, 50, 50.2]]);
    expect(await refusal(...files, { tradeColumns: 'price=Preis' })).toMatch(
      /picks the column "Preis", which is not there/,
    );
    expect(await refusal(...files, { tradeColumns: 'prise=2' })).toMatch(/sets "prise", which is not one of time/);
  });

  it('get a note when the prices look scaled', async () => {
    const data = await read('time,price,size\n1.5,502000,7', 'time,bid,ask\n0.5,500000,502000');
    expect(data.tradeFile.notes.join()).toMatch(/whole numbers such as 502000.*--price-scale/);
  });
});
