import type { ReadPosition } from '../bytes/source.js';
import { CellCache } from '../cells/cell-cache.js';
import type { RowScanner } from '../cells/row-scanner.js';
import { plainName, sampleColumn } from '../cells/table.js';
import { dataError, optionName, shown } from '../data-error.js';
import { eventKindOf, isOneSide, TICK_FLAGS } from '../layouts/events.js';
import { columnLabel, type Layout } from '../layouts/layout.js';
import type { FileReader, RowHandler } from './file-reader.js';
import type { Cause } from './ledger.js';
import { DURING_HALT, EXECUTION, type MessageLog, UNREAD } from './lobster.js';
import { RowStore } from './row-store.js';

/** Quote rows as written: a price is positive, or one of the four marks below. */
export type QuoteRows = RowStore<{
  time: Float64Array;
  bid: Float64Array;
  ask: Float64Array;
  bidSize: Float32Array;
  askSize: Float32Array;
  line: Uint32Array;
  mark: Uint8Array;
  /** Numbers the exchanges of a file whose books are to be combined. */
  exchange: Uint8Array;
}>;

export const NO_ORDERS = 0;
export const UNCHANGED = -1;
/** These two may mean either, until the file as a whole shows which. */
export const BLANK = -2;
export const ZERO = -3;

/** Marks for files that say how a book relates to the trades of the same instant. */
export const BEFORE_TRADE = 1;
export const AFTER_TRADE = 2;
export const HALTED = 3;

export const MOST_EXCHANGES = 256;

export function newQuoteRows(position: ReadPosition): QuoteRows {
  const allocate = (size: number): QuoteRows['columns'] => ({
    time: new Float64Array(size),
    bid: new Float64Array(size),
    ask: new Float64Array(size),
    bidSize: new Float32Array(size),
    askSize: new Float32Array(size),
    line: new Uint32Array(size),
    mark: new Uint8Array(size),
    exchange: new Uint8Array(size),
  });
  return new RowStore(allocate, position);
}

/** The sides of the row being read. */
interface Book {
  bid: number;
  ask: number;
  bidSize: number;
  askSize: number;
}

type BookReader = (row: RowScanner, book: Book) => Cause | undefined;

/** Adds one file's quotes to `rows`. `exchanges` lists those met so far, in this file or earlier ones. */
export async function readQuotes(
  file: FileReader,
  rows: QuoteRows,
  messages: MessageLog | undefined,
  exchanges: string[],
): Promise<void> {
  await file.readRows(quoteHandler(file, messages, rows, exchanges));
  if (file.settings.quoteLotSize === undefined && mayCountLots(file.layout)) {
    const vendor = file.layout.vendor?.name ?? 'TAQ';
    file.ledger.note(
      `${vendor} quote sizes are usually in round lots. If these are, set ${optionName('quoteLotSize')} to 100.`,
    );
  }
}

function mayCountLots({ names, columns, vendor }: Layout): boolean {
  if (columns.bidSize === undefined) return false;
  const name = plainName(names[columns.bidSize] ?? '');
  return name === 'bidsiz' || (vendor?.mayCountLots === true && !name.endsWith('shares'));
}

function quoteHandler(
  file: FileReader,
  messages: MessageLog | undefined,
  rows: QuoteRows,
  exchanges: string[],
): RowHandler {
  const { layout, ledger } = file;
  const { action } = layout.columns;
  // A Databento trade row carries the book from before the trade.
  const marks = new CellCache((text) => (/^(t|trade)$/i.test(text) ? BEFORE_TRADE : 0));
  const lotSize = file.settings.quoteLotSize ?? 1;
  const readBook = layout.columns.bid === undefined ? sideRowReader(file) : bookRowReader(file);
  const readExchange = exchangeReader(layout, exchanges);
  const book: Book = { bid: 0.5, ask: 0.5, bidSize: 0.5, askSize: 0.5 };
  return (row) => {
    let time: number;
    let mark = action === undefined ? 0 : marks.ofCell(row, action);
    if (messages === undefined) {
      time = file.time(row);
    } else {
      const message = ledger.rowsRead - 1;
      const meaning = message < messages.rows.length ? messages.rows.columns.meaning[message] : UNREAD;
      if (meaning === UNREAD) return 'no_message';
      time = messages.rows.columns.time[message];
      mark = meaning === EXECUTION ? AFTER_TRADE : meaning === DURING_HALT ? HALTED : 0;
    }
    if (file.isOutOfRange(time)) return 'outside_time_range';
    const cause = readBook(row, book);
    if (cause !== undefined) return cause;
    if (book.bidSize < 0 || book.askSize < 0) return 'invalid_size';
    const exchange = readExchange(row, book.bid > 0 && book.ask > 0);
    const index = rows.add();
    const { columns } = rows;
    columns.time[index] = time;
    columns.bid[index] = book.bid;
    columns.ask[index] = book.ask;
    columns.bidSize[index] = book.bidSize * lotSize;
    columns.askSize[index] = book.askSize * lotSize;
    columns.line[index] = ledger.lineOffset + row.line;
    columns.mark[index] = mark;
    columns.exchange[index] = exchange;
    return undefined;
  };
}

