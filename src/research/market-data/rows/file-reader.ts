import { isoDate } from '../calendar/dates.js';
import { CellCache } from '../cells/cell-cache.js';
import { NumberReader } from '../cells/number-reader.js';
import type { RowScanner } from '../cells/row-scanner.js';
import { plainName, sampleColumn, TRAILER } from '../cells/table.js';
import { describeTimeFormat } from '../cells/time-format.js';
import { TimeReader, type TimeSettings } from '../cells/time-reader.js';
import { dataError, UnreadableRow } from '../data-error.js';
import { columnsOption } from '../layouts/columns.js';
import { isSet } from '../layouts/conditions.js';
import { describeColumns, type Layout } from '../layouts/layout.js';
import { findPriceScaling } from '../layouts/price-scaling.js';
import type { ReadSettings } from '../read-options.js';
import type { RowFilter } from './instrument-filter.js';
import type { Cause, Ledger } from './ledger.js';
import { NANOSECONDS_PER_SECOND, type Timeline } from './timeline.js';

/** Takes a well-formed row of the wanted instrument, or says why not. */
export type RowHandler = (row: RowScanner) => Cause | undefined;

/** What the files of one kind share while they are read. */
export interface Reading {
  readonly ledger: Ledger;
  readonly timeline: Timeline;
  readonly filter: RowFilter;
  readonly onProgress: (fraction: number) => void;
}

const NUMBER_SIGN = 35;
/** More unreadable rows than this mean that the format is wrong, not that a few rows are damaged. */
const TOLERATED_ROWS = 2;
const TOLERATED_SHARE = 0.01;
/** The share is judged on the way only after this many, so that one damaged patch near the top does not decide. */
const EARLY_VERDICT_ROWS = 10_000;

/** What reading trades and reading quotes have in common: the row loop, its accounts, times and prices. */
export class FileReader {
  readonly ledger: Ledger;
  readonly numbers: NumberReader;
  /** Absent for a LOBSTER order book, which takes its times from the messages. */
  readonly times: TimeReader | undefined;
  private readonly priceScale: number;
  private readonly noPrice: number;
  private readonly fewestCells: number;
  private readonly headerWidth: number;
  private readonly flags = new CellCache(isSet);
  private readonly shift: number;
  private range: { from: number; until: number } | undefined;
  private rowsLeft: number;
  /** This file's own counts, from which its format is judged. */
  private wantedRows = 0;
  private unreadableRows = 0;
  private firstProblem: { line: number; problem: string } | undefined;

  constructor(
    readonly layout: Layout,
    readonly settings: ReadSettings,
    time: TimeSettings,
    private readonly reading: Reading,
  ) {
    const { table, columns, vendor } = layout;
    const {
      price = columns.lastPrice,
      bid,
      ask,
      size = columns.totalVolume ?? columns.turnover,
      bidSize,
      askSize,
    } = columns;
    this.ledger = reading.ledger;
    this.ledger.open(table.name);
    reading.filter.open(layout);
    this.rowsLeft = settings.firstRows ?? Number.POSITIVE_INFINITY;
    this.shift = table.kind === 'trades' ? settings.tradeTimeShift * NANOSECONDS_PER_SECOND : 0;
    this.numbers = new NumberReader(table, [price, bid, ask, size, bidSize, askSize], settings.decimalMark);
    this.times = columns.time === undefined ? undefined : new TimeReader(layout, time);
    this.fewestCells = 1 + Math.max(...Object.values(columns).map((column) => column ?? 0));
    this.headerWidth = table.header?.cells.length ?? table.width;

    const prices = [price, bid, ask].flatMap((column) => sampleColumn(table, column));
    const values = prices.map((text) => this.numbers.peek(text));
    const scaling = findPriceScaling(values, vendor, settings.priceScale);
    this.priceScale = scaling.scale;
    this.noPrice = scaling.noPrice;

    this.ledger.note(vendor && `The layout is ${vendor.name}'s.`);
    this.ledger.note(describeColumns(layout));
    this.ledger.note(this.times && describeTimeFormat(this.times.format));
    if (time.date !== undefined && this.ledger.lineOffset === 0)
      this.ledger.note(`The date ${isoDate(time.date)} comes from the file's name.`);
    this.ledger.note(scaling.note);
  }

  /** The row's time on the shared timeline. */
  time(row: RowScanner): number {
    if (this.times === undefined) throw new Error('This file has no time column');
    this.times.read(row);
    return this.reading.timeline.place(this.times, this.layout.table.name) + this.shift;
  }

  /** Whether a time is so far outside `from` and `until` that its row need not be held, even to complete a book. */
  isOutOfRange(time: number): boolean {
    this.range ??= this.reading.timeline.rangeOf(this.settings);
    return time >= this.range.until || time < this.range.from - this.settings.maxGapSeconds * NANOSECONDS_PER_SECOND;
  }

