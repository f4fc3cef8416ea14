import type { FileKind } from '../bytes/unpack.js';
import { plainName, type Table } from '../cells/table.js';
import { dataError, optionName, shown } from '../data-error.js';
import { lookupName, type Role, USUAL_NAMES } from './column-names.js';

/** The position of each column that the file has, from 0. */
export type Columns = Partial<Record<Role, number>>;

/** Roles that say one thing in different ways, so that picking one of them rules out the others. */
const ALTERNATIVES: readonly (readonly Role[])[] = [
  ['side', 'makerSide', 'buyerIsMaker'],
  ['price', 'lastPrice'],
  ['size', 'totalVolume', 'turnover'],
  ['exchange', 'venue'],
  ['symbol', 'contract'],
];

/** Roles that a file can be read without, so that two columns of one name are no reason to stop. */
const INCIDENTAL: readonly Role[] = ['contract', 'tradeId', 'tradeType', 'offBook', 'eventType', 'saleCondition'];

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
  const roles = [...USUAL_NAMES[table.kind].keys()];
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

/** Whether the user has settled a role, by picking it or one of its alternatives. */
export function isSettled(role: Role, picks: ColumnChoices['picks']): boolean {
  return (ALTERNATIVES.find((roles) => roles.includes(role)) ?? [role]).some((other) => picks.has(other));
}

/** Finds each role's column: the one picked for it, the one that its vendor uses, or the one with its best name. */
export function findColumns(
  table: Table,
  names: readonly string[],
  picks: ColumnChoices['picks'],
  vendorNames: Partial<Record<Role, string>> = {},
): Columns {
  const columns: Columns = {};
  const free = names.map(lookupName);
  const take = (role: Role, column: number | undefined): void => {
    columns[role] = column;
    if (column !== undefined) free[column] = '';
  };
  for (const [role, pick] of picks) take(role, pickedColumn(table, names, pick));
  const open = [...USUAL_NAMES[table.kind]].filter(([role]) => !isSettled(role, picks));
  for (const [role] of open) {
    const column = columnNamed(names, vendorNames[role] ?? '');
    if (column !== undefined && free[column] !== '') take(role, column);
  }
  for (const [role, usual] of open) {
    const name = usual.find((candidate) => free.includes(candidate));
    if (name === undefined || columns[role] !== undefined || vendorNames[role] === 'none') continue;
    const [first, last] = [free.indexOf(name), free.lastIndexOf(name)];
    const isIncidental = INCIDENTAL.includes(role) || (table.kind === 'quotes' && /^(price|size)$/.test(role));
    if (first !== last && !isIncidental) {
      const fix = `choose one with ${columnsOption(table.kind)}, as in ${role}=${first + 1}`;
      const problem = `columns ${first + 1} and ${last + 1} could both be the ${role}; ${fix}`;
      throw dataError('AMBIGUOUS_DATA', `${table.name} line ${table.header?.line ?? table.firstLine}`, problem);
    }
    take(role, first);
  }
  return columns;
}

/** The column with this very name, or else with this name in another case or punctuation. */
export function columnNamed(names: readonly string[], name: string): number | undefined {
  const exact = names.indexOf(name);
  const column = exact >= 0 ? exact : names.findIndex((other) => plainName(other) === plainName(name));
  return name !== '' && column >= 0 ? column : undefined;
}

function pickedColumn(table: Table, names: readonly string[], pick: string): number | undefined {
  const column = columnNamed(names, pick);
  if (column !== undefined) return column;
  if (pick.toLowerCase() === 'none') return undefined;
  if (/^[1-9]\d*$/.test(pick) && Number(pick) <= table.width) return Number(pick) - 1;
  const choices = `${table.header ? 'a name from the header, ' : ''}a number from 1 to ${table.width}, or none`;
  const problem = `${columnsOption(table.kind)} picks the column ${shown(pick)}, which is not there; give ${choices}`;
  throw dataError('MISSING_COLUMN', table.name, problem);
}
