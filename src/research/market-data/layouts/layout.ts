import { nearlyAll, plainName, sampleColumn, type Table } from '../cells/table.js';
import { dataError, shown } from '../data-error.js';
import type { ReadSettings } from '../read-options.js';
import { type Columns, columnsOption, findColumns, parseColumnChoices, type Role } from './columns.js';

/** Sources whose conventions go beyond column names. */
export type Vendor = 'databento' | 'lobster' | 'taq' | 'tardis';

/** What a file's columns hold. */
export interface Layout {
  readonly table: Table;
  readonly names: readonly string[];
  readonly columns: Columns;
  readonly vendor: Vendor | undefined;
}

/** Columns that only one vendor's exports have. */
const SIGNATURES: readonly (readonly [Vendor, RegExp])[] = [
  ['databento', /^(tsevent|tsrecv|bidpx00)$/],
  ['taq', /^(timem|symroot|qucond|quotecondition|natbboind|nationalbboind|trscond|salecondition)$/],
  ['tardis', /^localtimestamp$/],
];

const LOBSTER_MESSAGE = ['time', 'eventType', 'orderId', 'size', 'price', 'direction'];
const LOBSTER_BOOK = ['ask', 'askSize', 'bid', 'bidSize'];

/** Binance's archives without a header, each with the shape of its rows: integer, number or boolean. */
const BINANCE_TRADES: readonly (readonly [RegExp, string[]])[] = [
  [/^i[in]{3}ibb?$/, ['id', 'price', 'qty', 'quote_qty', 'time', 'is_buyer_maker']],
  [/^i[in]{2}iiibb?$/, ['id', 'price', 'qty', 'first_id', 'last_id', 'time', 'is_buyer_maker']],
];

const EXAMPLES = { trades: 'time,price,size', quotes: 'time,bid,bidSize,ask,askSize' };

/** Works out both files together, because a LOBSTER order book is known only by its message file. */
export function findLayouts(trades: Table, quotes: Table, settings: ReadSettings): [Layout, Layout] {
  const tradeLayout = findLayout(trades, settings.tradeColumns, headerlessTradeNames(trades, quotes));
  const isLobster = tradeLayout.vendor === 'lobster';
  const bookNames = isLobster && quotes.width % LOBSTER_BOOK.length === 0 ? LOBSTER_BOOK : undefined;
  const quoteLayout = findLayout(quotes, settings.quoteColumns, bookNames);
  const hasNoSizes = parseColumnChoices(trades, settings.tradeColumns).picks.has('size');
  requireColumns(tradeLayout, hasNoSizes ? ['time', 'price'] : ['time', 'price', 'size']);
  requireColumns(quoteLayout, isLobster ? ['bid', 'ask'] : ['time', 'bid', 'ask']);
  return [tradeLayout, isLobster ? { ...quoteLayout, vendor: 'lobster' } : quoteLayout];
}

function findLayout(table: Table, option: string | undefined, knownNames: readonly string[] | undefined): Layout {
  const choices = parseColumnChoices(table, option);
  const names = choices.names ?? table.header?.cells ?? knownNames ?? [];
  if (choices.names && names.length > table.width) {
    const problem = `has ${table.width} columns, but ${columnsOption(table.kind)} names ${names.length}`;
    throw dataError('MISSING_COLUMN', `${table.name} line ${table.sample[0].line}`, problem);
  }
  const columns = findColumns(table, names, choices.picks);
  const hasClock = (column: number | undefined): boolean => /\d:\d\d/.test(sampleColumn(table, column)[0] ?? '');
  if (columns.time === undefined && hasClock(columns.date)) {
    columns.time = columns.date;
    columns.date = undefined;
  }
  if (isLobsterMessages(table, names, columns)) {
    return { table, names, columns: { ...columns, side: undefined, makerSide: columns.side }, vendor: 'lobster' };
  }
  const vendor = SIGNATURES.find(([, signature]) => names.some((name) => signature.test(plainName(name))))?.[0];
  const picked = Object.fromEntries([...choices.picks.keys()].map((role) => [role, columns[role]]));
  const adjusted = { ...columns, ...vendorColumns(vendor, names, columns), ...picked, eventType: undefined };
  return { table, names, columns: adjusted, vendor };
}

