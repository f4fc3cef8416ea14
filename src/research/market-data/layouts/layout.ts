import type { FileKind } from '../bytes/unpack.js';
import { nearlyAll, plainName, sampleColumn, type Table } from '../cells/table.js';
import { dataError, shown } from '../data-error.js';
import type { ReadSettings } from '../read-options.js';
import { refineColumns } from './column-content.js';
import { lookupName, type Role, USUAL_NAMES } from './column-names.js';
import {
  type ColumnChoices,
  type Columns,
  columnNamed,
  columnsOption,
  findColumns,
  parseColumnChoices,
} from './columns.js';
import { type ConditionCodes, isTaqCondition } from './conditions.js';
import { eventKindOf, isOneSide } from './events.js';
import { LOBSTER, LOBSTER_BOOK, LOBSTER_MESSAGES, VENDORS, type Vendor } from './vendors.js';

/** What a file's columns hold. */
export interface Layout {
  readonly table: Table;
  readonly names: readonly string[];
  readonly columns: Columns;
  readonly vendor: Vendor | undefined;
}

/** Under these names a row is its venue's own book. Under others it may be the best of all, and name who set it. */
const OWN_BOOK = /^(venue|publisher|ecn|lp|liquidityprovider|mmid)(id|name|code)?$/;
const EXAMPLES = { trades: 'time,price,size', quotes: 'time,bid,bidSize,ask,askSize' };

function findTradeLayout(table: Table, settings: ReadSettings): Layout {
  const choices = parseColumnChoices(table, settings.tradeColumns);
  const isMessages = !table.header && isLobsterMessages(table, LOBSTER_MESSAGES, { eventType: 1, side: 5 });
  let layout = findLayout(table, choices, settings, isMessages ? LOBSTER_MESSAGES : undefined);
  const { names, columns } = layout;
  if (isLobsterMessages(table, names, columns)) {
    layout = { table, names, columns: { ...columns, side: undefined, makerSide: columns.side }, vendor: LOBSTER };
  }
  const hasSizes = choices.picks.has('size') || (columns.totalVolume ?? columns.turnover) !== undefined;
  requireColumns(layout, [
    'time',
    columns.lastPrice === undefined ? 'price' : 'lastPrice',
    ...(hasSizes ? [] : ['size' as const]),
  ]);
  return layout;
}

/** A LOBSTER order book is known only by its message file, so this needs the vendor of the trades. */
function findQuoteLayout(table: Table, settings: ReadSettings, vendorOfTrades: Vendor | undefined): Layout {
  const choices = parseColumnChoices(table, settings.quoteColumns);
  const isPaired = vendorOfTrades?.pairsRows === true;
  const layout = findLayout(
    table,
    choices,
    settings,
    isPaired && table.width % LOBSTER_BOOK.length === 0 ? LOBSTER_BOOK : undefined,
  );
  const { names, columns, vendor } = layout;
  const hasSideRows = sampleColumn(table, columns.eventType).some((text) => isOneSide(eventKindOf(text)));
  if (columns.bid === undefined && columns.ask === undefined && (hasSideRows || choices.picks.has('eventType'))) {
    requireColumns(layout, ['time', 'price']);
    return layout;
  }
  requireColumns(layout, isPaired ? ['bid', 'ask'] : ['time', 'bid', 'ask']);
  const book = { ...columns, price: undefined, size: undefined };
  // In Databento's sampled schemas, such as bbo-1s, ts_event is the time of the last trade and not of the book.
  const isSampled = columns.action === undefined && columnNamed(names, 'rtype') !== undefined;
  if (isSampled && !choices.picks.has('time')) book.time = columnNamed(names, 'ts_recv') ?? book.time;
  const exchangeName = plainName(names[columns.exchange ?? -1] ?? '');
  const namesBest = plainName(names[columns.bid ?? -1] ?? '').startsWith('best');
  const isOwnBook = vendor?.hasBookPerExchange ? !namesBest : OWN_BOOK.test(exchangeName);
  if (isOwnBook && columns.exchange !== undefined) [book.venue, book.exchange] = [columns.exchange, undefined];
  return { table, names, columns: book, vendor: isPaired ? vendorOfTrades : vendor };
}

