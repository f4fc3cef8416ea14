import { type DateOrder, dateReadings, parseOffset, SECONDS_PER_DAY } from '../calendar/dates.js';
import { TimeZone } from '../calendar/time-zone.js';
import { dataError, optionName, shown, UnreadableRow } from '../data-error.js';
import type { ReadSettings } from '../read-options.js';
import { CellCache } from './cell-cache.js';
import { RowScanner } from './row-scanner.js';
import { sampleColumn } from './table.js';
import {
  epochUnitOf,
  FIRST_EPOCH_SECOND,
  findTimeFormat,
  LAST_EPOCH_SECOND,
  SET_TIME_UNIT,
  type TimeColumns,
  type TimeFormat,
  UNIT_DIGITS,
} from './time-format.js';

/** What times are measured against: UTC, a wall clock in an unknown zone, or the midnight of an unknown day. */
export type ClockKind = 'utc' | 'local' | 'undated';

export interface TimeSettings extends Pick<ReadSettings, 'timeUnit' | 'dateOrder' | 'timeZone'> {
  /** The midnight of the day, for a file whose rows have no dates. */
  readonly date?: number | undefined;
}

/** What follows the digits of a clock: AM or PM, and a zone. */
interface ClockSuffix {
  readonly halfDay: 0 | 12 | undefined;
  /** Seconds ahead of UTC, or a zone by its name. */
  readonly offset: number | TimeZone | undefined;
}

const ZERO = 48;
const COLON = 58;
const LETTER_Z = 90;
const POINT = 46;
const COMMA = 44;
const NO_SUFFIX: ClockSuffix = { halfDay: undefined, offset: undefined };
const NANOSECONDS_IN_DIGIT = [1e8, 1e7, 1e6, 1e5, 1e4, 1e3, 100, 10, 1];

/** Reads one file's times, as whole seconds and nanoseconds, since one double cannot hold both. */
export class TimeReader {
  readonly format: TimeFormat;
  /** The time last read: seconds since 1970 or since midnight, and nanoseconds beyond them. */
  seconds = 0;
  nanoseconds = 0;
  /** The seconds since midnight as they were written, unless the time counts from 1970. */
  secondOfDay = 0;
  /** Known once a time has been read. */
  kind: ClockKind | undefined;

  private readonly column: number;
  private unitDigits: number;
  private readonly dates = new CellCache((text) => this.parseDate(text));
  private readonly suffixes = new CellCache(parseSuffix);
  private readonly dateOrder: DateOrder | undefined;
  private line = 0;

  constructor(
    private readonly layout: TimeColumns,
    private readonly settings: TimeSettings,
  ) {
    this.format = findTimeFormat(layout, settings.timeUnit);
    const { unit } = this.format;
    this.column = layout.columns.time ?? 0;
    this.unitDigits = unit === 'clock' || unit === 'compact' || unit === 'hhmmss' ? 0 : UNIT_DIGITS[unit];
    this.dateOrder = settings.dateOrder ?? evidentDateOrder(layout);
  }

  read(row: RowScanner): void {
    this.line = row.line;
    const { unit, isEpoch, mustFitInDay } = this.format;
    if (unit === 'clock') {
      this.readClock(row);
    } else if (unit === 'compact') {
      this.readCompact(row);
    } else {
      if (!this.readNumber(row.bytes, row.starts[this.column], row.ends[this.column])) this.readRespelled(row);
      if (!isEpoch) {
        if (mustFitInDay && this.seconds > SECONDS_PER_DAY) {
          throw this.ambiguous(`the time ${shown(row.text(this.column))} does not fit in a day; ${SET_TIME_UNIT}`);
        }
        if (this.seconds >= FIRST_EPOCH_SECOND) throw this.unreadable(row);
        this.placeOnDate(row, undefined, undefined);
      } else if (this.seconds >= FIRST_EPOCH_SECOND && this.seconds < LAST_EPOCH_SECOND) this.kind = 'utc';
      else this.readInOtherUnit(row);
    }
    const { milliseconds, nanoseconds } = this.layout.columns;
    // Some exports repeat in a column of its own the milliseconds that the time already has.
    if (milliseconds !== undefined && this.nanoseconds === 0) {
      this.nanoseconds = 1e6 * (wholeNumber(row.bytes, row.starts[milliseconds], row.ends[milliseconds]) || 0);
    }
    if (nanoseconds !== undefined) {
      this.nanoseconds += wholeNumber(row.bytes, row.starts[nanoseconds], row.ends[nanoseconds]) || 0;
    }
  }

