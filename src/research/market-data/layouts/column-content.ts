import { NumberReader } from '../cells/number-reader.js';
import { groupBy, nearlyAll, plainName, type SampleRow, sampleColumn, type Table } from '../cells/table.js';
import type { ReadSettings } from '../read-options.js';
import { isVagueName, lookupName, type Role, USUAL_NAMES } from './column-names.js';
import { type ColumnChoices, type Columns, columnNamed, isSettled } from './columns.js';
import { isSpecialKind, isTaqCondition } from './conditions.js';
import { eventKindOf, isOneSide } from './events.js';
import { isRunningTotal, repeatsLastTrade, standsBetweenTrades } from './size-signs.js';

/** A file whose columns have been found by name. */
interface Named {
  readonly table: Table;
  readonly names: readonly string[];
  readonly columns: Columns;
  readonly picks: ColumnChoices['picks'];
}

const FEWEST_COMPARED_ROWS = 5;
/** A column named only `id` numbers trades when at least this share of its values differ. */
const DISTINCT_IDS = 0.3;
const NUMBERING = /id$|seq|number|num$|no$|ref$|^(deal|a)$/;
const FEWEST_REPEATED_SIZES = 10;
const QUANTITY = /lots|contracts|shares|units|qty|quantity/;

/** Corrects what the names suggested by what the first rows hold. The user's picks stand. */
export function refineColumns(file: Named, settings: ReadSettings): void {
  const { table, columns } = file;
  if (columns.time === undefined && /\d:\d\d|^\d{8}\D\d{6}/.test(sampleColumn(table, columns.date)[0] ?? '')) {
    columns.time = columns.date;
    columns.date = undefined;
  }
  findInstrument(file, settings.symbol);
  findEvents(file);
  if (table.kind === 'quotes') return;
  const numbers = new NumberReader(table, [columns.price, columns.size], settings.decimalMark);
  const valuesOf = (column: number | undefined): number[] =>
    rowsOfOneSymbol(file).map((row) => numbers.peek(row[column ?? -1] ?? ''));
  findTradeMarks(file);
  findTapeCodes(file);
  findRepeatedIds(file);
  passOverTurnover(file, valuesOf);
  findSnapshots(file, valuesOf);
}

function assign({ columns, picks }: Named, role: Role, column: number | undefined): void {
  if (!isSettled(role, picks)) columns[role] = column;
}

/** The first column without a role, or with one of `roles`, whose values pass the test. */
function findByContent(file: Named, roles: readonly Role[], test: (values: string[]) => boolean): number | undefined {
  const taken = Object.entries(file.columns).filter(
    ([role]) => !roles.includes(role as Role) || file.picks.has(role as Role),
  );
  for (let column = 0; column < file.table.width; column++) {
    if (taken.every(([, used]) => used !== column) && test(distinct(file, column))) return column;
  }
  return undefined;
}

function distinct({ table }: Named, column: number | undefined): string[] {
  return [...new Set(sampleColumn(table, column))];
}

function rowsOfOneSymbol({ table: { sample }, columns: { symbol = -1 } }: Named): (readonly string[])[] {
  return sample.map(({ cells }) => cells).filter((cells) => cells[symbol] === sample[0].cells[symbol]);
}

