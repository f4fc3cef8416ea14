import type { FileKind } from '../bytes/unpack.js';
import type { MissingSide, TimeUnit } from '../read-options.js';
import type { Role } from './column-names.js';
import type { ConditionCodes } from './conditions.js';

/** A file without a header, known by the look of its rows. */
export interface BareFile {
  readonly kinds: readonly FileKind[];
  /** Matches a row, written with commas between its cells. */
  readonly row: RegExp;
  readonly names: string;
}

/** How to recognise one source's files, and what they mean beyond their column names. */
export interface Vendor {
  readonly name: string;
  /** Each of these matches a name in the header, without case or punctuation. */
  readonly header?: readonly RegExp[];
  readonly delimiter?: string;
  readonly bare?: readonly BareFile[];
  /** Columns that the usual names would miss or mistake. `none` switches a role off. */
  readonly columns?: Partial<Record<Role, string>>;
  /** Prices are integers, unless they are below `smallest`. A price of `noPrice` or more is an empty side. */
  readonly fixedPoint?: { readonly scale: number; readonly smallest: number; readonly noPrice?: number };
  /** The unit of times of day. */
  readonly dayUnit?: TimeUnit;
  readonly timeZone?: string;
  readonly tradingHours?: string;
  readonly isDatedByName?: boolean;
  readonly missingSide?: MissingSide;
  /** A quote row is the book of the exchange that it names, and not the best of all. */
  readonly hasBookPerExchange?: boolean;
  /** Its events include each exchange's quotes, of which only the national best are wanted. */
  readonly marksBestQuotes?: boolean;
  /** Row i of the book is the book after row i of the messages. */
  readonly pairsRows?: boolean;
  readonly mayCountLots?: boolean;
  readonly conditionCodes?: ConditionCodes;
  /** Exchange codes of its own for prints that were reported to FINRA. */
  readonly offExchange?: readonly string[];
  readonly isUsStocks?: boolean;
}

const NUMBER = String.raw`\d*\.?\d+(?:e-?\d+)?`;
const bare = (kinds: readonly FileKind[], row: string, names: string): BareFile => ({
  kinds,
  row: new RegExp(`^${row.replaceAll('#', NUMBER)}$`, 'i'),
  names,
});

const TAQ = {
  missingSide: 'empty',
  hasBookPerExchange: true,
  mayCountLots: true,
  conditionCodes: 'taq',
  isUsStocks: true,
} as const;

const DATABENTO = { fixedPoint: { scale: 1e9, smallest: 1e6 }, missingSide: 'empty' } as const;
const BINANCE_END = '(true|false)(,(true|false))?';
const NINJA_TIME = String.raw`\d{8} \d{6}( \d{7})?`;

export const LOBSTER_MESSAGES = ['time', 'eventType', 'orderId', 'size', 'price', 'direction'];
export const LOBSTER_BOOK = ['ask', 'askSize', 'bid', 'bidSize'];

/** Known by the content of its messages, since its book has no mark of its own. */
export const LOBSTER: Vendor = {
  name: 'LOBSTER',
  fixedPoint: { scale: 1e4, smallest: 1e3, noPrice: 9_999_999_999 },
  dayUnit: 's',
  missingSide: 'empty',
  pairsRows: true,
};

