import { CellCache } from '../cells/cell-cache.js';
import type { RowScanner } from '../cells/row-scanner.js';
import type { TimeReader } from '../cells/time-reader.js';
import { dataError, optionName, shown, UnreadableRow } from '../data-error.js';
import { columnNamed, columnsOption } from '../layouts/columns.js';
import { columnLabel, type Layout } from '../layouts/layout.js';
import type { ReadSettings } from '../read-options.js';
import type { Cause } from './ledger.js';

const MOST_LISTED = 10;

/** The columns that tell contracts of one symbol apart. */
export const CONTRACT_ROLES = ['contract', 'expiry', 'strike', 'right'] as const;
type ContractRole = (typeof CONTRACT_ROLES)[number];

/** An instrument as a file spells it. */
export type Instrument = { [Role in 'symbol' | ContractRole]?: string };

/** Decides which rows of a file are read. */
export interface RowFilter {
  /** Gets ready for the rows of another file. */
  open(layout: Layout): void;
  check(row: RowScanner, times: TimeReader | undefined): Cause | undefined;
}

/** The rows must hold one value in this column, which is either chosen or the first that they hold. */
interface Demand {
  readonly column: number;
  readonly role: ContractRole | undefined;
  readonly cause: Cause;
  /** What chose the value; undefined when nothing did. */
  readonly chosenBy: string | undefined;
  readonly cells: CellCache<{ text: string; key: string }>;
  wanted: string | undefined;
  key: string | undefined;
}

/** Keeps the rows of one instrument, and of one exchange when that is asked for, through all files of one kind. */
export class InstrumentFilter implements RowFilter {
  /** The instrument of the rows kept. */
  readonly found: Instrument = {};
  private layout: Layout | undefined;
  private wanted: string | undefined;
  private readonly isChosen: boolean;
  private demands: Demand[] = [];
  private exclusions: { column: number; cells: CellCache<boolean> }[] = [];
  private readonly otherSymbols = new Set<string>();
  /** By what a demand asks for: the other values, until the one wanted is met. */
  private readonly unmet = new Map<string, Set<string> | undefined>();
  private readonly noted = new WeakSet<object>();
  private readonly words = new CellCache((text) => ({ text, key: text.toUpperCase() }));

  constructor(
    private readonly settings: ReadSettings,
    private readonly ofTrades: Instrument = {},
  ) {
    this.wanted = (settings.symbol ?? ofTrades.symbol)?.toUpperCase();
    this.isChosen = this.wanted !== undefined;
  }

  open(layout: Layout): void {
    const { settings } = this;
    this.layout = layout;
    this.demands = [];
    const demand = (
      column: number | undefined,
      wanted: string | undefined,
      cause: Cause,
      chosenBy?: string,
      role?: ContractRole,
    ): void => {
      if (column === undefined || this.demands.some((other) => other.column === column)) return;
      const ownRole = role ?? CONTRACT_ROLES.find((candidate) => layout.columns[candidate] === column);
      const cells = new CellCache((text) => ({ text, key: keyOf(text, ownRole) }));
      this.demands.push({
        column,
        role: ownRole,
        cause,
        chosenBy,
        cells,
        wanted,
        key: wanted && keyOf(wanted, ownRole),
      });
    };
    this.exclusions = [];
    for (const { name, value, isExcluded } of settings.where) {
      const column = whereColumn(layout, name);
      const holdsValue = (text: string): boolean =>
        [text, ...listItems(text)].some((item) => keyOf(item, undefined) === keyOf(value, undefined));
      if (!isExcluded) demand(column, value, 'other_symbol', optionName('where'));
      else if (column !== undefined) this.exclusions.push({ column, cells: new CellCache(holdsValue) });
    }
    if (settings.exchange !== undefined) {
      demand(
        layout.columns.exchange ?? layout.columns.venue,
        settings.exchange,
        'other_exchange',
        optionName('exchange'),
      );
    }
    for (const role of CONTRACT_ROLES) {
      // Two files' second names for an instrument need not be of one kind.
      const ofTrades = role === 'contract' ? undefined : this.ofTrades[role];
      demand(layout.columns[role], ofTrades ?? this.found[role], 'other_symbol', ofTrades && 'the trades', role);
    }
  }

  check(row: RowScanner, times: TimeReader | undefined): Cause | undefined {
    const { demands, exclusions } = this;
    for (let i = 0; i < exclusions.length; i++)
      if (exclusions[i].cells.ofCell(row, exclusions[i].column)) return 'excluded';
    const symbol = this.layout?.columns.symbol;
    if (symbol !== undefined && this.isChosen && !this.isWantedSymbol(row, symbol, times)) return 'other_symbol';
    for (let i = 0; i < demands.length; i++) {
      if (demands[i].chosenBy !== undefined && !this.meetsChoice(row, demands[i])) return demands[i].cause;
    }
    if (symbol !== undefined && !this.isChosen) this.isWantedSymbol(row, symbol, times);
    for (let i = 0; i < demands.length; i++)
      if (demands[i].chosenBy === undefined) this.checkSame(row, demands[i], times);
    return undefined;
  }