  /** The unit may change within a file. The size of an epoch time leaves no doubt about it. */
  private readInOtherUnit(row: RowScanner): void {
    const unit = epochUnitOf((this.seconds + this.nanoseconds / 1e9) * 10 ** this.unitDigits);
    if (unit === undefined) throw this.unreadable(row);
    this.unitDigits = UNIT_DIGITS[unit];
    if (!this.readNumber(row.bytes, row.starts[this.column], row.ends[this.column])) this.readRespelled(row);
    this.kind = 'utc';
  }

  /** Reads `YYYYMMDD HHMMSS[fraction][Z]`, with or without one character between the parts. */
  private readCompact(row: RowScanner): void {
    const { bytes } = row;
    const start = row.starts[this.column];
    const isUtc = bytes[row.ends[this.column] - 1] === LETTER_Z;
    const end = row.ends[this.column] - (isUtc ? 1 : 0);
    const clock = isDigit(bytes[start + 8]) ? start + 8 : start + 9;
    const digits = clock + 6 <= end ? wholeNumber(bytes, clock, clock + 6) : Number.NaN;
    this.seconds = clockSeconds(Math.floor(digits / 1e4), Math.floor(digits / 100) % 100, digits % 100);
    this.nanoseconds = 0;
    const fraction = isDigit(bytes[clock + 6]) ? clock + 6 : clock + 7;
    if (Number.isNaN(this.seconds) || this.addFraction(bytes, fraction, end, 0) < end) throw this.unreadable(row);
    this.placeOnDate(row, this.dates.of(bytes, start, start + 8), isUtc ? 0 : undefined);
  }

  /** Splits digits at the second: the unit says how many of them lie below it. */
  private readNumber(bytes: Buffer, start: number, end: number): boolean {
    let mark = start;
    while (mark < end && bytes[mark] >= ZERO) mark++;
    if (mark === start || (mark < end && bytes[mark] !== POINT && bytes[mark] !== COMMA)) return false;
    const isPacked = this.format.unit === 'hhmmss';
    // HHMMSS is followed by groups of three digits, and may have lost its leading zero.
    const below = isPacked ? Math.max(0, 3 * Math.ceil((mark - start - 6) / 3)) : this.unitDigits;
    if (below > 9) return false;
    const split = Math.max(start, mark - below);
    const whole = wholeNumber(bytes, start, split);
    this.nanoseconds = wholeNumber(bytes, split, mark) * (below === 0 ? 0 : NANOSECONDS_IN_DIGIT[below - 1]);
    if (mark < end && this.addFraction(bytes, mark + 1, end, below) < end) return false;
    this.seconds = isPacked ? clockSeconds(Math.floor(whole / 1e4), Math.floor(whole / 100) % 100, whole % 100) : whole;
    return !Number.isNaN(this.seconds + this.nanoseconds);
  }

  /** Reads a number with an exponent or stray spaces by writing it out in full. */
  private readRespelled(row: RowScanner): void {
    const match = /^(\d+)(?:[.,](\d*))?(?:e([+-]?\d\d?))?$/i.exec(row.text(this.column));
    if (!match) throw this.unreadable(row);
    const [, whole, fraction = '', exponent = 0] = match;
    const point = whole.length + Number(exponent);
    const digits = '0'.repeat(Math.max(0, 1 - point)) + (whole + fraction).padEnd(point, '0');
    const plain = Buffer.from(`${digits.slice(0, Math.max(1, point))}.${digits.slice(Math.max(1, point))}`);
    if (!this.readNumber(plain, 0, plain.length)) throw this.unreadable(row);
  }

