import type { ReadPosition } from '../bytes/source.js';
import { CellCache } from '../cells/cell-cache.js';
import type { RowScanner } from '../cells/row-scanner.js';
import { dataError, optionName } from '../data-error.js';
import { conditionOf, isOffExchange, isSet, isSpecialWord } from '../layouts/conditions.js';
import { eventKindOf, isBookTrade, isOneSide, TICK_FLAGS } from '../layouts/events.js';
import { conditionCodesOf } from '../layouts/layout.js';
import { sideReader } from './aggressor.js';
import type { FileReader, RowHandler } from './file-reader.js';
import type { Cause } from './ledger.js';
import { CROSS_TRADE, HIDDEN_EXECUTION, type MessageLog, VISIBLE_EXECUTION } from './lobster.js';
import { RowStore } from './row-store.js';

export type TradeRows = RowStore<{
  time: Float64Array;
  price: Float64Array;
  /** The volume so far, in a file that gives that instead. */
  size: Float64Array;
  side: Int8Array;
  line: Uint32Array;
  /** A hash of the trade's id and exchange, or 0 for none. Empty when the files have no ids. */
  id: Uint32Array;
}>;

export function newTradeRows(position: ReadPosition, hasIds: boolean): TradeRows {
  const allocate = (size: number): TradeRows['columns'] => ({
    time: new Float64Array(size),
    price: new Float64Array(size),
    size: new Float64Array(size),
    side: new Int8Array(size),
    line: new Uint32Array(size),
    id: new Uint32Array(hasIds ? size : 0),
  });
  return new RowStore(allocate, position);
}

/** More negative sizes than this are no stray rows: leaving them out would drop one side of the market. */
const FEW_NEGATIVE_SIZES = 10;
const MAX_SHARE_NEGATIVE = 0.05;
/** The regular session of US stocks, in seconds since midnight in New York. */
const [US_OPEN, US_CLOSE] = [34_200, 57_600];

interface NegativeSizes {
  rows: number;
  firstLine: number;
}

type RowTest = (row: RowScanner) => Cause | undefined;

/** Adds one file's trades to `rows`. With `sidesAreQuotes`, its rows called bid or ask are being read as the quotes. */
export async function readTrades(
  file: FileReader,
  rows: TradeRows,
  messages: MessageLog | undefined,
  sidesAreQuotes = false,
): Promise<void> {
  const negative: NegativeSizes = { rows: 0, firstLine: 0 };
  const before = rows.length;
  await file.readRows(tradeHandler(file, messages, rows, negative, sidesAreQuotes));
  const { table, columns } = file.layout;
  if (negative.rows > Math.max(FEW_NEGATIVE_SIZES, MAX_SHARE_NEGATIVE * (rows.length - before))) {
    const problem =
      `this size and ${negative.rows - 1} more are negative, as if the sign gave the side; ` +
      `remove the signs, or put size=none in ${optionName('tradeColumns')}`;
    throw dataError('AMBIGUOUS_DATA', `${table.name} line ${negative.firstLine}`, problem);
  }
  if ((columns.size ?? columns.totalVolume ?? columns.turnover) === undefined)
    file.ledger.note('There are no sizes, so every trade has size 1.');
}

function tradeHandler(
  file: FileReader,
  messages: MessageLog | undefined,
  rows: TradeRows,
  negative: NegativeSizes,
  sidesAreQuotes: boolean,
): RowHandler {
  const { layout, ledger } = file;
  const { lastPrice, totalVolume, turnover, tradeId, exchange } = layout.columns;
  const priceColumn = layout.columns.price ?? lastPrice ?? 0;
  const sizeColumn = totalVolume ?? turnover ?? layout.columns.size;
  const lobsterType = layout.vendor?.pairsRows ? layout.columns.eventType : undefined;
  const tests = [...eventTests(file, rows, sidesAreQuotes), ...conditionTests(file)];
  const readSide = sideReader(file);
  return (row) => {
    const time = file.time(row);
    let type = VISIBLE_EXECUTION;
    if (lobsterType !== undefined) {
      type = file.numbers.read(row, lobsterType);
      messages?.record(time, type, file.price(row, priceColumn));
      if (type === CROSS_TRADE) return 'special_condition';
      if (type !== VISIBLE_EXECUTION && type !== HIDDEN_EXECUTION) return 'not_a_trade';
    }
    if (file.isOutOfRange(time)) return 'outside_time_range';
    for (let i = 0; i < tests.length; i++) {
      const cause = tests[i](row);
      if (cause !== undefined) return cause;
    }
    const price = file.price(row, priceColumn);
    const size = sizeColumn === undefined ? 1 : file.numbers.read(row, sizeColumn);
    // Since 2014 Nasdaq reports every hidden order as a buy, so that direction says nothing.
    const side = type === HIDDEN_EXECUTION ? 0 : readSide(row);
    if (!(price > 0 && price < Number.POSITIVE_INFINITY)) return 'invalid_price';
    if (size < 0 && negative.rows++ === 0) negative.firstLine = row.line;
    if (!(size > 0 || (size === 0 && totalVolume !== undefined))) return 'invalid_size';
    const index = rows.add();
    const { columns } = rows;
    columns.time[index] = time;
    columns.price[index] = price;
    columns.size[index] = turnover === undefined ? size : Number((size / price).toPrecision(10));
    columns.side[index] = side;
    columns.line[index] = ledger.lineOffset + row.line;
    if (tradeId !== undefined) columns.id[index] = hashOfId(row, tradeId, exchange);
    return undefined;
  };
}

