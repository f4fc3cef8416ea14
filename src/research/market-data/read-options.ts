import { type FieldViolation, fieldError } from '../../errors.js';
import { type DateOrder, type Moment, parseMoment } from './calendar/dates.js';
import { TimeZone } from './calendar/time-zone.js';
import { optionName, shown } from './data-error.js';

/** How to read a pair of files. Files with a header in a known layout need none of it. */
export interface ReadOptions {
  /** The trade file's columns: all in order (`time,price,size`), or some by name or number (`time=ts_recv,size=4`). */
  readonly tradeColumns?: string | undefined;
  /** The quote file's columns, in the same forms: `time,bid,bidSize,ask,askSize`. */
  readonly quoteColumns?: string | undefined;
  /** The unit of numeric times: `s`, `ms`, `us`, `ns`, or `hhmmss` for the digits of a clock. */
  readonly timeUnit?: string | undefined;
  /** The files' prices are divided by this: 10000 when 1815200 means 181.52. */
  readonly priceScale?: number | undefined;
  /** The quotes' sizes are multiplied by this: 100 when they are in round lots and the trades in shares. */
  readonly quoteLotSize?: number | undefined;
  /** The instrument to keep from files that hold several. */
  readonly symbol?: string | undefined;
  /** The exchange to keep from files that hold several. */
  readonly exchange?: string | undefined;
  /** Keep the rows whose columns hold these values, such as `strike=6000,right=C`. */
  readonly where?: string | undefined;
  /** Keep prints that were reported off the exchanges. */
  readonly keepOffExchange?: boolean | undefined;
  /** What a blank or 0 price in a quote means: `empty` or `unchanged`. */
  readonly missingSide?: string | undefined;
  /** Seconds to add to the times of the trades, when their clock differs from that of the quotes. */
  readonly tradeTimeShift?: number | undefined;
  /** Go on, with a note, when the data does not behave like one instrument's market. */
  readonly allowImplausible?: boolean | undefined;
  /** The hours to keep each day, such as `09:30-16:00` or `09:00-11:30,12:30-15:00`. */
  readonly tradingHours?: string | undefined;
  /** The IANA zone of `tradingHours` and of every time that names no zone, such as `America/New_York`. */
  readonly timeZone?: string | undefined;
  /** Keep rows from this ISO date or time on. */
  readonly from?: string | undefined;
  /** Keep rows before this ISO date or time. */
  readonly until?: string | undefined;
  /** A longer silence in the quotes ends a trading period. 1800 by default. */
  readonly maxGapSeconds?: number | undefined;
  /** `.` or `,`, for files that leave it in doubt. */
  readonly decimalMark?: string | undefined;
  /** `dmy`, `mdy` or `ymd`, for dates such as 01/02/2024. */
  readonly dateOrder?: string | undefined;
  /** The encoding of files without a byte-order mark, such as `shift_jis`. */
  readonly encoding?: string | undefined;
  /** The most bytes that one file may unpack to. 4 GiB by default. */
  readonly maxUnpackedBytes?: number | undefined;
  /** The most rows that the trades, or the quotes, may have. Memory follows rows, and a row can be as short as six bytes. */
  readonly maxRows?: number | undefined;
}

export type TimeUnit = 's' | 'ms' | 'us' | 'ns' | 'hhmmss';
export type MissingSide = 'empty' | 'unchanged';
export type DecimalMark = '.' | ',';

/** Seconds since local midnight. A window that runs past midnight closes after 86400. */
export interface DailyWindow {
  readonly open: number;
  readonly close: number;
}

/** Checked options. */
export interface ReadSettings {
  readonly tradeColumns: string | undefined;
  readonly quoteColumns: string | undefined;
  readonly timeUnit: TimeUnit | undefined;
  readonly priceScale: number | undefined;
  readonly quoteLotSize: number | undefined;
  readonly symbol: string | undefined;
  readonly exchange: string | undefined;
  readonly where: readonly RowCondition[];
  readonly keepOffExchange: boolean;
  readonly missingSide: MissingSide | undefined;
  readonly tradeTimeShift: number;
  readonly allowImplausible: boolean;
  readonly tradingHours: readonly DailyWindow[] | undefined;
  readonly timeZone: TimeZone | undefined;
  readonly from: Moment | undefined;
  readonly until: Moment | undefined;
  readonly maxGapSeconds: number;
  readonly decimalMark: DecimalMark | undefined;
  readonly dateOrder: DateOrder | undefined;
  readonly encoding: string | undefined;
  readonly maxUnpackedBytes: number;
  readonly maxRows: number;
  /** Each file is read only this far, for a quick look at it. */
  readonly firstRows?: number;
}

export const DEFAULT_MAX_GAP_SECONDS = 1800;
export const DEFAULT_MAX_UNPACKED_BYTES = 4 * 2 ** 30;

/** Throws one error that names every bad option. It reads no file, so a service can call it before queueing a job. */
export function checkReadOptions(options: ReadOptions): void {
  resolveReadOptions(options);
}