/** Reads rows that have a column for each side. */
function bookRowReader(file: FileReader): BookReader {
  const { layout, numbers } = file;
  const { bid: bidColumn = 0, ask: askColumn = 0, bidSize, askSize, eventType, tickFlags } = layout.columns;
  const meaning = file.settings.missingSide ?? layout.vendor?.missingSide;
  const known = meaning && { empty: NO_ORDERS, unchanged: UNCHANGED }[meaning];
  const [blank, zero] = [known ?? BLANK, known ?? ZERO];
  const isTrade = new CellCache((text) => eventKindOf(text) === 'trade');
  const asWritten = (price: number): number => {
    if (price > 0) return price === Number.POSITIVE_INFINITY ? NO_ORDERS : price;
    if (price < 0) return NO_ORDERS;
    return price === 0 ? zero : blank;
  };
  return (row, book) => {
    if (tickFlags !== undefined) {
      const flags = numbers.read(row, tickFlags);
      if (flags & TICK_FLAGS.trade && !(flags & TICK_FLAGS.book)) return 'not_a_quote';
    }
    const bid = file.price(row, bidColumn);
    const ask = file.price(row, askColumn);
    // Interactive Brokers and others write −1 for an empty side.
    if ((bid < 0 && bid !== -1) || (ask < 0 && ask !== -1)) return 'invalid_price';
    if (!bid && !ask) {
      if (eventType !== undefined && isTrade.ofCell(row, eventType)) return 'not_a_quote';
      if (known === UNCHANGED || (known === undefined && Number.isNaN(bid + ask))) return 'invalid_price';
    }
    book.bid = asWritten(bid);
    book.ask = asWritten(ask);
    book.bidSize = bidSize === undefined || bid < 0 ? Number.NaN : numbers.read(row, bidSize);
    book.askSize = askSize === undefined || ask < 0 ? Number.NaN : numbers.read(row, askSize);
    return undefined;
  };
}

/** Reads files with one row for each bid, ask or trade. Where some are marked as the best, only those count. */
function sideRowReader(file: FileReader): BookReader {
  const { table, columns, vendor } = file.layout;
  const { eventType = 0, price: priceColumn = 0, size: sizeColumn } = columns;
  const wantsBest =
    vendor?.marksBestQuotes === true ||
    sampleColumn(table, eventType).some((text) => eventKindOf(text).startsWith('best'));
  const sides = new CellCache((text) => {
    const kind = eventKindOf(text);
    if (!isOneSide(kind) || (wantsBest && !kind.startsWith('best'))) return undefined;
    return kind.endsWith('bid') ? 'bid' : 'ask';
  });
  return (row, book) => {
    const side = sides.ofCell(row, eventType);
    if (side === undefined) return 'not_a_quote';
    const written = file.price(row, priceColumn);
    if (written < 0 && written !== -1) return 'invalid_price';
    const price = written > 0 && written < Number.POSITIVE_INFINITY ? written : NO_ORDERS;
    book.bid = side === 'bid' ? price : UNCHANGED;
    book.ask = side === 'ask' ? price : UNCHANGED;
    book.bidSize = book.askSize = sizeColumn === undefined ? Number.NaN : file.numbers.read(row, sizeColumn);
    return undefined;
  };
}

/** Numbers the exchanges whose books are to be combined, and refuses a mix of exchanges that might be either kind. */
function exchangeReader(layout: Layout, names: string[]): (row: RowScanner, isTwoSided: boolean) => number {
  const { venue, exchange, bid = -1 } = layout.columns;
  const column = venue ?? exchange;
  // Tardis calls one exchange's own prices the best.
  const isBestOfAll = plainName(layout.names[bid] ?? '').startsWith('best') && layout.vendor?.name !== 'Tardis';
  if (column === undefined || (venue === undefined && (isBestOfAll || layout.vendor?.missingSide === 'unchanged')))
    return () => 0;
  const numbers = new CellCache((text) => {
    const name = text.toUpperCase();
    return names.includes(name) ? names.indexOf(name) : names.push(name) - 1;
  });
  return (row, isTwoSided) => {
    // In a feed of one-sided updates, the exchange is only the one that set the best price.
    if (venue === undefined && !isTwoSided) return 0;
    const number = numbers.ofCell(row, column);
    if (number < (venue === undefined ? 1 : MOST_EXCHANGES)) return number;
    const found = `a quote from the exchange ${shown(names[number])} follows one from ${shown(names[0])}`;
    const roles = `venue=${columnLabel(layout, column)} if each row is that exchange's own book, or exchange=none if it is the best of all`;
    const fix = `choose one with ${optionName('exchange')}, or put in ${optionName('quoteColumns')} ${roles}`;
    throw dataError('AMBIGUOUS_DATA', `${layout.table.name} line ${row.line}`, `${found}; ${fix}`);
  };
}
