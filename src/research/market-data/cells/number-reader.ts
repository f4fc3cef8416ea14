import type { TableKind } from '../bytes/unpack.js';
import { dataError, optionName, shown, UnreadableRow } from '../data-error.js';
import type { DecimalMark } from '../read-options.js';
import type { RowScanner } from './row-scanner.js';
import { sampleColumn, type Table } from './table.js';

const ZERO = 48;
const POWERS_OF_TEN = Float64Array.from({ length: 23 }, (_, power) => Number(`1e${power}`));
const MISSING = /^(|na|n\/a|#n\/a|nan|null|none|nil|<na>|\\n|-|\.)$/i;
const PLAIN_NUMBER = /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i;
/** A whole number in groups of three, which may as well be a number with three decimals. */
const EITHER_MARK = /^[+-]?[1-9]\d{0,2}[.,]\d{3}$/;
const GROUPED: Record<DecimalMark, RegExp> = {
  '.': /^[+-]?[1-9]\d{0,2}([,\s'’]\d{2,3})*[,\s'’]\d{3}(\.\d*)?$/,
  ',': /^[+-]?[1-9]\d{0,2}([.\s'’]\d{3})+(,\d*)?$/,
};

/** Reads one file's numbers, with its decimal mark. */
export class NumberReader {
  private mark: DecimalMark | undefined;
  private markByte = -1;

  constructor(
    private readonly table: Table<TableKind>,
    columns: readonly (number | undefined)[],
    declared: DecimalMark | undefined,
  ) {
    const cells = columns.flatMap((column) => sampleColumn(table, column)).map(withoutCurrency);
    const marks = cells.map(evidentMark);
    const commas = marks.filter((mark) => mark === ',').length;
    const points = marks.filter((mark) => mark === '.').length;
    // Spreadsheets that write decimal commas separate with semicolons; elsewhere a point is a decimal point.
    const pointIsUsual = table.delimiter !== ';' && cells.some((cell) => cell.includes('.'));
    this.setMark(declared ?? (commas > points ? ',' : points > 0 || pointIsUsual ? '.' : undefined));
  }

  get decimalMark(): DecimalMark | undefined {
    return this.mark;
  }

  /** The number in a cell, or NaN when it is blank or says that it is missing. */
  read(row: RowScanner, cell: number): number {
    const { bytes } = row;
    const start = row.starts[cell];
    const end = row.ends[cell];
    let digits = 0;
    let markAt = -1;
    for (let at = start; at < end; at++) {
      const digit = bytes[at] - ZERO;
      if (digit >= 0 && digit <= 9) digits = digits * 10 + digit;
      else if (bytes[at] === this.markByte && markAt < 0 && end - start > 1) markAt = at;
      else return this.readText(row, cell);
    }
    if (start === end) return Number.NaN;
    const decimals = markAt < 0 ? 0 : end - markAt - 1;
    // Both operands are exact, so the quotient is the correctly rounded decimal.
    if (digits <= Number.MAX_SAFE_INTEGER && decimals < POWERS_OF_TEN.length) return digits / POWERS_OF_TEN[decimals];
    const value = Number(bytes.toString('latin1', start, end));
    return Number.isFinite(value) ? value : this.readText(row, cell);
  }

  /** A value from the sample; NaN when it cannot be read. */
  peek(text: string): number {
    return parseNumber(withoutCurrency(text), this.mark ?? '.');
  }

  private setMark(mark: DecimalMark | undefined): void {
    this.mark = mark;
    this.markByte = mark?.charCodeAt(0) ?? -1;
  }

  private readText(row: RowScanner, cell: number): number {
    const written = row.text(cell);
    if (MISSING.test(written)) return Number.NaN;
    const text = withoutCurrency(written);
    if (this.mark === undefined) {
      if (EITHER_MARK.test(text) && (text.includes(',') || this.table.delimiter === ';')) {
        const problem = `${shown(written)} may have decimals or thousands; set ${optionName('decimalMark')} to "." or ","`;
        throw dataError('AMBIGUOUS_DATA', `${this.table.name} line ${row.line}`, problem);
      }
      this.setMark(EITHER_MARK.test(text) ? '.' : evidentMark(text));
    }
    const value = parseNumber(text, this.mark ?? '.');
    if (Number.isFinite(value)) return value;
    const hint = evidentMark(text) ? ` with the decimal mark "${this.mark}"; see ${optionName('decimalMark')}` : '';
    throw new UnreadableRow(`${shown(written)} in column ${cell + 1} is not a number${hint}`);
  }
}

function withoutCurrency(text: string): string {
  return text.replace(/^\p{Sc}\s*|\s*\p{Sc}$/gu, '').replace('−', '-');
}

function parseNumber(text: string, mark: DecimalMark): number {
  const ungrouped = GROUPED[mark].test(text) ? text.replace(mark === '.' ? /[,\s'’]/g : /[.\s'’]/g, '') : text;
  if (mark === ',' && ungrouped.includes('.')) return Number.NaN;
  const plain = ungrouped.replace(mark, '.');
  return PLAIN_NUMBER.test(plain) ? Number(plain) : Number.NaN;
}

/** The decimal mark, when the text is a number with only one of the two. */
function evidentMark(text: string): DecimalMark | undefined {
  const withPoint = !Number.isNaN(parseNumber(text, '.'));
  if (withPoint === !Number.isNaN(parseNumber(text, ','))) return undefined;
  return withPoint ? '.' : ',';
}