  /** Adds decimals of a second, starting at decimal place `place`, and returns where the digits end. */
  private addFraction(bytes: Buffer, start: number, end: number, place: number): number {
    let nanoseconds = 0;
    let at = start;
    for (let next = place; at < end; at++, next++) {
      const digit = bytes[at] - ZERO;
      if (digit < 0 || digit > 9) break;
      if (next < 9) nanoseconds += digit * NANOSECONDS_IN_DIGIT[next];
    }
    this.nanoseconds += nanoseconds;
    return at;
  }

  /** Reads `[date] H:MM[:SS[.fraction]] [AM|PM] [zone]`, working outwards from the first colon. */
  private readClock(row: RowScanner): void {
    const { bytes } = row;
    const start = row.starts[this.column];
    const end = row.ends[this.column];
    let colon = start;
    while (colon < end && bytes[colon] !== COLON) colon++;
    if (colon === start || colon + 3 > end) throw this.unreadable(row);
    const hourAt = colon - 2 >= start && isDigit(bytes[colon - 2]) ? colon - 2 : colon - 1;
    let hour = wholeNumber(bytes, hourAt, colon);
    let second = 0;
    let at = colon + 3;
    this.nanoseconds = 0;
    if (at + 3 <= end && bytes[at] === COLON) {
      second = wholeNumber(bytes, at + 1, at + 3);
      at += 3;
      const hasFraction = bytes[at] === POINT || bytes[at] === COMMA || (bytes[at] === COLON && end - at > 3);
      if (at < end && hasFraction) at = this.addFraction(bytes, at + 1, end, 0);
    }
    const suffix = at === end ? NO_SUFFIX : this.suffixes.of(bytes, at, end);
    if (suffix?.halfDay !== undefined) hour = hour > 12 ? Number.NaN : (hour % 12) + suffix.halfDay;
    this.seconds = clockSeconds(hour, wholeNumber(bytes, colon + 1, colon + 3), second);
    if (suffix === undefined || Number.isNaN(this.seconds)) throw this.unreadable(row);
    this.placeOnDate(row, hourAt > start ? this.dates.of(bytes, start, hourAt) : undefined, suffix.offset);
  }

  /** Turns seconds since midnight into seconds since 1970, as far as the date and zone are known. */
  private placeOnDate(row: RowScanner, ownDate: number | undefined, ownZone: ClockSuffix['offset']): void {
    const dateColumn = this.layout.columns.date;
    const date = ownDate ?? (dateColumn === undefined ? this.settings.date : this.dates.ofCell(row, dateColumn));
    let kind: ClockKind = 'undated';
    this.secondOfDay = this.seconds;
    if (date !== undefined) {
      const offset = typeof ownZone === 'number' ? ownZone : this.zoneOffset(row, date + this.seconds, ownZone);
      this.seconds += date - (offset ?? 0);
      kind = offset === undefined ? 'local' : 'utc';
    }
    this.kind ??= kind;
    if (kind === this.kind) return;
    const time = `the time ${shown(row.text(this.column))}`;
    if (kind === 'undated' || this.kind === 'undated')
      throw new UnreadableRow(`${time} differs in form from the first`);
    throw this.ambiguous(`${time} and the first do not both name a zone; set ${optionName('timeZone')}`);
  }

  private zoneOffset(row: RowScanner, local: number, timeZone = this.settings.timeZone): number | undefined {
    const offset = timeZone?.offsetOfLocal(local);
    if (timeZone === undefined || offset !== undefined) return offset;
    const problem = `a clock change skips or repeats ${shown(row.text(this.column))} in ${optionName('timeZone')}`;
    throw this.ambiguous(`${problem}; export the times in UTC or with their offsets`);
  }

