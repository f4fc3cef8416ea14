import { SECONDS_PER_DAY } from '../calendar/dates.js';
import type { TimeReader, TimeSettings } from '../cells/time-reader.js';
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

/** Counts rows by the midnight of their day. */
export class DayCounter {
  private readonly days = new Map<number, { rows: number }>();
  private second = Number.NaN;
  private today = { rows: 0 };
  private isDated = false;

  constructor(private readonly settings: ReadSettings) {}

  /** Counts the row whose time has just been read. */
  count({ seconds, kind }: TimeReader): void {
    if (seconds !== this.second) {
      const local = seconds + (kind === 'utc' ? (this.settings.timeZone?.offsetAt(seconds) ?? 0) : 0);
      const day = Math.floor((local - dayStart(0, this.settings)) / SECONDS_PER_DAY) * SECONDS_PER_DAY;
      this.second = seconds;
      this.isDated = kind !== 'undated';
      this.today = this.days.get(day) ?? { rows: 0 };
      this.days.set(day, this.today);
    }
    this.today.rows++;
  }

  /** Undefined when the rows have no dates. */
  rowsByDay(): Map<number, number> | undefined {
    if (!this.isDated && this.days.size > 0) return undefined;
    return new Map([...this.days].map(([day, { rows }]) => [day, rows]));
  }
}

/** Counts a file's rows by day, and keeps none. */
export async function countDays(
  layout: Layout,
  settings: ReadSettings,
  time: TimeSettings,
  filter = EVERY_ROW,
): Promise<Map<number, number> | undefined> {
  const file = new FileReader(layout, settings, time, {
    ledger: new Ledger(),
    timeline: new Timeline(),
    filter,
    onProgress: () => {},
  });
  const { times } = file;
  if (times === undefined) return undefined;
  const days = new DayCounter(settings);
  await file.readRows((row) => {
    times.read(row);
    days.count(times);
    return undefined;
  });
  return days.rowsByDay();
}