export function resolveReadOptions(options: ReadOptions): ReadSettings {
  const violations: FieldViolation[] = [];
  function read<Name extends keyof ReadOptions, Value>(
    name: Name,
    expected: string,
    parse: (given: NonNullable<ReadOptions[Name]>) => Value | undefined,
  ): Value | undefined {
    const given = options[name];
    if (given === undefined || given === null) return undefined;
    const value = parse(given);
    if (value === undefined) {
      const flag = optionName(name).slice(name.length + 1);
      const got = typeof given === 'string' ? shown(given) : given;
      violations.push({ field: `options.${name}`, description: `${flag} must be ${expected}, got ${got}` });
    }
    return value;
  }

  const moment = 'an ISO date or time, such as 2024-01-31 or 2024-01-31T14:30:00Z';
  const settings: ReadSettings = {
    tradeColumns: read('tradeColumns', 'a list of columns', nonBlank),
    quoteColumns: read('quoteColumns', 'a list of columns', nonBlank),
    timeUnit: read('timeUnit', 's, ms, us, ns or hhmmss', (unit) =>
      oneOf(unit.replace(/[µμ]/, 'u'), ['s', 'ms', 'us', 'ns', 'hhmmss']),
    ),
    priceScale: read('priceScale', 'at least 1 (prices are divided by it)', (scale) =>
      scale >= 1 ? positive(scale) : undefined,
    ),
    quoteLotSize: read('quoteLotSize', 'greater than 0', positive),
    symbol: read('symbol', 'a symbol', nonBlank),
    exchange: read('exchange', 'an exchange as the files name it', nonBlank),
    where: read('where', 'columns with their values, such as strike=6000,right=C', parseWhere) ?? [],
    keepOffExchange: options.keepOffExchange === true,
    missingSide: read('missingSide', 'empty or unchanged', (meaning) => oneOf(meaning, ['empty', 'unchanged'])),
    tradeTimeShift:
      read('tradeTimeShift', 'at most two days either way', (shift) =>
        Math.abs(shift) <= 172_800 ? shift : undefined,
      ) ?? 0,
    allowImplausible: options.allowImplausible === true,
    tradingHours: read('tradingHours', 'windows that do not overlap, such as 09:30-16:00', parseTradingHours),
    timeZone: read('timeZone', 'an IANA zone, such as America/New_York or UTC', TimeZone.named),
    from: read('from', moment, parseMoment),
    until: read('until', moment, parseMoment),
    maxGapSeconds: read('maxGapSeconds', 'greater than 0', positive) ?? DEFAULT_MAX_GAP_SECONDS,
    decimalMark: read('decimalMark', '"." or ","', (mark) => oneOf(mark, ['.', ','])),
    dateOrder: read('dateOrder', 'dmy, mdy or ymd', (order) => oneOf(order, ['dmy', 'mdy', 'ymd'])),
    encoding: read('encoding', 'an encoding, such as utf-8, utf-16le or windows-1252', knownEncoding),
    maxUnpackedBytes: read('maxUnpackedBytes', 'greater than 0', positive) ?? DEFAULT_MAX_UNPACKED_BYTES,
    maxRows: read('maxRows', 'greater than 0', positive) ?? Number.POSITIVE_INFINITY,
  };
  if (violations.length > 0) throw fieldError(violations);
  return settings;
}

function nonBlank(text: string): string | undefined {
  return text.trim() || undefined;
}

function positive(value: number): number | undefined {
  return Number.isFinite(value) && value > 0 ? value : undefined;
}

function oneOf<const Choice extends string>(text: string, choices: readonly Choice[]): Choice | undefined {
  return choices.find((choice) => choice === text.trim().toLowerCase());
}

function knownEncoding(label: string): string | undefined {
  try {
    return new TextDecoder(label).encoding;
  } catch {
    return undefined;
  }
}

/** A value that a column must hold, or must not. */
interface RowCondition {
  readonly name: string;
  readonly value: string;
  readonly isExcluded: boolean;
}

function parseWhere(text: string): RowCondition[] | undefined {
  const conditions: RowCondition[] = [];
  for (const item of text.split(',')) {
    const [, name, not, value] = /^([^=]*[^=!\s])\s*(!?)=\s*(.*)$/s.exec(item.trim()) ?? [];
    if (name === undefined || (!not && conditions.some((other) => other.name === name && !other.isExcluded)))
      return undefined;
    conditions.push({ name, value, isExcluded: not === '!' });
  }
  return conditions;
}

export function parseTradingHours(text: string): DailyWindow[] | undefined {
  const windows: DailyWindow[] = [];
  for (const part of text.split(',')) {
    const [open, close, ...rest] = part.split(/[-–]/).map(secondsOfDay);
    if (rest.length > 0 || !(open < 86_400 && close <= 86_400)) return undefined;
    windows.push({ open, close: close > open ? close : close + 86_400 });
  }
  windows.sort((a, b) => a.open - b.open);
  const overlap = windows.some(({ close }, i) => close > (windows[i + 1]?.open ?? windows[0].open + 86_400));
  return overlap ? undefined : windows;
}

function secondsOfDay(clock: string): number {
  const match = /^(\d{1,2}):([0-5]\d)(?::([0-5]\d))?$/.exec(clock.trim());
  return match ? Number(match[1]) * 3600 + Number(match[2]) * 60 + Number(match[3] ?? 0) : Number.NaN;
}