  private parseDate(written: string): number {
    const text = withoutClock(written);
    const readings = dateReadings(text);
    const ordered = this.dateOrder && readings.get(this.dateOrder);
    if (ordered !== undefined) return ordered;
    const dates = new Set(readings.values());
    if (dates.size > 1) {
      const orders = [...readings.keys()].join(' or ');
      throw this.ambiguous(
        `the date ${shown(text)} can be read in several ways; set ${optionName('dateOrder')} to ${orders}`,
      );
    }
    // A year in front or a month by name says its own order; any other date must keep to the file's.
    if (dates.size === 1 && (!this.dateOrder || /^\d{4}|[a-z]/i.test(text))) return [...dates][0];
    throw new UnreadableRow(`${shown(text)} is not a date${this.dateOrder ? ` in the order ${this.dateOrder}` : ''}`);
  }

  private unreadable(row: RowScanner): UnreadableRow {
    return new UnreadableRow(`${shown(row.text(this.column))} in column ${this.column + 1} is not a time`);
  }

  private ambiguous(problem: string): Error {
    return dataError('AMBIGUOUS_DATA', `${this.layout.table.name} line ${this.line}`, problem);
  }
}

/** What a file's own times are measured against, judged by the first that can be read. */
export function clockKindOf(layout: TimeColumns, { timeUnit, dateOrder }: TimeSettings): ClockKind | undefined {
  const reader = new TimeReader(layout, { timeUnit, dateOrder, timeZone: undefined });
  for (const { line, cells } of layout.table.sample) {
    try {
      reader.read(RowScanner.of(cells, line));
      break;
    } catch (error) {
      if (!(error instanceof UnreadableRow)) throw error;
    }
  }
  return reader.kind;
}

function isDigit(byte: number): boolean {
  return byte >= ZERO && byte <= ZERO + 9;
}

/** NaN unless every byte is a digit. */
function wholeNumber(bytes: Buffer, start: number, end: number): number {
  let value = 0;
  for (let at = start; at < end; at++) {
    if (!isDigit(bytes[at])) return Number.NaN;
    value = value * 10 + (bytes[at] - ZERO);
  }
  return value;
}

function clockSeconds(hour: number, minute: number, second: number): number {
  return hour < 24 && minute < 60 && second <= 60 ? hour * 3600 + minute * 60 + second : Number.NaN;
}

function parseSuffix(text: string): ClockSuffix | undefined {
  const [, half, zone] = /^(?:([ap])\.?m\.?(?![a-z]))?\s*(.*)$/is.exec(text) ?? [];
  const offset = zone
    ? (parseOffset(zone) ?? (/^\w+\/[\w/]+$/.test(zone) ? TimeZone.named(zone) : undefined))
    : undefined;
  if (zone && offset === undefined) return undefined;
  return { halfDay: half === undefined ? undefined : half.toLowerCase() === 'p' ? 12 : 0, offset };
}

/** The date in a cell, without the clock or the separator (T in ISO, D in kdb+) that follows it. */
function withoutClock(text: string): string {
  return text.replace(/\d?\d:\d\d.*$/, '').replace(/(?<=\d)[TD\s,_-]+$/i, '');
}

/** The one order that fits every date in the sample, as when one of them is 31/01/2024. */
function evidentDateOrder({ table, columns }: TimeColumns): DateOrder | undefined {
  const cells = [columns.date, columns.time].flatMap((column) => sampleColumn(table, column));
  const minutes = new Set(cells.map((cell) => (cell.includes(':') ? cell.slice(0, cell.indexOf(':') + 3) : cell)));
  const dates = new Set([...minutes].map(withoutClock));
  const readings = [...dates].map(dateReadings).filter(({ size }) => size > 0);
  const orders = [...(readings[0]?.keys() ?? [])].filter((order) => readings.every((date) => date.has(order)));
  return orders.length === 1 ? orders[0] : undefined;
}