/** Tests that tell trades from the other events in a file. */
function eventTests({ layout, ledger, numbers }: FileReader, rows: TradeRows, sidesAreQuotes: boolean): RowTest[] {
  const { action, eventType, tickFlags } = layout.columns;
  const tests: RowTest[] = [];
  if (action !== undefined) {
    const isTrade = new CellCache((text) => /^(t|trade)$/i.test(text));
    tests.push((row) => (isTrade.ofCell(row, action) ? undefined : 'not_a_trade'));
  }
  if (tickFlags !== undefined)
    tests.push((row) => (numbers.read(row, tickFlags) & TICK_FLAGS.trade ? undefined : 'not_a_trade'));
  if (eventType === undefined || layout.vendor?.pairsRows) return tests;

  // A type such as "bid" or "limit" may describe a trade. It cannot once any row of the file is called a trade.
  const events = new CellCache((text) => ({
    kind: eventKindOf(text),
    isSpecial: isSpecialWord(text),
    meetsBook: isBookTrade(text),
  }));
  let firstRow = rows.length;
  let namesTrades = false;
  tests.push((row) => {
    const { kind, isSpecial, meetsBook } = events.ofCell(row, eventType);
    if (meetsBook) {
      // At the top of the file, it must outlast the rows that the first trade takes back.
      if (!namesTrades && firstRow === rows.length) firstRow++;
      return undefined;
    }
    if (kind === 'trade') {
      while (!namesTrades && rows.length > firstRow) ledger.leaveOut('not_a_trade', rows.columns.line[--rows.length]);
      namesTrades = true;
      return undefined;
    }
    if (isSpecial) return 'special_condition';
    return namesTrades || kind === 'quote' || (isOneSide(kind) && (sidesAreQuotes || kind.startsWith('best')))
      ? 'not_a_trade'
      : undefined;
  });
  return tests;
}

/** Tests that leave out the prints that did not meet a public book. */
function conditionTests({ layout, settings, times }: FileReader): RowTest[] {
  const { saleCondition, tradeType, offBook, exchange } = layout.columns;
  const tests: RowTest[] = [];
  const leaveOutWhere = (column: number | undefined, cause: Cause, test: (text: string) => boolean): void => {
    const cells = new CellCache(test);
    if (column !== undefined) tests.push((row) => (cells.ofCell(row, column) ? cause : undefined));
  };
  if (saleCondition !== undefined) {
    const codes = conditionCodesOf(layout);
    const conditions = new CellCache((text) => conditionOf(text, codes));
    tests.push((row) => {
      const condition = conditions.ofCell(row, saleCondition);
      if (condition === 'regular') return undefined;
      const second = times?.secondOfDay ?? 0;
      return condition === 'special' || (second >= US_OPEN && second < US_CLOSE) ? 'special_condition' : undefined;
    });
  }
  leaveOutWhere(tradeType, 'special_condition', isSpecialWord);
  leaveOutWhere(offBook, 'special_condition', isSet);
  if (!settings.keepOffExchange && settings.exchange === undefined) {
    leaveOutWhere(exchange, 'off_exchange', (code) => isOffExchange(code, layout.vendor?.offExchange));
  }
  return tests;
}

/** FNV-1a over the id and the exchange, since an id may be unique only within its exchange. A blank or 0 is no id. */
function hashOfId({ bytes, starts, ends }: RowScanner, id: number, exchange: number | undefined): number {
  if (ends[id] === starts[id] || (ends[id] === starts[id] + 1 && bytes[starts[id]] === 48)) return 0;
  let hash = 0x811c9dc5;
  for (let at = starts[id]; at < ends[id]; at++) hash = Math.imul(hash ^ bytes[at], 0x01000193);
  if (exchange === undefined) return hash;
  hash = Math.imul(hash, 0x01000193);
  for (let at = starts[exchange]; at < ends[exchange]; at++) hash = Math.imul(hash ^ bytes[at], 0x01000193);
  return hash;
}