/** The column that holds the symbol asked for is the symbol's, whatever its name. */
function findInstrument(file: Named, symbol: string | undefined): void {
  const { columns } = file;
  for (const role of ['symbol', 'contract'] as const) {
    // Plain words under a vague name are left to the check for one market, which sees whether their prices differ.
    const values = distinct(file, columns[role]);
    const areWords = values.length > 1 && values.every((value) => /^[a-z ]+$/i.test(value));
    if (areWords && isVagueName(file.names[columns[role] ?? -1])) assign(file, role, undefined);
  }
  const holdsSymbol = (values: string[]): boolean =>
    values.some((value) => value.toUpperCase() === symbol?.toUpperCase());
  const mayBeElsewhere = symbol !== undefined && !holdsSymbol(distinct(file, columns.symbol));
  const holder = mayBeElsewhere ? findByContent(file, ['contract'], holdsSymbol) : undefined;
  // A number that is asked for may well turn up in a column of sizes or counts.
  const isTelling = /\D/.test(symbol ?? '') || /(id|code|token|key)$/i.test(file.names[holder ?? -1] ?? '');
  if (holder !== undefined && isTelling) {
    assign(file, 'contract', holder === columns.contract ? columns.symbol : columns.contract);
    assign(file, 'symbol', holder);
  }
  if (columns.strike === undefined || columns.right !== undefined) return;
  const right = findByContent(file, ['eventType'], (values) =>
    nearlyAll(values, (value) => /^(c|p|call|put)$/i.test(value)),
  );
  assign(file, 'right', right);
}

/** A column that calls some rows trades and others quotes tells the events apart, whatever its name. */
function findEvents(file: Named): void {
  const { columns } = file;
  const mixed = findByContent(file, ['eventType', 'side'], (values) => {
    const kinds = values.map(eventKindOf);
    // Single letters may as well be exchanges or conditions, unless there are no others.
    if (
      values.every((value) => value.length === 1) &&
      (kinds.includes('other') || (kinds.includes('quote') && kinds.length > 2))
    )
      return false;
    return kinds.includes('trade') && kinds.some((kind) => kind === 'quote' || isOneSide(kind));
  });
  // Beside M for maker, T is the taker and not a trade.
  const named = distinct(file, columns.eventType).includes('M') ? undefined : columns.eventType;
  assign(file, 'eventType', mixed ?? named);
  if (columns.eventType === undefined) return;
  if (columns.side === columns.eventType) assign(file, 'side', undefined);
  if (columns.price === undefined) assign(file, 'price', columnNamed(file.names, 'value'));
}

function findTradeMarks(file: Named): void {
  const { table, names, columns } = file;
  const namesKinds = (values: string[]): boolean =>
    values.length <= 10 &&
    // Beside `isolated`, `cross` is a way to hold margin.
    !values.some((value) => /^isolated$/i.test(value)) &&
    (values.includes('MARKET') || values.some(isSpecialKind));
  const kinds = columns.tradeType ?? findByContent(file, [], namesKinds);
  const marksAll = table.sample.every(({ cells }) => isSpecialKind(cells[kinds ?? -1] ?? ''));
  if (columns.tradeType === undefined && !marksAll) assign(file, 'tradeType', kinds);
  const fewestIds = plainName(names[columns.tradeId ?? -1] ?? '') === 'id' ? DISTINCT_IDS * table.sample.length : 0;
  if (distinct(file, columns.tradeId).length <= Math.max(1, fewestIds)) assign(file, 'tradeId', undefined);
}

/** The US tape's conditions and exchanges are known by their letters, whatever their columns are called. */
function findTapeCodes(file: Named): void {
  const { columns } = file;
  const areConditions = (values: string[]): boolean =>
    values.some((value) => value.includes('@')) && values.every(isTaqCondition);
  const areExchanges = (values: string[]): boolean =>
    values.includes('D') &&
    values.some((value) => /^[NPQTZ]$/.test(value)) &&
    values.every((value) => /^[A-Z]$/.test(value));
  if (columns.saleCondition === undefined) assign(file, 'saleCondition', findByContent(file, [], areConditions));
  if (columns.exchange === undefined) assign(file, 'exchange', findByContent(file, [], areExchanges));
}