  /** A price; NaN when the cell is blank, and Infinity for a vendor's mark that there is no price. */
  price(row: RowScanner, cell: number): number {
    const value = this.numbers.read(row, cell);
    return Math.abs(value) >= this.noPrice ? Number.POSITIVE_INFINITY : value / this.priceScale;
  }

  async readRows(handle: RowHandler): Promise<void> {
    const { ledger } = this;
    const { table } = this.layout;
    let lines = 0;
    for await (const scanner of table.pieces()) {
      this.readPiece(scanner, handle);
      lines = scanner.line;
      if (ledger.rowsRead > this.settings.maxRows) {
        const problem = `has more than the limit of ${this.settings.maxRows} rows; use a shorter stretch`;
        throw dataError('DATA_TOO_LARGE', ledger.name, problem);
      }
      if (this.unreadableRows > EARLY_VERDICT_ROWS) this.judgeUnreadable();
      this.reading.onProgress(table.position.fraction);
      if (this.rowsLeft === 0) break;
    }
    this.judgeUnreadable();
    const ofFile = ledger.lineOffset > 0 ? ` of ${table.name}` : '';
    if (this.firstProblem)
      ledger.note(`Line ${this.firstProblem.line}${ofFile} is unreadable: ${this.firstProblem.problem}.`);
    ledger.lineOffset += lines;
  }

  private readPiece(row: RowScanner, handle: RowHandler): void {
    const { ledger } = this;
    const { filter } = this.reading;
    const { firstLine } = this.layout.table;
    const { flagged } = this.layout.columns;
    while (this.rowsLeft > 0 && row.next()) {
      if (row.line < firstLine || isBlankOrComment(row)) continue;
      ledger.rowsRead++;
      this.rowsLeft--;
      let cause: Cause | undefined;
      try {
        if (row.count !== this.headerWidth) this.checkWidth(row);
        cause = filter.check(row, this.times);
        if (cause === undefined && flagged !== undefined && this.flags.ofCell(row, flagged)) cause = 'flagged';
        cause ??= handle(row);
      } catch (error) {
        if (!(error instanceof UnreadableRow)) throw error;
        cause = this.explain(row, error);
      }
      if (cause !== 'other_symbol' && cause !== 'other_exchange') this.wantedRows++;
      if (cause !== undefined) ledger.leaveOut(cause, ledger.lineOffset + row.line);
    }
  }

  /** A row with another number of cells may have them in the wrong columns, unless only blanks are added. */
  private checkWidth(row: RowScanner): void {
    const { headerWidth } = this;
    const fits =
      row.count < headerWidth
        ? row.count === this.layout.table.width && row.count >= this.fewestCells
        : isBlankFrom(row, headerWidth);
    if (!fits) throw new UnreadableRow(`it has ${row.count} cells where ${headerWidth} are expected`);
  }

  private explain(row: RowScanner, { problem }: UnreadableRow): Cause {
    const { header } = this.layout.table;
    if (header?.cells.every((name, cell) => plainName(name) === plainName(row.text(cell)))) return 'repeated_header';
    if (row.text(0) === TRAILER) return 'trailer';
    this.firstProblem ??= { line: row.line, problem };
    this.unreadableRows++;
    return 'unreadable';
  }

  private judgeUnreadable(): void {
    const { firstProblem, unreadableRows: rows, wantedRows: wanted } = this;
    if (!firstProblem || (rows < wanted && rows <= Math.max(TOLERATED_ROWS, TOLERATED_SHARE * wanted))) return;
    const option = columnsOption(this.layout.table.kind);
    const verdict = `${rows} of ${wanted} rows cannot be read, which is too many to leave out; mend them, or check ${option}`;
    throw dataError(
      'MALFORMED_DATA',
      `${this.layout.table.name} line ${firstProblem.line}`,
      `${firstProblem.problem}. ${verdict}`,
    );
  }
}

function isBlankOrComment(row: RowScanner): boolean {
  const first = row.bytes[row.starts[0]];
  if (first === NUMBER_SIGN) return row.text(0).toUpperCase() !== '#N/A';
  return (first < NUMBER_SIGN || row.starts[0] === row.ends[0]) && isBlankFrom(row, 0);
}

/** Control characters count as blank: tabs, and the end-of-file mark of DOS. */
function isBlankFrom(row: RowScanner, first: number): boolean {
  for (let cell = first; cell < row.count; cell++) {
    for (let at = row.starts[cell]; at < row.ends[cell]; at++) if (row.bytes[at] > 32) return false;
  }
  return true;
}