function findLayout(
  table: Table,
  choices: ColumnChoices,
  settings: ReadSettings,
  knownNames: readonly string[] | undefined,
): Layout {
  if (choices.names && choices.names.length > table.width) {
    const problem = `has ${table.width} columns, but ${columnsOption(table.kind)} names ${choices.names.length}`;
    throw dataError('MISSING_COLUMN', `${table.name} line ${table.sample[0].line}`, problem);
  }
  const bare = table.header ? undefined : findBareFile(table, choices.names ?? []);
  const names = bare?.names ?? choices.names ?? table.header?.cells ?? knownNames ?? [];
  const vendor = bare?.vendor ?? vendorOfHeader(table, names);
  const { picks } = choices;
  const columns = findColumns(table, names, picks, vendor?.columns);
  // Elsewhere than at Databento, an action need not be a trade's mark: it may be a side.
  if (vendor?.name !== 'Databento' && !picks.has('action')) {
    if (!picks.has('eventType')) columns.eventType ??= columns.action;
    columns.action = undefined;
  }
  refineColumns({ table, names, columns, picks }, settings);
  return { table, names, columns, vendor };
}

function vendorOfHeader(table: Table, names: readonly string[]): Vendor | undefined {
  const plain = names.map(plainName);
  return VENDORS.find(
    ({ header, delimiter = table.delimiter }) =>
      delimiter === table.delimiter && header?.every((pattern) => plain.some((name) => pattern.test(name))),
  );
}

/** The vendor whose rows look like these, unless the user has named the columns otherwise. */
function findBareFile(table: Table, given: readonly string[]): { vendor: Vendor; names: string[] } | undefined {
  const rows = table.sample.map(({ cells }) => cells.map((cell) => cell.replace(',', '.')).join());
  const roleOf = (name: string): Role | undefined =>
    [...USUAL_NAMES[table.kind]].find(([, usual]) => usual.includes(lookupName(name)))?.[0];
  for (const vendor of VENDORS.filter(({ delimiter = table.delimiter }) => delimiter === table.delimiter)) {
    for (const { kinds, row, names: list } of vendor.bare ?? []) {
      const names = list.split(',');
      const agrees = given.every(
        (name, column) => roleOf(name) === undefined || roleOf(name) === roleOf(names[column] ?? ''),
      );
      if (kinds.includes(table.kind) && agrees && nearlyAll(rows, (text) => row.test(text))) return { vendor, names };
    }
  }
  return undefined;
}

function isLobsterMessages(table: Table, names: readonly string[], columns: Columns): boolean {
  return (
    names.some((name) => /^(direction|tradedirection|orderid)$/.test(plainName(name))) &&
    nearlyAll(sampleColumn(table, columns.eventType), (type) => /^[1-7]([.,]0+)?$/.test(type)) &&
    nearlyAll(sampleColumn(table, columns.side), (direction) => /^-?1([.,]0+)?$/.test(direction))
  );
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

export function findLayoutOf(kind: FileKind, table: Table, settings: ReadSettings, vendorOfTrades?: Vendor): Layout {
  return kind === 'trades' ? findTradeLayout(table, settings) : findQuoteLayout(table, settings, vendorOfTrades);
}

/** True when the instrument is told by a vendor's number and not by its symbol. */
export function hasInstrumentIds({ table, names, columns }: Layout): boolean {
  const isId = plainName(names[columns.symbol ?? -1] ?? '') === 'instrumentid';
  return isId && /^\d*$/.test(sampleColumn(table, columns.symbol)[0] ?? '');
}

/** True when the exchanges go by the single letters of the US consolidated tape. */
export function hasTapeCodes({ table, columns }: Layout): boolean {
  return nearlyAll(sampleColumn(table, columns.exchange), (code) => /^[A-Z]$/.test(code));
}

/** The vocabulary of the trades' conditions: the vendor's, or TAQ's where they look like it. */
export function conditionCodesOf(layout: Layout): ConditionCodes | undefined {
  const values = sampleColumn(layout.table, layout.columns.saleCondition);
  const areLetters = values.every(isTaqCondition);
  const looksLikeTaq =
    values.some((value) => value.includes('@')) ||
    (hasTapeCodes(layout) && !values.some((value) => /^\d+$/.test(value)));
  const isNamedSo = /^(trscond|salecond(itions?)?)$/.test(
    plainName(layout.names[layout.columns.saleCondition ?? -1] ?? ''),
  );
  return layout.vendor?.conditionCodes ?? (isNamedSo || (areLetters && looksLikeTaq) ? 'taq' : undefined);
}

/** A column as an option would pick it: by its name, or by its number where it has none. */
export function columnLabel({ names }: Layout, column: number): string {
  return /^[^,=]+$/.test(names[column] ?? '') && names[column] !== '-' ? names[column] : String(column + 1);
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