/** Columns whose meaning depends on who wrote the file. */
function vendorColumns(vendor: Vendor | undefined, names: readonly string[], columns: Columns): Columns {
  const plain = names.map(plainName);
  if (vendor === 'databento') {
    // In the sampled schemas, such as bbo-1s, ts_event is the time of the last trade and not of the book.
    const isSampled = columns.action === undefined && plain.includes('rtype') && plain.includes('tsrecv');
    return isSampled && columns.bid !== undefined ? { time: plain.indexOf('tsrecv') } : {};
  }
  // Older TAQ quotes name their exchange once for each side.
  const isOlderTaq = vendor === 'taq' && columns.exchange === undefined && plain.includes('bidex');
  return { action: undefined, exchange: isOlderTaq ? plain.indexOf('bidex') : columns.exchange };
}

function isLobsterMessages(table: Table, names: readonly string[], columns: Columns): boolean {
  return (
    names.some((name) => /^(direction|tradedirection|orderid)$/.test(plainName(name))) &&
    nearlyAll(sampleColumn(table, columns.eventType), (type) => /^[1-7]([.,]0+)?$/.test(type)) &&
    nearlyAll(sampleColumn(table, columns.side), (direction) => /^-?1([.,]0+)?$/.test(direction))
  );
}

function headerlessTradeNames(trades: Table, quotes: Table): readonly string[] | undefined {
  if (trades.header) return undefined;
  const shapes = trades.sample.map(({ cells }) => cells.map(shapeOf).join(''));
  const binance = BINANCE_TRADES.find(([shape]) => nearlyAll(shapes, (row) => shape.test(row)));
  if (binance) return binance[1];
  const isMessages = isLobsterMessages(trades, LOBSTER_MESSAGE, { eventType: 1, side: 5 });
  return isMessages && (quotes.header || quotes.width % LOBSTER_BOOK.length === 0) ? LOBSTER_MESSAGE : undefined;
}

function shapeOf(cell: string): string {
  if (/^\d+$/.test(cell)) return 'i';
  if (/^\d*[.,]?\d+(e-?\d+)?$/i.test(cell)) return 'n';
  return /^(true|false)$/i.test(cell) ? 'b' : '?';
}

function requireColumns({ table, names, columns }: Layout, required: readonly Role[]): void {
  const missing = required.filter((role) => columns[role] === undefined);
  if (missing.length === 0) return;
  const option = columnsOption(table.kind);
  const { line, cells } = table.header ?? table.sample[0];
  const problem =
    names.length === 0
      ? `${shown(cells.join(table.delimiter))} is not a header; name the columns in order with ${option}, as in ${EXAMPLES[table.kind]}`
      : `no column for ${missing.join(', ')} among ${names.slice(0, 30).map(shown).join(', ')}; check that this is the file of ${table.kind}, or pick columns with ${option}, as in ${missing[0]}=NAME or ${missing[0]}=NUMBER`;
  throw dataError('MISSING_COLUMN', `${table.name} line ${line}`, problem);
}

/** True when the instrument is told by a vendor's number and not by its symbol. */
export function hasInstrumentIds({ names, columns }: Layout): boolean {
  return columns.symbol !== undefined && plainName(names[columns.symbol] ?? '') === 'instrumentid';
}

/** Says which column was taken for what. */
export function describeColumns({ names, columns }: Layout): string {
  const found = Object.entries(columns).filter(([, column]) => column !== undefined);
  const parts = found.map(([role, column]) => {
    const name = names[column];
    return `${role} = ${name && plainName(name) !== plainName(role) ? shown(name) : `column ${column + 1}`}`;
  });
  return `Columns: ${parts.join(', ')}.`;
}
