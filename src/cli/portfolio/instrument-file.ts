import { messageNamed } from '../../contract/descriptors.js';
import { NumberReader } from '../../research/market-data/cells/number-reader.js';
import { RowScanner } from '../../research/market-data/cells/row-scanner.js';
import { openTable, plainName, sampleColumn, type Table } from '../../research/market-data/cells/table.js';
import { dataError, shown, UnreadableRow } from '../../research/market-data/data-error.js';
import { type ReadOptions, type ReadSettings, resolveReadOptions } from '../../research/market-data/read-options.js';
import { assignments, type Column, findColumns, isHeading } from './columns.js';
import { type ExpiryOptions, ExpiryReader } from './expiries.js';
import { BLANK, instrumentOf, readCell, type Value } from './instrument-row.js';

export interface InstrumentFileOptions
  extends ExpiryOptions,
    Pick<ReadOptions, 'decimalMark' | 'dateOrder' | 'encoding' | 'timeZone'> {
  /** `field=heading`, for headings that are not recognised. An empty heading leaves the field unread. */
  readonly column?: readonly string[];
  /** `field=value`, for fields that the file has no column for. */
  readonly fill?: readonly string[];
}

export interface InstrumentFile {
  /** As the API takes them, not yet checked. */
  readonly instruments: Record<string, unknown>[];
  /** The line of each. */
  readonly lines: number[];
  /** What was passed over, for the user to see. */
  readonly notes: string[];
}

/** A label such as "Grand total", or "BTC Total" as a spreadsheet's subtotals have. */
const TOTAL = /^((grand|sub|net)\W*)?sum\W*$|(\b|grand|sub|net)totals?\W*$/i;

/**
 * The instruments of a spreadsheet's CSV, one a row. Unlike market data, no row may be unreadable: one lost position
 * would move every quote.
 */
export async function readInstrumentFile(
  path: string,
  underlyingIds: readonly unknown[],
  options: InstrumentFileOptions = {},
): Promise<InstrumentFile> {
  const { decimalMark, dateOrder, encoding, timeZone } = options;
  const settings = resolveReadOptions({ decimalMark, dateOrder, encoding, timeZone });
  const named = assignments('--column', options.column ?? []);
  const chosen = [...named.values()].map(plainName).filter(Boolean);
  const isKnown = (text: string): boolean => isHeading(text) || chosen.includes(plainName(text));
  const table = await openTable({ name: path, path }, 'instruments', settings, isKnown);
  try {
    const reader = new RowReader(table, settings, named, underlyingIds, options);
    for await (const row of table.pieces()) while (row.next()) if (row.line >= table.firstLine) reader.read(row);
    if (reader.file.instruments.length === 0) throw dataError('NO_USABLE_ROWS', path, 'holds no instruments');
    return reader.file;
  } finally {
    await table.close();
  }
}

class RowReader {
  readonly file: InstrumentFile = { instruments: [], lines: [], notes: [] };
  private readonly headings: readonly string[];
  private readonly columns: ReadonlyMap<Column, number>;
  private readonly fills = new Map<Column, Value>();
  private readonly numbers: NumberReader;
  private readonly expiries: ExpiryReader;
  private readonly most = messageNamed('QuotePortfolioRequest').fields.find(({ name }) => name === 'instruments')?.rules
    .maxItems;

  constructor(
    private readonly table: Table<'instruments'>,
    settings: ReadSettings,
    named: ReadonlyMap<Column, string>,
    private readonly underlyingIds: readonly unknown[],
    options: InstrumentFileOptions,
  ) {
    const { name, header } = table;
    this.headings = header?.cells ?? [];
    this.columns = header ? findColumns(name, header, named) : new Map();
    if (this.columns.size === 0) {
      const example = 'such as id,underlying,type,strike,yearsToExpiry,impliedVolatility,inventory';
      throw dataError('MISSING_COLUMN', name, `needs a header that names its columns, ${example}`);
    }
    const numeric = [...this.columns].flatMap(([{ kind }, cell]) => (kind === 'number' ? cell : []));
    this.numbers = new NumberReader(table, numeric, settings.decimalMark);
    this.expiries = new ExpiryReader(options, settings, sampleColumn(table, this.cellOf('expiry')));
    for (const [column, text] of assignments('--fill', options.fill ?? [])) this.addFill(column, text);
    const [life, date] = [this.cellOf('yearsToExpiry') ?? this.cellOf('daysToExpiry'), this.cellOf('expiry')];
    if (life !== undefined && date !== undefined && !this.expiries.isAskedFor) {
      const [taken, passed] = [life, date].map((cell) => shown(this.headings[cell]));
      this.file.notes.push(`${name}: taking ${taken} before ${passed}; --expiry-time or --as-of puts the dates first`);
    }

    const used = new Set(this.columns.values());
    const unused = this.headings.filter((heading, cell) => heading !== '' && !used.has(cell)).map(shown);
    if (unused.length === 0) return;
    if (this.cellOf('inventory') === undefined && ![...this.fills.keys()].some((fill) => fill.name === 'inventory')) {
      const fix = 'name it with --column inventory=HEADING, or give --fill inventory=0';
      throw dataError('MISSING_COLUMN', name, `has no column of positions among ${unused.join(', ')}; ${fix}`);
    }
    this.file.notes.push(`${name}: not using ${unused.join(', ')}; --column field=HEADING names a column`);
  }

