import { fieldError } from '../../errors.js';
import {
  type DateOrder,
  dateReadings,
  type Moment,
  parseMoment,
  parseOffset,
  SECONDS_PER_DAY,
} from '../../research/market-data/calendar/dates.js';
import { shown, UnreadableRow } from '../../research/market-data/data-error.js';
import type { ReadSettings } from '../../research/market-data/read-options.js';

export const DAYS_PER_YEAR = 365;
/** A spreadsheet saves a date that has lost its format as a count of days. */
const SERIAL_OF_1970 = 25_569;
const DATE_AND_CLOCK = /^(.*?)(?:(?:[T\s]+|,\s*)(\d{1,2}):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?\s*([ap]m)?\s*(.*))?$/i;

export interface ExpiryOptions {
  /** An ISO time. Default: now. */
  readonly asOf?: string;
  /** The time of day of an expiry that is only a date. */
  readonly expiryTime?: string;
}

/** Turns a file's expiry dates into years from now. */
export class ExpiryReader {
  /** The user gave a flag that only dates use. */
  readonly isAskedFor: boolean;
  private readonly settings: ReadSettings;
  private readonly now: number;
  private readonly timeOfDay: number | undefined;
  private readonly orders: readonly DateOrder[];

  /** `samples` are some of the column's cells, which may show whether the day or the month comes first. */
  constructor({ asOf, expiryTime }: ExpiryOptions, settings: ReadSettings, samples: readonly string[]) {
    this.settings = settings;
    this.isAskedFor = asOf !== undefined || expiryTime !== undefined;
    const moment = asOf === undefined ? { seconds: Date.now() / 1000, offset: 0 } : parseMoment(asOf);
    this.now = (moment && this.inUtc(moment)) ?? refuse('--as-of', 'an ISO time, such as 2025-03-03T14:30:00Z', asOf);
    if (expiryTime !== undefined) {
      const clock =
        /^([01]?\d|2[0-3]):([0-5]\d)$/.exec(expiryTime) ?? refuse('--expiry-time', 'such as 16:00', expiryTime);
      this.timeOfDay = Number(clock[1]) * 3600 + Number(clock[2]) * 60;
    }
    const readings = samples.map((text) => dateReadings(partsOf(text)[0])).filter(({ size }) => size > 0);
    const orders: DateOrder[] = settings.dateOrder ? [settings.dateOrder] : ['ymd', 'dmy', 'mdy'];
    this.orders = orders.filter((order) => settings.dateOrder || readings.every((reading) => reading.has(order)));
  }

  years(text: string): number {
    const [date, hour, minute, second = '0', half, zone] = partsOf(text);
    const offset = zone ? parseOffset(zone) : undefined;
    if (Number(hour) > (half ? 12 : 23) || (zone && offset === undefined))
      throw unreadable(text, 'has an unknown time');
    const hours = half ? (Number(hour) % 12) + (half.toLowerCase() === 'pm' ? 12 : 0) : Number(hour);
    const written = hours * 3600 + Number(minute) * 60 + Number(second);
    const midnight = this.midnightOf(date, text);
    // Spreadsheets write midnight after a date that has no time.
    const clock = written || (this.timeOfDay ?? (offset === undefined ? undefined : 0));
    if (clock === undefined) {
      throw unreadable(text, 'has no time of day; give --expiry-time, such as 16:00, and --time-zone unless it is UTC');
    }
    const utc = this.inUtc({ seconds: midnight + clock, offset: written || !this.timeOfDay ? offset : undefined });
    if (utc === undefined) throw unreadable(text, 'falls in a change of the clocks');
    return (utc - this.now) / (DAYS_PER_YEAR * SECONDS_PER_DAY);
  }

  private midnightOf(date: string, text: string): number {
    if (/^[3-7]\d{4}$/.test(date)) return (Number(date) - SERIAL_OF_1970) * SECONDS_PER_DAY;
    const readings = dateReadings(date);
    if (readings.size === 0) throw unreadable(text, 'is not a date, such as 2025-03-28 or 28MAR25');
    // Exchanges and spreadsheets both put the day before a month's name.
    if (/[a-z]/i.test(date) && !this.settings.dateOrder && readings.size > 1) readings.delete('ymd');
    const fitting = readings.size === 1 ? readings.values() : this.orders.flatMap((order) => readings.get(order) ?? []);
    const [midnight, ...others] = new Set(fitting);
    if (midnight !== undefined && others.length === 0) return midnight;
    throw unreadable(text, 'may be read in several ways; set --date-order to dmy, mdy or ymd');
  }

  private inUtc({ seconds, offset }: Moment): number | undefined {
    const { timeZone } = this.settings;
    const ahead = offset ?? (timeZone === undefined ? 0 : timeZone.offsetOfLocal(seconds));
    return ahead === undefined ? undefined : seconds - ahead;
  }
}

function partsOf(text: string): string[] {
  return DATE_AND_CLOCK.exec(text)?.slice(1) ?? [text];
}

function unreadable(text: string, problem: string): UnreadableRow {
  return new UnreadableRow(`the expiry ${shown(text)} ${problem}`);
}

function refuse(flag: string, expected: string, got = ''): never {
  throw fieldError([{ field: flag, description: `must be ${expected}, got ${shown(got)}` }]);
}