/** The first that fits a file is taken. The reference page has a row for each name. */
export const VENDORS: readonly Vendor[] = [
  {
    // Consolidated books name the publisher of each side, and are the best of all venues already.
    name: 'Databento',
    header: [/^bidpb00$/],
    columns: { exchange: 'none' },
    ...DATABENTO,
  },
  { name: 'Databento', header: [/^(tsevent|tsrecv|bidpx00)$/], hasBookPerExchange: true, ...DATABENTO },
  {
    name: 'Polygon',
    header: [/^(siptimestamp|trfid)$/, /^(conditions|trfid|trftimestamp|tape)$/],
    missingSide: 'empty',
    mayCountLots: true,
    conditionCodes: 'polygon',
    offExchange: ['4'],
  },
  {
    name: 'TAQ',
    header: [/^(quotecondition|nationalbboind|salecondition)$/],
    delimiter: '|',
    dayUnit: 'hhmmss',
    ...TAQ,
  },
  {
    name: 'TAQ',
    header: [/^(timem|symroot|qucond|quotecondition|natbboind|nationalbboind|trscond|salecondition)$/],
    // Older quotes name their exchange once for each side.
    columns: { exchange: 'bidex' },
    ...TAQ,
  },
  { name: 'Tardis', header: [/^localtimestamp$/], missingSide: 'empty' },
  {
    name: 'AlgoSeek',
    header: [/^eventtype$/, /^ticker$/, /^quantity$/, /^conditions$/],
    marksBestQuotes: true,
    conditionCodes: 'bits',
    isUsStocks: true,
  },
  {
    name: 'Lean',
    bare: [
      bare(['trades'], String.raw`#,\d+,#,[a-z],[\da-f]{0,8},[01]`, 'time,price,size,exchange,conditions,suspicious'),
      bare(
        ['quotes'],
        String.raw`#,\d+,#,\d+,#,[a-z],[\da-f]{0,8},[01]`,
        'time,bid,bidSize,ask,askSize,exchange,conditions,suspicious',
      ),
    ],
    fixedPoint: { scale: 1e4, smallest: 0 },
    dayUnit: 'ms',
    timeZone: 'America/New_York',
    tradingHours: '09:30-16:00',
    isDatedByName: true,
    missingSide: 'unchanged',
    conditionCodes: 'bits',
    isUsStocks: true,
  },
  {
    name: 'Binance',
    header: [/^(isbuyermaker|updateid)$/, /^(quoteqty|aggtradeid|transactiontime)$/],
    bare: [
      bare(['trades'], String.raw`\d+,#,#,#,\d+,${BINANCE_END}`, 'id,price,qty,quote_qty,time,is_buyer_maker'),
      bare(
        ['trades'],
        String.raw`\d+,#,#,\d+,\d+,\d+,${BINANCE_END}`,
        'id,price,qty,first,last_id,time,is_buyer_maker',
      ),
    ],
  },
  {
    name: 'Binance',
    header: [/^s$/, /^p$/, /^q$/, /^t$/, /^m$/],
    columns: { time: 'T', symbol: 's', price: 'p', size: 'q', buyerIsMaker: 'm', tradeId: 't', tradeType: 'X' },
  },
  { name: 'OKX', header: [/^createdtime/, /^tradeid/] },
  { name: 'Deribit', header: [/^instrumentname$/], columns: { size: 'amount' } },
  { name: 'Refinitiv', header: [/^ric$/] },
  { name: 'ThetaData', header: [/^expiration$/, /^strike$/, /^right$/], missingSide: 'empty' },
  {
    name: 'CTP',
    header: [/^(updatemillisec|最后修改毫秒)$/],
    columns: { totalVolume: 'Volume' },
    missingSide: 'empty',
  },
  {
    name: 'MetaTrader',
    header: [/^flags$/, /^last$/, /^bid$/],
    columns: { tickFlags: 'flags', size: 'volume_real' },
  },
  { name: 'Tushare', header: [/^change$/, /^volume$/, /^amount$/, /^type$/], columns: { side: 'type' } },
  { name: 'Bloomberg', header: [/^(type|typ)$/, /^value$/, /^size$/], columns: { price: 'value' } },
  { name: 'Interactive Brokers', header: [/^(pricebid|tickattriblast|specialconditions)$/], conditionCodes: 'taq' },
  { name: 'Dukascopy', header: [/^(gmttime|localtime)$/, /^askvolume$/] },
  {
    name: 'HistData',
    bare: [bare(['quotes'], String.raw`\d{8} \d{9},#,#,0`, 'time,bid,ask,-')],
    timeZone: 'Etc/GMT+5',
  },
  {
    name: 'NinjaTrader',
    delimiter: ';',
    bare: [
      bare(['trades'], `${NINJA_TIME},#,#`, 'time,price,size'),
      bare(['trades', 'quotes'], `${NINJA_TIME},#,#,#,#`, 'time,price,bid,ask,size'),
    ],
    timeZone: 'UTC',
  },
  LOBSTER,
];
