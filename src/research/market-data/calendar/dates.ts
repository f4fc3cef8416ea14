export type DateOrder = 'dmy' | 'mdy' | 'ymd';

/** A time that an option names. */
export interface Moment {
  /** Seconds since 1970 on the clock as written. */
  readonly seconds: number;
  /** Seconds ahead of UTC, when it names a zone. */
  readonly offset: number | undefined;
}

export const SECONDS_PER_DAY = 86_400;

const MONTHS = ['jan', 'feb', 'mar', 'apr', 'may', 'jun', 'jul', 'aug', 'sep', 'oct', 'nov', 'dec'];
const WEEKDAY = /^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\W+/;
const ORDERS: readonly DateOrder[] = ['ymd', 'dmy', 'mdy'];

/** Every way to read a date, as seconds since 1970 at its midnight, by the order of its parts. */
export function dateReadings(text: string): Map<DateOrder, number> {
  const date = text.trim().toLowerCase().replace(WEEKDAY, '');
  const parts = /^(\d{4})(\d\d)(\d\d)$/.exec(date)?.slice(1) ?? date.match(/\d+|[a-z]+/g) ?? [];
  const readings = new Map<DateOrder, number>();
  if (parts.length !== 3) return readings;
  // Dates with dots are never written month first.
  const orders = /^\d+\.\d+\.\d+$/.test(date) ? ORDERS.filter((order) => order !== 'mdy') : ORDERS;
  for (const order of orders) {
    const [year, month, day] = [...'ymd'].map((part) => parts[order.indexOf(part)]);
    const seconds = midnightOf(year, month, day);
    if (seconds !== undefined) readings.set(order, seconds);
  }
  return readings;
}

function midnightOf(yearText: string, monthText: string, dayText: string): number | undefined {
  if (!/^(\d\d|19\d\d|2\d\d\d)$/.test(yearText) || dayText.length > 2) return undefined;
  // Two-digit years turn at 69, as in POSIX.
  const century = yearText.length === 4 ? 0 : Number(yearText) < 69 ? 2000 : 1900;
  const month = /\d/.test(monthText) ? Number(monthText) - 1 : MONTHS.indexOf(monthText.slice(0, 3));
  const date = new Date(Date.UTC(century + Number(yearText), month, Number(dayText)));
  return date.getUTCMonth() === month && date.getUTCDate() === Number(dayText) ? date.getTime() / 1000 : undefined;
}

/** Seconds ahead of UTC for `Z`, `UTC`, `+01:00` or `-0500`. */
export function parseOffset(text: string): number | undefined {
  const match = /^(?:z|utc|gmt|(?:utc|gmt)?([+-])([01]?\d)(?::?([0-5]\d))?(?: ?utc)?)$/i.exec(text);
  if (!match) return undefined;
  return (match[1] === '-' ? -1 : 1) * (Number(match[2] ?? 0) * 3600 + Number(match[3] ?? 0) * 60);
}

/** Reads an ISO date with an optional time and zone. */
export function parseMoment(text: string): Moment | undefined {
  const match = /^(\d{4})-(\d\d)-(\d\d)(?:[T ]([01]\d|2[0-3]):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?(.*))?$/i.exec(
    text.trim(),
  );
  if (!match) return undefined;
  const [, year, month, day, hour = 0, minute = 0, second = 0, zone] = match;
  const midnight = midnightOf(year, month, day);
  const offset = zone ? parseOffset(zone) : undefined;
  if (midnight === undefined || (zone && offset === undefined)) return undefined;
  return { seconds: midnight + Number(hour) * 3600 + Number(minute) * 60 + Number(second), offset };
}

/** The midnight of the one date in a file's name, or else in the nearest folder's. */
export function dateInName(path: string): number | undefined {
  for (const name of path.split(/[/\\]/).reverse()) {
    const found = [...name.matchAll(/(?<!\d)((?:19|20)\d\d)([-_.]?)(\d\d)\2(\d\d)(?!\d)/g)];
    const dates = new Set(found.flatMap(([, year, , month, day]) => midnightOf(year, month, day) ?? []));
    if (dates.size > 0) return dates.size === 1 ? [...dates][0] : undefined;
  }
  return undefined;
}

export function isoDate(seconds: number): string {
  return new Date(seconds * 1000).toISOString().slice(0, 10);
}
