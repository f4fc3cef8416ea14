import { SECONDS_PER_DAY } from '../calendar/dates.js';
import { type DataErrorReason, dataError, optionName, shown } from '../data-error.js';
import type { TimeUnit } from '../read-options.js';
import { nearlyAll, plainName, sampleColumn, type Table } from './table.js';

/** Where a file keeps its times. */
export interface TimeColumns {
  readonly table: Table;
  readonly names: readonly string[];
  readonly columns: { readonly [Role in 'time' | 'date' | 'milliseconds' | 'nanoseconds']?: number };
  readonly vendor: { readonly dayUnit?: TimeUnit } | undefined;
}

/** How a file writes its times. */
export interface TimeFormat {
  /** `clock` is text such as 09:30:00.125, with or without a date before it. `compact` is 20240131 093000125. */
  readonly unit: TimeUnit | 'clock' | 'compact';
  /** Numbers count from 1970 rather than from midnight. */
  readonly isEpoch: boolean;
  /** The unit was taken from the size of the numbers, on the grounds that they are times of one day. */
  readonly mustFitInDay: boolean;
}

/** The number of digits below the second. */
export const UNIT_DIGITS = { s: 0, ms: 3, us: 6, ns: 9 } as const;
const COUNTED_UNITS = ['s', 'ms', 'us', 'ns'] as const;
type CountedUnit = (typeof COUNTED_UNITS)[number];
const UNIT_WORDS = { s: 'seconds', ms: 'milliseconds', us: 'microseconds', ns: 'nanoseconds' };

/** Epoch times lie between 1990 and 2100. The range is narrower than a factor of 1000, so it fixes the unit. */
export const FIRST_EPOCH_SECOND = 631_152_000;
export const LAST_EPOCH_SECOND = 4_102_444_800;
/** Smaller counts, as in the first hour of a day, would be as plausible in the next unit. */
const FIRST_TELLING_SECOND = 3600;
const EPOCH_SPREAD = 0.02;
const FEWEST_EXPONENT_DIGITS = 12;
const FEWEST_CLOCK_VALUES = { minutes: 3, seconds: 30 };
const PACKED_NANOSECONDS = /^[0-2]\d([0-5]\d){2}\d{9}$/;
const COMPACT_DATE_TIME =
  /^(19|20)\d\d(0[1-9]|1[0-2])[0-3]\d([ T_-][0-2]\d([0-5]\d){2}([ .,]?\d+)?Z?|[0-2]\d([0-5]\d){2}(\d{3}|\.\d+)?)$/;

/** The sample of a column of numeric times. */
interface NumericTimes {
  readonly cells: readonly string[];
  readonly values: readonly number[];
  readonly median: number;
}

export function findTimeFormat(
  { table, columns, names, vendor }: TimeColumns,
  declared: TimeUnit | undefined,
): TimeFormat {
  const column = columns.time ?? 0;
  const cells = sampleColumn(table, column);
  if (cells.filter((cell) => cell.includes(':')).length > cells.length / 2) return format('clock');
  if (nearlyAll(cells, (cell) => COMPACT_DATE_TIME.test(cell))) return format('compact');

  const refusal = (reason: DataErrorReason, problem: string): Error => {
    const { line, cells: row } = table.sample[0];
    return dataError(reason, `${table.name} line ${line}`, `the time ${shown(row[column] ?? '')} ${problem}`);
  };
  const values = cells.map((cell) => Number(cell.replace(',', '.'))).filter(Number.isFinite);
  if (values.length <= cells.length / 2) {
    throw refusal('MALFORMED_DATA', 'is neither a plain number nor a time such as 2024-01-31T14:30:00.125Z');
  }
  if (nearlyAll(cells, (cell) => /e\+/i.test(cell) && cell.search(/e/i) <= FEWEST_EXPONENT_DIGITS)) {
    throw refusal('MALFORMED_DATA', 'has lost digits, as happens in spreadsheets; use the original export');
  }
  const times = { cells, values, median: values.toSorted((a, b) => a - b)[values.length >> 1] };

  const epochUnit = findEpochUnit(times);
  const isDailyTaq = vendor?.dayUnit === 'hhmmss' || nearlyAll(cells, (cell) => PACKED_NANOSECONDS.test(cell));
  const unit =
    declared ??
    unitInName(names[column] ?? '') ??
    epochUnit ??
    (isDailyTaq || (!vendor?.dayUnit && areClockDigits(cells)) ? 'hhmmss' : undefined);
  if (unit === undefined) {
    const sinceMidnight = findDayFormat(times, vendor?.dayUnit);
    if (sinceMidnight) return sinceMidnight;
    throw refusal('AMBIGUOUS_DATA', `has no clear unit; ${SET_TIME_UNIT}`);
  }
  if (unit === 'hhmmss') return format(unit);
  const isEpoch = inEpochRange(times.median, unit);
  if (!isEpoch && (epochUnit || inSeconds(times.median, unit) > FIRST_EPOCH_SECOND)) {
    throw refusal(
      'MALFORMED_DATA',
      `is not a plausible time in ${UNIT_WORDS[unit]}; correct ${optionName('timeUnit')}`,
    );
  }
  return { ...format(unit), isEpoch };
}