  /** Throws when the files hold other instruments or exchanges, but not the one wanted. */
  checkFound(name: string): void {
    const { symbol } = this.settings;
    if (this.found.symbol === undefined && this.otherSymbols.size > 0) {
      const problem = `has no rows for ${shown(symbol ?? this.wanted ?? '')}, but has ${list(this.otherSymbols)}`;
      if (symbol !== undefined) throw dataError('NO_USABLE_ROWS', name, `${problem}; correct ${optionName('symbol')}`);
      const fix = `if they are the same instrument, put symbol=none in ${optionName('quoteColumns')}`;
      throw dataError('MISMATCHED_FILES', name, `${problem}, unlike the trades; ${fix}`);
    }
    for (const demand of this.demands) {
      const others = this.unmet.get(this.describe(demand));
      if (others === undefined) continue;
      const problem = `has no rows ${this.describe(demand)}, but has ${list(others)}`;
      if (demand.chosenBy === 'the trades') throw dataError('MISMATCHED_FILES', name, `${problem}, unlike the trades`);
      throw dataError('NO_USABLE_ROWS', name, `${problem}; correct ${demand.chosenBy}`);
    }
  }

  private describe({ cause, column, wanted = '' }: Demand): string {
    if (cause === 'other_exchange') return `from the exchange ${shown(wanted)}`;
    return `whose ${shown(this.label(column))} is ${shown(wanted)}`;
  }

  private label(column: number): string {
    return this.layout ? columnLabel(this.layout, column) : '';
  }

  private meetsChoice(row: RowScanner, demand: Demand): boolean {
    const cell = demand.cells.ofCell(row, demand.column);
    const meets = cell.key === demand.key;
    if (this.noted.has(cell)) return meets;
    this.noted.add(cell);
    const what = this.describe(demand);
    if (meets && demand.role) this.found[demand.role] ??= cell.text;
    if (meets || !this.unmet.has(what)) this.unmet.set(what, meets ? undefined : new Set());
    const others = this.unmet.get(what);
    if (others && others.size < MOST_LISTED) others.add(cell.text);
    return meets;
  }

  private checkSame(row: RowScanner, demand: Demand, times: TimeReader | undefined): void {
    const { text, key } = demand.cells.ofCell(row, demand.column);
    if (key === demand.key || text === '') return;
    // A footer or a repeated header is not a second contract: reading its time throws.
    times?.read(row);
    if (demand.wanted !== undefined) {
      const name = this.label(demand.column);
      const fix = `choose one with ${optionName('where')}, as in ${name}=${demand.wanted}`;
      throw this.ambiguous(
        row,
        `there are several contracts: the ${name} ${shown(text)} follows ${shown(demand.wanted)}; ${fix}`,
      );
    }
    [demand.wanted, demand.key] = [text, key];
    if (demand.role) this.found[demand.role] = text;
  }

  private isWantedSymbol(row: RowScanner, column: number, times: TimeReader | undefined): boolean {
    let { text, key } = this.words.ofCell(row, column);
    const symbolSuffix = this.layout?.columns.symbolSuffix;
    if (symbolSuffix !== undefined && row.ends[symbolSuffix] > row.starts[symbolSuffix]) {
      const suffix = this.words.ofCell(row, symbolSuffix);
      text += `.${suffix.text}`;
      key += `.${suffix.key}`;
    }
    if (key === this.wanted) {
      this.found.symbol ??= text;
      return true;
    }
    if (key === '') {
      if (this.wanted === undefined || this.isAlwaysBlank(column)) return true;
      throw new UnreadableRow('its symbol is blank');
    }
    if (this.isChosen) {
      if (this.otherSymbols.size < MOST_LISTED) this.otherSymbols.add(text);
      return false;
    }
    times?.read(row);
    if (this.found.symbol !== undefined) {
      const option = columnsOption(this.layout?.table.kind ?? 'trades');
      const fix = `choose one with ${optionName('symbol')}, or put symbol=none in ${option} if ${shown(this.label(column))} names no instrument`;
      throw this.ambiguous(row, `the symbol ${shown(text)} follows ${shown(this.found.symbol)}; ${fix}`);
    }
    this.found.symbol = text;
    this.wanted = key;
    return true;
  }

  private isAlwaysBlank(column: number): boolean {
    return (
      this.found.symbol === undefined && this.otherSymbols.size === 0 && !this.layout?.table.sample[0].cells[column]
    );
  }

  private ambiguous(row: RowScanner, problem: string): Error {
    return dataError('AMBIGUOUS_DATA', `${this.layout?.table.name} line ${row.line}`, problem);
  }
}

/** The column that the option `where` means: by its name, its role or its number. */
export function whereColumn({ names, columns, table }: Layout, name: string): number | undefined {
  const role = CONTRACT_ROLES.find((candidate) => candidate === name.toLowerCase());
  const numbered = /^[1-9]\d*$/.test(name) && Number(name) <= table.width ? Number(name) - 1 : undefined;
  return columnNamed(names, name) ?? (role && columns[role]) ?? numbered;
}

/** The items of a cell such as `2,37` or `['@', 'W']`. */
export function listItems(text: string): string[] {
  return text.match(/[^\s,;|'"[\]{}]+/g) ?? [];
}

/** One spelling of a value: 6000.000 is 6000, CALL is C, and 2025-03-21 is 20250321. */
function keyOf(text: string, role: ContractRole | undefined): string {
  if (role === 'right') return text.slice(0, 1).toUpperCase();
  if (role === 'expiry') return text.replace(/[-/.]/g, '').toUpperCase();
  return /^\d+\.\d+$/.test(text) ? text.replace(/\.?0*$/, '') : text.toUpperCase();
}

function list(names: ReadonlySet<string>): string {
  return [...names].map(shown).join(', ') + (names.size >= MOST_LISTED ? ' and perhaps more' : '');
}
