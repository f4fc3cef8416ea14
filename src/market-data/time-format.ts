import { plainName } from './columns.js';
import { dataError, optionName, shown } from './data-error.js';
import { SECONDS_PER_DAY } from './dates.js';
import { type Layout, nearlyAll } from './layout.js';
import type { TimeUnit } from './read-options.js';
import { sampleColumn } from './table.js';

/** How a file writes its times. */
export interface TimeFormat {
  /** `clock` is text such as 09:30:00.125, with or without a date before it. */
  readonly unit: TimeUnit | 'clock';
  /** Numbers count from 1970 rather than from midnight. */
  readonly isEpoch: boolean;
  /** The unit was taken from the size of the numbers, on the grounds that they are times of one day. */
  readonly mustFitInDay: boolean;
}

/** The number of digits below the second. */
export const UNIT_DIGITS = { s: 0, ms: 3, us: 6, ns: 9 } as const;
const COUNTED_UNITS = ['s', 'ms', 'us', 'ns'] as const;
const UNIT_WORDS = { s: 'seconds', ms: 'milliseconds', us: 'microseconds', ns: 'nanoseconds' };

/** Epoch times lie between 1990 and 2100. The range is narrower than a factor of 1000, so it fixes the unit. */
export const FIRST_EPOCH_SECOND = 631_152_000;
export const LAST_EPOCH_SECOND = 4_102_444_800;
/** Smaller counts, as in the first hour of a day, would be as plausible in the next unit. */
const FIRST_TELLING_SECOND = 3600;
const FEWEST_EXPONENT_DIGITS = 12;
const COMPACT_DATE_TIME = /^(19|20)\d\d(0[1-9]|1[0-2])[0-3]\d[0-2]\d([0-5]\d){2}(\d{3})*$/;

export function findTimeFormat(layout: Layout, declared: TimeUnit | undefined): TimeFormat {
  const { table, columns, names, vendor } = layout;
  const cells = sampleColumn(table, columns.time);
  if (cells.filter((cell) => cell.includes(':')).length > cells.length / 2) {
    return { unit: 'clock', isEpoch: false, mustFitInDay: false };
  }
  const values = cells.map((cell) => Number(cell.replace(',', '.'))).filter(Number.isFinite);
  const typical = values.toSorted((a, b) => a - b)[values.length >> 1];
  const first = `the time ${shown(table.sample[0].cells[columns.time ?? 0] ?? '')}`;
  const place = `${table.name} line ${table.sample[0].line}`;
  if (values.length <= cells.length / 2) {
    throw dataError(
      'MALFORMED_DATA',
      place,
      `${first} is neither a number nor a time such as 2024-01-31T14:30:00.125Z`,
    );
  }
  if (nearlyAll(cells, (cell) => /e\+/i.test(cell) && cell.search(/e/i) <= FEWEST_EXPONENT_DIGITS)) {
    throw dataError('MALFORMED_DATA', place, `${first} has lost digits, as spreadsheets do; use the original export`);
  }

  const secondsIn = (unit: keyof typeof UNIT_DIGITS): number => typical / 10 ** UNIT_DIGITS[unit];
  const epochUnit = COUNTED_UNITS.find(
    (unit) => secondsIn(unit) >= FIRST_EPOCH_SECOND && secondsIn(unit) < LAST_EPOCH_SECOND,
  );
  const isDailyTaq = vendor === 'taq' && plainName(names[columns.time ?? 0] ?? '') === 'time' && !epochUnit;
  const unit = declared ?? (isDailyTaq ? 'hhmmss' : (unitInName(names[columns.time ?? 0] ?? '') ?? epochUnit));
  if (unit === 'hhmmss') return { unit, isEpoch: false, mustFitInDay: false };
  if (unit !== undefined) {
    if (
      unit !== epochUnit &&
      secondsIn(unit) > 7 * SECONDS_PER_DAY &&
      (epochUnit || secondsIn(unit) > FIRST_EPOCH_SECOND)
    ) {
      const problem = `${first} is not a plausible time in ${UNIT_WORDS[unit]}; correct ${optionName('timeUnit')}`;
      throw dataError('MALFORMED_DATA', place, problem);
    }
    return { unit, isEpoch: unit === epochUnit, mustFitInDay: false };
  }

  const hasFractions = values.some((value) => !Number.isInteger(value));
  if (vendor === 'lobster' ? typical < SECONDS_PER_DAY : hasFractions && typical < SECONDS_PER_DAY) {
    return { unit: 's', isEpoch: false, mustFitInDay: false };
  }
  const dayUnit = COUNTED_UNITS.find(
    (candidate) => secondsIn(candidate) >= FIRST_TELLING_SECOND && secondsIn(candidate) < SECONDS_PER_DAY,
  );
  // Counts are not padded with zeros, and do not run up from nothing when they are times of day.
  const isCount = !cells.some((cell) => /^0\d/.test(cell)) && !nearlyAll(cells, (cell) => COMPACT_DATE_TIME.test(cell));
  const startsLate = nearlyAll(values, (value) => value > typical / 2);
  if (dayUnit && isCount && startsLate) return { unit: dayUnit, isEpoch: false, mustFitInDay: true };
  throw dataError('AMBIGUOUS_DATA', place, `the unit of ${first} is not clear; ${SET_TIME_UNIT}`);
}

export const SET_TIME_UNIT = `set ${optionName('timeUnit')} to s, ms, us, ns or hhmmss`;

function unitInName(name: string): keyof typeof UNIT_DIGITS | undefined {
  const unit = /^(?:timestamp|time|ts|epoch)(s|sec|ms|us|ns)$|^(sec)onds|^(ms)ofday$/.exec(plainName(name));
  const word = unit?.slice(1).find(Boolean);
  // `timestamps` and `times` are plurals.
  if (word === 's' && /[a-z]s$/i.test(name)) return undefined;
  return COUNTED_UNITS.find((candidate) => candidate === (word === 'sec' ? 's' : word));
}

export function describeTimeFormat({ unit, isEpoch }: TimeFormat): string | undefined {
  if (unit === 'clock') return undefined;
  if (unit === 'hhmmss') return 'Times are the digits of a clock, HHMMSS and then fractions of a second.';
  return `Times are ${UNIT_WORDS[unit]} since ${isEpoch ? '1970' : 'midnight'}.`;
}
