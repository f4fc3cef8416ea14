import type { FileKind } from '../bytes/unpack.js';
import { plainName, type Table } from '../cells/table.js';
import { dataError, optionName, shown } from '../data-error.js';

// For each thing that a column can hold, its usual names without case or punctuation. The earliest name wins, which
// puts the exchange's clock before the receiver's, and the best quote before one exchange's.
const COMMON_NAMES = {
  time: `tsevent transactiontime transacttime timestamp datetime dt timem time exchangetimestamp exchangetime exchts
    tradetime quotetime eventtime siptimestamp ts t utc epoch unixtime seconds secondssincemidnight
    secondsaftermidnight msofday localtimestamp localtime localts tsrecv`,
  date: 'date tradedate day',
  nanoseconds: 'timemnano nanoseconds',
  symbol: 'symbol symroot sym ticker instrument pair productid instrumentid',
  symbolSuffix: 'symsuffix symbolsuffix',
  exchange: 'exchange ex',
  action: 'action',
  flagged: 'flagged suspicious trcorr tradecorrectionindicator corr',
};

const TRADE_NAMES = {
  ...COMMON_NAMES,
  price: 'price tradeprice px lastprice last',
  size: 'size qty quantity amount tradevolume tradesize tradeqty lastsize volume shares sz vol',
  side: 'side aggressorside aggressor takerside tradeside buysell direction tradedirection',
  makerSide: 'makerside',
  buyerIsMaker: 'isbuyermaker buyerismaker buyermaker',
  saleCondition: 'trscond salecondition',
  eventType: 'eventtype type messagetype event',
};

function sideNames(words: string, endings: string): string {
  const stems = ['best', ''].flatMap((best) => words.split(' ').map((word) => best + word));
  return stems.flatMap((stem) => endings.split(' ').map((ending) => stem + ending.replace('-', ''))).join(' ');
}

const PRICE_ENDINGS = '- price px px00 price1 1 s0price price0 px1 p1';
const SIZE_ENDINGS = 'size siz sz qty quantity amount volume vol sizeshares sz00 size1 volume1 s0amount size0 qty1 s1';

const QUOTE_NAMES = {
  ...COMMON_NAMES,
  bid: sideNames('bid', PRICE_ENDINGS),
  ask: sideNames('ask ofr offer', PRICE_ENDINGS),
  bidSize: sideNames('bid', SIZE_ENDINGS),
  askSize: sideNames('ask ofr offer', SIZE_ENDINGS),
};

export type Role = keyof typeof TRADE_NAMES | keyof typeof QUOTE_NAMES;

/** The position of each column that the file has, from 0. */
export type Columns = Partial<Record<Role, number>>;

function byRole(names: Record<string, string>): Map<Role, string[]> {
  return new Map(Object.entries(names).map(([role, list]) => [role as Role, list.split(/\s+/)]));
}

const NAMES: Record<FileKind, Map<Role, string[]>> = { trades: byRole(TRADE_NAMES), quotes: byRole(QUOTE_NAMES) };
const ALL_NAMES = new Set([...NAMES.trades.values(), ...NAMES.quotes.values()].flat());
const SIDE_ROLES: readonly Role[] = ['side', 'makerSide', 'buyerIsMaker'];
/** A time column may be named with its unit or zone, as in `timestamp_ms` or `Time (UTC)`. */
const QUALIFIED_TIME = /^(timestamp|datetime|time|ts|epoch)(s|sec|seconds|ms|us|ns|utc)$/;

/** The name to look up: `Price (USD)` is a price, and `time_ms` a time. */
function lookupName(name: string): string {
  const plain = plainName(name);
  return ALL_NAMES.has(plain) ? plain : plainName(name.replace(/\(.*\)$/, '')).replace(QUALIFIED_TIME, '$1');
}

export function isColumnName(name: string): boolean {
  return ALL_NAMES.has(lookupName(name));
}

export function columnsOption(kind: FileKind): string {
  return optionName(kind === 'trades' ? 'tradeColumns' : 'quoteColumns');
}

/** A columns option: names that stand in for the header, and columns picked for a role. */
export interface ColumnChoices {
  readonly names: readonly string[] | undefined;
  /** By role: a column's name, its number from 1, or `none`. */
  readonly picks: ReadonlyMap<Role, string>;
}

export function parseColumnChoices(table: Table, option: string | undefined): ColumnChoices {
  const names: string[] = [];
  const picks = new Map<Role, string>();
  const roles = [...NAMES[table.kind].keys()];
  for (const item of option?.split(',') ?? []) {
    const equals = item.indexOf('=');
    if (equals < 0) {
      names.push(item.trim());
      continue;
    }
    const given = item.slice(0, equals);
    const role = roles.find((candidate) => plainName(candidate) === plainName(given));
    if (role === undefined) {
      const problem = `${columnsOption(table.kind)} sets ${shown(given)}, which is not one of ${roles.join(', ')}`;
      throw dataError('MISSING_COLUMN', table.name, problem);
    }
    picks.set(role, item.slice(equals + 1).trim());
  }
  return { names: names.length > 0 ? names : undefined, picks };
}

/** Finds each role's column: the one picked for it, or else the one with its best name. */
export function findColumns(table: Table, names: readonly string[], picks: ColumnChoices['picks']): Columns {
  const columns: Columns = {};
  for (const [role, pick] of picks) columns[role] = pickedColumn(table, names, pick);
  const taken = new Set(Object.values(columns));
  const free = names.map((name, column) => (taken.has(column) ? '' : lookupName(name)));
  const sideIsPicked = SIDE_ROLES.some((role) => picks.has(role));
  for (const [role, usual] of NAMES[table.kind]) {
    if (picks.has(role) || (sideIsPicked && SIDE_ROLES.includes(role))) continue;
    const name = usual.find((candidate) => free.includes(candidate));
    if (name === undefined) continue;
    const [first, last] = [free.indexOf(name), free.lastIndexOf(name)];
    if (first !== last) {
      const fix = `choose one with ${columnsOption(table.kind)}, as in ${role}=${first + 1}`;
      const problem = `columns ${first + 1} and ${last + 1} could both be the ${role}; ${fix}`;
      throw dataError('AMBIGUOUS_DATA', `${table.name} line ${table.header?.line ?? table.firstLine}`, problem);
    }
    columns[role] = first;
  }
  return columns;
}

function pickedColumn(table: Table, names: readonly string[], pick: string): number | undefined {
  const named = names.indexOf(pick);
  const column = named >= 0 ? named : names.findIndex((name) => plainName(name) === plainName(pick));
  if (pick !== '' && column >= 0) return column;
  if (pick.toLowerCase() === 'none') return undefined;
  if (/^[1-9]\d*$/.test(pick) && Number(pick) <= table.width) return Number(pick) - 1;
  const choices = `${table.header ? 'a name from the header, ' : ''}a number from 1 to ${table.width}, or none`;
  const problem = `${columnsOption(table.kind)} picks the column ${shown(pick)}, which is not there; give ${choices}`;
  throw dataError('MISSING_COLUMN', table.name, problem);
}