/** A number that may be a message's or an order's is the trade's, when it comes again only with the very same trade. */
function findRepeatedIds(file: Named): void {
  const { table, names, columns } = file;
  if (columns.tradeId !== undefined) return;
  const tradeIn = (cells: readonly string[]): string =>
    [columns.time, columns.price, columns.size].map((column) => cells[column ?? -1]).join();
  const column = names.findIndex((name, candidate) => {
    if (!NUMBERING.test(plainName(name)) || Object.values(columns).includes(candidate)) return false;
    const groups = [...groupBy(table.sample, ({ cells }) => cells[candidate]).values()];
    const repeated = groups.filter((rows) => rows.length > 1);
    const sizes = new Set(repeated.map(([{ cells }]) => cells[columns.size ?? -1]));
    const isOneTrade = (rows: SampleRow[]): boolean => new Set(rows.map(({ cells }) => tradeIn(cells))).size === 1;
    return sizes.size >= FEWEST_REPEATED_SIZES && repeated.every(isOneTrade);
  });
  if (column >= 0) assign(file, 'tradeId', column);
}

/** Where the size is the price times another column with a size's name, it is money, and the other is the size. */
function passOverTurnover(file: Named, valuesOf: (column: number | undefined) => number[]): void {
  const { names, columns } = file;
  const [prices, sizes] = [valuesOf(columns.price), valuesOf(columns.size)];
  const mayBeMoney = /^(amount|volume|vol)$/.test(lookupName(names[columns.size ?? -1] ?? ''));
  const unevenness = (ratios: number[]): number => {
    const sorted = ratios.filter((ratio) => ratio > 0 && Number.isFinite(ratio)).sort((a, b) => a - b);
    const tenth = Math.floor(sorted.length / 10);
    return sorted.length < FEWEST_COMPARED_ROWS ? Number.NaN : sorted[sorted.length - 1 - tenth] / sorted[tenth] - 1;
  };
  for (const [column, name] of names.entries()) {
    const isQuantity =
      USUAL_NAMES.trades.get('size')?.includes(lookupName(name)) || (mayBeMoney && QUANTITY.test(plainName(name)));
    if (column === columns.size || !isQuantity) continue;
    const ratios = valuesOf(column).map((other, row) => sizes[row] / other);
    if (unevenness(ratios.map((ratio, row) => ratio / prices[row])) >= unevenness(ratios) / 4) continue;
    if (unevenness(ratios) > 0) assign(file, 'size', column);
    return;
  }
}

/** Snapshots repeat the last trade. A running volume shows which of them saw a new one, or else a change does. */
function findSnapshots(file: Named, valuesOf: (column: number | undefined) => number[]): void {
  const { names, columns, picks } = file;
  const hasBook = names.some((name) => USUAL_NAMES.quotes.get('bid')?.includes(lookupName(name)));
  const isLast = /^(last|ltp|最新)/.test(plainName(names[columns.price ?? -1] ?? ''));
  const marksTrades = [columns.tickFlags, columns.eventType, columns.action].some((column) => column !== undefined);
  const isRunning = (column: number | undefined): boolean => {
    const values = valuesOf(column);
    return isRunningTotal(values) || isRunningTotal(values.reverse());
  };
  const repeats = !marksTrades && repeatsLastTrade(valuesOf(columns.price), valuesOf(columns.size));
  const stands = standsBetweenTrades(valuesOf(columns.price), valuesOf(columns.size));
  if ((isLast || hasBook || stands) && columns.totalVolume === undefined) {
    const candidates = [columns.size, columnNamed(names, 'volume'), columnNamed(names, 'vol')];
    assign(
      file,
      'totalVolume',
      candidates.find((column) => column !== undefined && isRunning(column)),
    );
  }
  // Beside a size of each trade's own, a running volume is needed only where rows repeat.
  const hasOwnSizes = columns.size !== undefined && columns.size !== columns.totalVolume;
  if (hasOwnSizes && !repeats && (marksTrades || !isLast)) assign(file, 'totalVolume', undefined);
  if (columns.totalVolume !== undefined) assign(file, 'size', undefined);
  else if (repeats && isLast && !isSettled('price', picks))
    [columns.lastPrice, columns.price] = [columns.price, undefined];
}
