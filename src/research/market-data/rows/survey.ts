import { SECONDS_PER_DAY } from '../calendar/dates.js';
import type { TimeSettings } from '../cells/time-reader.js';
import type { Layout } from '../layouts/layout.js';
import type { ReadSettings } from '../read-options.js';
import { FileReader } from './file-reader.js';
import type { RowFilter } from './instrument-filter.js';
import { Ledger } from './ledger.js';
import { Timeline } from './timeline.js';

const EVERY_ROW: RowFilter = { open: () => {}, check: () => undefined };

/** When a day begins on the local clock: at its midnight, or on the day before when its trading hours begin then. */
export function dayStart(midnight: number, { tradingHours = [] }: ReadSettings): number {
  const overnight = tradingHours.find(({ close }) => close > SECONDS_PER_DAY);
  return overnight ? midnight + overnight.open - SECONDS_PER_DAY : midnight;
}

/** Counts a file's rows by the midnight of their day, and keeps none. Undefined when they have no dates. */
export async function countDays(
  layout: Layout,
  settings: ReadSettings,
  time: TimeSettings,
  filter: RowFilter = EVERY_ROW,
  ledger = new Ledger(),
): Promise<Map<number, number> | undefined> {
  const file = new FileReader(layout, settings, time, {
    ledger,
    timeline: new Timeline(),
    filter,
    onProgress: () => {},
  });
  const { times } = file;
  const shift = dayStart(0, settings);
  const days = new Map<number, { rows: number }>();
  let second = Number.NaN;
  let today = { rows: 0 };
  await file.readRows((row) => {
    times?.read(row);
    if (times !== undefined && times.seconds !== second) {
      second = times.seconds;
      const local = second + (times.kind === 'utc' ? (settings.timeZone?.offsetAt(second) ?? 0) : 0);
      const day = Math.floor((local - shift) / SECONDS_PER_DAY) * SECONDS_PER_DAY;
      today = days.get(day) ?? { rows: 0 };
      days.set(day, today);
    }
    today.rows++;
    return undefined;
  });
  if (times === undefined || times.kind === 'undated') return undefined;
  return new Map([...days].map(([day, { rows }]) => [day, rows]));
}