function format(unit: TimeFormat['unit']): TimeFormat {
  return { unit, isEpoch: false, mustFitInDay: false };
}

function inSeconds(value: number, unit: CountedUnit): number {
  return value / 10 ** UNIT_DIGITS[unit];
}

function inEpochRange(value: number, unit: CountedUnit): boolean {
  return inSeconds(value, unit) >= FIRST_EPOCH_SECOND && inSeconds(value, unit) < LAST_EPOCH_SECOND;
}

/** The unit in which a number is a time since 1970, if there is one. */
export function epochUnitOf(value: number): CountedUnit | undefined {
  return COUNTED_UNITS.find((unit) => inEpochRange(value, unit));
}

/** Epoch times lie within a year or so of each other, in whatever units, which tells them from times of day. */
function findEpochUnit({ values, median }: NumericTimes): CountedUnit | undefined {
  const secondsOf = (value: number): number => inSeconds(value, epochUnitOf(value) ?? 's');
  const middle = secondsOf(median);
  const close = values.filter((value) => Math.abs(secondsOf(value) - middle) < EPOCH_SPREAD * middle);
  return close.length > values.length / 2 ? epochUnitOf(median) : undefined;
}

/** A count that runs over several hundreds takes the values 60 to 99 as well, which the digits of a clock never do. */
function areClockDigits(cells: readonly string[]): boolean {
  const clocks = cells.map((cell) => /^([0-2]?\d[0-5]\d)([0-5]\d)(\d{3}){0,2}$/.exec(cell));
  const differing = (part: number): number => new Set(clocks.map((clock) => clock?.[part])).size;
  return (
    !clocks.includes(null) && differing(1) >= FEWEST_CLOCK_VALUES.minutes && differing(2) >= FEWEST_CLOCK_VALUES.seconds
  );
}

function findDayFormat({ cells, values, median }: NumericTimes, usual: TimeUnit | undefined): TimeFormat | undefined {
  if (usual && usual !== 'hhmmss' && inSeconds(median, usual) < SECONDS_PER_DAY) return format(usual);
  if (median < SECONDS_PER_DAY && !values.every(Number.isInteger)) return format('s');
  const unit = COUNTED_UNITS.find(
    (candidate) =>
      inSeconds(median, candidate) >= FIRST_TELLING_SECOND && inSeconds(median, candidate) < SECONDS_PER_DAY,
  );
  // Counts are not padded with zeros, and one that runs up from nothing could be in any unit.
  const isCount = !cells.some((cell) => /^0\d/.test(cell));
  const startsLate = nearlyAll(values, (value) => value > median / 2);
  return unit && isCount && startsLate ? { ...format(unit), mustFitInDay: true } : undefined;
}

export const SET_TIME_UNIT = `set ${optionName('timeUnit')} to s, ms, us, ns or hhmmss`;

function unitInName(name: string): CountedUnit | undefined {
  const unit = /^(?:timestamp|time|ts|epoch)(s|sec|ms|us|ns)$|^(sec)onds|^(ms)ofday$/.exec(plainName(name));
  const word = unit?.slice(1).find(Boolean);
  // `timestamps` and `times` are plurals.
  if (word === 's' && /[a-z]s$/i.test(name)) return undefined;
  return COUNTED_UNITS.find((candidate) => candidate === (word === 'sec' ? 's' : word));
}

export function describeTimeFormat({ unit, isEpoch }: TimeFormat): string | undefined {
  if (unit === 'clock') return undefined;
  if (unit === 'compact')
    return 'Times are the digits of a date and a clock, YYYYMMDD HHMMSS and then fractions of a second.';
  if (unit === 'hhmmss') return 'Times are the digits of a clock, HHMMSS and then fractions of a second.';
  return `Times are ${UNIT_WORDS[unit]} since ${isEpoch ? '1970' : 'midnight'}.`;
}
