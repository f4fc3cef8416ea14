import { CellCache } from '../cells/cell-cache.js';
import type { RowScanner } from '../cells/row-scanner.js';
import { plainName } from '../cells/table.js';
import { dataError, optionName, shown } from '../data-error.js';
import type { Layout } from '../layouts/layout.js';
import type { FileReader, RowHandler } from './file-reader.js';
import { DURING_HALT, EXECUTION, type MessageLog, UNREAD } from './lobster.js';
import { RowStore } from './row-store.js';

/** Quote rows as written: a price is UNCHANGED, NO_ORDERS or positive. */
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

export const UNCHANGED = -1;
export const NO_ORDERS = 0;

/** Marks for files that say how a book relates to the trades of the same instant. */
export const BEFORE_TRADE = 1;
export const AFTER_TRADE = 2;
export const HALTED = 3;

export const MOST_EXCHANGES = 256;

/** Raw TAQ quotes are each one exchange's; its NBBO files have best-price columns instead. */
export function hasBookPerExchange(layout: Layout): boolean {
  return layout.vendor === 'taq' && layout.columns.exchange !== undefined && !namesBestPrices(layout);
}

function namesBestPrices({ names, columns }: Layout): boolean {
  return plainName(names[columns.bid ?? 0] ?? '').startsWith('best');
}

function mayCountLots({ names, columns, vendor }: Layout): boolean {
  if (columns.bidSize === undefined) return false;
  const name = plainName(names[columns.bidSize] ?? '');
  return name === 'bidsiz' || (vendor === 'taq' && !name.endsWith('shares'));
}

export async function readQuotes(
  file: FileReader,
  messages: MessageLog | undefined,
  onProgress: (fraction: number) => void,
): Promise<QuoteRows> {
  const rows: QuoteRows = new RowStore(
    (size) => ({
      time: new Float64Array(size),
      bid: new Float64Array(size),
      ask: new Float64Array(size),
      bidSize: new Float32Array(size),
      askSize: new Float32Array(size),
      line: new Uint32Array(size),
      mark: new Uint8Array(size),
      exchange: new Uint8Array(size),
    }),
    file.layout.table.position,
  );
  await file.readRows(quoteHandler(file, messages, rows), onProgress);
  messages?.checkPairedWith(file.ledger);
  if (file.settings.quoteLotSize === undefined && mayCountLots(file.layout)) {
    file.ledger.note(
      `TAQ quote sizes are usually in round lots. If these are, set ${optionName('quoteLotSize')} to 100.`,
    );
  }
  return rows;
}

function quoteHandler(file: FileReader, messages: MessageLog | undefined, rows: QuoteRows): RowHandler {
  const { layout, numbers, ledger } = file;
  const { bid: bidColumn = 0, ask: askColumn = 0, bidSize: bidSizeColumn, askSize: askSizeColumn } = layout.columns;
  const { action } = layout.columns;
  // A Databento trade row carries the book from before the trade.
  const marks = new CellCache((text) => (/^(t|trade)$/i.test(text) ? BEFORE_TRADE : 0));
  // The known vendors write the whole book in every row. Other files leave out the side that did not change.
  const blank = layout.vendor === undefined ? UNCHANGED : NO_ORDERS;
  const lotSize = file.settings.quoteLotSize ?? 1;
  const readExchange = exchangeReader(layout);
  const asWritten = (price: number): number => (price === Number.POSITIVE_INFINITY ? NO_ORDERS : price || blank);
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
    const bid = file.price(row, bidColumn);
    const ask = file.price(row, askColumn);
    const bidSize = bidSizeColumn === undefined ? Number.NaN : numbers.read(row, bidSizeColumn);
    const askSize = askSizeColumn === undefined ? Number.NaN : numbers.read(row, askSizeColumn);
    if (bid < 0 || ask < 0 || (blank === UNCHANGED && !bid && !ask)) return 'invalid_price';
    if (bidSize < 0 || askSize < 0) return 'invalid_size';
    const exchange = readExchange(row, bid > 0 && ask > 0);
    const index = rows.add();
    const { columns } = rows;
    columns.time[index] = time;
    columns.bid[index] = asWritten(bid);
    columns.ask[index] = asWritten(ask);
    columns.bidSize[index] = bidSize * lotSize;
    columns.askSize[index] = askSize * lotSize;
    columns.line[index] = row.line;
    columns.mark[index] = mark;
    columns.exchange[index] = exchange;
    return undefined;
  };
}

/** Numbers the exchanges whose books are to be combined, and refuses a mix of exchanges that might be either kind. */
function exchangeReader(layout: Layout): (row: RowScanner, isTwoSided: boolean) => number {
  const column = layout.columns.exchange;
  if (column === undefined || (namesBestPrices(layout) && layout.vendor !== 'tardis')) return () => 0;
  const combines = hasBookPerExchange(layout);
  const names: string[] = [];
  const numbers = new CellCache((text) => {
    const name = text.toUpperCase();
    return names.includes(name) ? names.indexOf(name) : names.push(name) - 1;
  });
  return (row, isTwoSided) => {
    // In a feed of one-sided updates, the exchange is only the one that set the best price.
    if (!combines && !isTwoSided) return 0;
    const exchange = numbers.ofCell(row, column);
    if (exchange < (combines ? MOST_EXCHANGES : 1)) return exchange;
    const found = `a quote from the exchange ${shown(names[exchange])} follows one from ${shown(names[0])}`;
    const fix = `choose one with ${optionName('exchange')}, or, if every row is the best of all exchanges, put exchange=none in ${optionName('quoteColumns')}`;
    throw dataError('AMBIGUOUS_DATA', `${layout.table.name} line ${row.line}`, `${found}; ${fix}`);
  };
}