  read(row: RowScanner): void {
    const cells = row.texts().map((text) => text.replace(/^\p{Cc}+$/u, ''));
    const filled = cells.filter((text) => !BLANK.test(text));
    if (filled.length === 0 || this.headings.every((heading, cell) => heading === (cells[cell] ?? ''))) return;
    const place = `${this.table.name} line ${row.line}`;
    if (this.isRemark(cells, filled)) {
      this.file.notes.push(`${place}: passed over ${shown(filled[0])}, which is not an instrument`);
      return;
    }
    if (this.file.lines.push(row.line) > (this.most ?? Infinity)) {
      throw dataError('DATA_TOO_LARGE', this.table.name, `has more than the limit of ${this.most} instruments`);
    }
    try {
      this.file.instruments.push(this.instrumentIn(row, cells));
    } catch (error) {
      throw error instanceof UnreadableRow ? dataError('MALFORMED_DATA', place, error.problem) : error;
    }
  }

  private instrumentIn(row: RowScanner, cells: readonly string[]): Record<string, unknown> {
    const { length } = this.headings;
    const needed = Math.max(...this.columns.values()) + 1;
    if (cells.slice(length).some(Boolean) || cells.length < Math.min(needed, this.table.width)) {
      throw new UnreadableRow(`it has ${cells.length} cells where the header has ${length}`);
    }
    const values = new Map(this.fills);
    for (const [column, cell] of this.columns) {
      const value = readCell(row, cell, column, this.numbers, this.headings[cell].includes('%'));
      if (value !== undefined) values.set(column, value);
    }
    const instrument = instrumentOf(values, this.expiries);
    if (instrument.option === undefined && !cells[this.cellOf('type') ?? -1]) this.refuseTotal(instrument);
    if (this.underlyingIds.length === 1) instrument.underlying ??= this.underlyingIds[0];
    else if (this.underlyingIds.includes(instrument.id)) instrument.underlying ??= instrument.id;
    return instrument;
  }

  /** A sum that got past `isRemark` would count as a position in the underlying. */
  private refuseTotal({ id, underlying }: Record<string, unknown>): void {
    if (this.underlyingIds.includes(id)) return;
    const isUnnamed = id === undefined && underlying === undefined;
    if (!isUnnamed && !/total|^sum\b/i.test(String(id))) return;
    const fix = 'start it with # if it is, or else give it a type of future or stock';
    throw new UnreadableRow(`it may be a row of totals; ${fix}`);
  }

  /** A comment, a line of text on its own, a row of units under the header, or a row of totals. */
  private isRemark(cells: readonly string[], filled: readonly string[]): boolean {
    if (/^#(?![A-Z/0]+[!?]?$|\d)/.test(cells[0])) return true;
    if (filled.some((text) => this.underlyingIds.includes(text))) return false;
    if (filled.length === 1 && cells[this.cellOf('inventory') ?? -1] !== filled[0]) return true;
    const isUnit = (text: string): boolean => /^[([]\D*[)\]]$/.test(text);
    if (this.file.lines.length === 0 && filled.every(isUnit)) return true;
    return TOTAL.test(filled[0]) && !/\p{L}/u.test(filled.slice(1).join(''));
  }

  private cellOf(name: string): number | undefined {
    return [...this.columns].find(([column]) => column.name === name)?.[1];
  }

  private addFill(column: Column, text: string): void {
    const cell = this.columns.get(column);
    if (cell !== undefined) {
      const problem = `has the column ${shown(this.headings[cell])}; add --column ${column.name}= to pass over it`;
      throw dataError('AMBIGUOUS_DATA', `--fill ${column.name}`, `${this.table.name} ${problem}`);
    }
    const row = new RowScanner(0);
    const bytes = Buffer.from(`${text}\n`);
    row.load(bytes, bytes.length, true);
    row.next();
    try {
      const value = readCell(row, 0, column, new NumberReader(this.table, [], '.'), false);
      if (value !== undefined) this.fills.set(column, value);
    } catch (error) {
      if (!(error instanceof UnreadableRow)) throw error;
      throw dataError('MALFORMED_DATA', `--fill ${column.name}`, `${shown(text)} is not a ${column.kind}`);
    }
  }
}
