import type { DataSource } from './bytes/source.js';
import type { FileKind } from './bytes/unpack.js';
import { isoDate, type Moment, SECONDS_PER_DAY } from './calendar/dates.js';
import { dataError } from './data-error.js';
import type { MarketData } from './market-data.js';
import { readMarketData } from './read-market-data.js';
import { type ReadOptions, type ReadSettings, resolveReadOptions } from './read-options.js';
import { FileSet, nameDateOf } from './rows/file-set.js';
import { InstrumentFilter } from './rows/instrument-filter.js';
import { countDays, dayStart } from './rows/survey.js';

/** What is needed to read one day. It is plain data, so it can be handed to a task. */
export interface DayFiles {
  /** Such as 2024-01-31. Undefined for the one day of files without dates. */
  readonly date: string | undefined;
  readonly trades: readonly DataSource[];
  readonly quotes: readonly DataSource[];
  /** The caller's options, with `from` and `until` narrowed to the day. */
  readonly options: ReadOptions;
}

/** A date with so few of a kind's rows holds only the stragglers of the day beside it. */
const STRAGGLERS = { rows: 30, share: 0.01 };

type FilesByDay = Map<number, { rows: number; sources: DataSource[] }>;

/**
 * Finds the days that the files hold, oldest first, without keeping any rows. A file may hold several days, and a day
 * may take several files. Days follow the time zone, and begin when trading hours that run past midnight end.
 */
export function groupByDay(
  trades: readonly DataSource[],
  quotes: readonly DataSource[],
  options: ReadOptions = {},
): Promise<DayFiles[]> {
  const group = async (set: FileSet): Promise<DayFiles[]> => {
    const byDay = { trades: await surveyDays(set, 'trades'), quotes: await surveyDays(set, 'quotes') };
    if (!byDay.trades || !byDay.quotes) return [{ date: undefined, trades, quotes, options }];
    const [tradeDays, quoteDays] = [byDay.trades, byDay.quotes];
    const wanted = (days: FilesByDay): number[] => [...days.keys()].filter((day) => isWanted(day, set.settings));
    const checkMatched = (own: FilesByDay, other: FilesByDay, lacking: FileKind): void => {
      const matched = new Set([...own].flatMap(([day, { sources }]) => (other.has(day) ? sources : [])));
      for (const day of wanted(own)) {
        const lone = own.get(day)?.sources.find((source) => !matched.has(source));
        if (lone)
          throw dataError(
            'MISMATCHED_FILES',
            lone.name,
            `is of ${isoDate(day)}, and no file has ${lacking} of that day; add one, or leave this file out`,
          );
      }
    };
    checkMatched(tradeDays, quoteDays, 'quotes');
    checkMatched(quoteDays, tradeDays, 'trades');
    const days = wanted(tradeDays).filter(
      (day) => quoteDays.has(day) && !holdsStragglers(tradeDays, day) && !holdsStragglers(quoteDays, day),
    );
    // Reading files without a day in common says what is wrong with them.
    if (days.length === 0) return [{ date: undefined, trades, quotes, options }];
    return days
      .sort((a, b) => a - b)
      .map((day) => ({
        date: isoDate(day),
        trades: tradeDays.get(day)?.sources ?? [],
        quotes: quoteDays.get(day)?.sources ?? [],
        options: { ...options, ...boundsOf(day, options, set.settings) },
      }));
  };
  return FileSet.using({ trades, quotes }, resolveReadOptions(options), group, true);
}

/** Reads one day, or several consecutive days as one stretch. */
export function readDays(days: readonly DayFiles[], onProgress?: (fraction: number) => void): Promise<MarketData> {
  const sourcesOf = (kind: FileKind): DataSource[] => {
    const all = days.flatMap((day) => day[kind]);
    return [...new Map(all.map((source) => ['path' in source ? source.path : source.bytes, source])).values()];
  };
  const options = { ...days[0]?.options, until: days.at(-1)?.options.until };
  return readMarketData(sourcesOf('trades'), sourcesOf('quotes'), options, onProgress);
}

/** Undefined when the files have no dates. */
async function surveyDays(set: FileSet, kind: FileKind): Promise<FilesByDay | undefined> {
  const byDay: FilesByDay = new Map();
  const filter = new InstrumentFilter(set.settings);
  for await (const [layout, source] of set.layouts(kind)) {
    const time = set.timeSettings(layout);
    const date = layout.columns.time === undefined ? nameDateOf(layout) : time.date;
    const isOneDay = layout.columns.time === undefined || (date !== undefined && dayStart(0, set.settings) === 0);
    const named = date === undefined ? undefined : new Map([[date, Number.POSITIVE_INFINITY]]);
    // Quotes may hold other instruments beside that of the trades, which reading sorts out.
    const days = isOneDay ? named : await countDays(layout, set.settings, time, kind === 'trades' ? filter : undefined);
    if (days === undefined) return undefined;
    for (const [day, rows] of days) {
      const entry = byDay.get(day) ?? { rows: 0, sources: [] };
      byDay.set(day, { rows: entry.rows + rows, sources: [...entry.sources, source] });
    }
  }
  if (kind === 'trades') filter.checkFound(set.sources.trades[0].name);
  return byDay;
}

function holdsStragglers(days: FilesByDay, day: number): boolean {
  const rowsOn = (other: number): number => days.get(other)?.rows ?? 0;
  const beside = Math.max(rowsOn(day - SECONDS_PER_DAY), rowsOn(day + SECONDS_PER_DAY));
  return rowsOn(day) < Math.min(STRAGGLERS.rows, STRAGGLERS.share * beside);
}

/** The seconds that the zone's clocks show at a moment. */
function onLocalClock({ seconds, offset }: Moment, { timeZone }: ReadSettings): number {
  return offset === undefined ? seconds : seconds - offset + (timeZone?.offsetAt(seconds - offset) ?? 0);
}

function isWanted(day: number, settings: ReadSettings): boolean {
  const { from, until } = settings;
  const start = dayStart(day, settings);
  return (
    !(from && onLocalClock(from, settings) >= start + SECONDS_PER_DAY) &&
    !(until && onLocalClock(until, settings) <= start)
  );
}

function boundsOf(day: number, options: ReadOptions, settings: ReadSettings): ReadOptions {
  const { from, until } = settings;
  const start = dayStart(day, settings);
  const end = start + SECONDS_PER_DAY;
  const text = (seconds: number): string => new Date(seconds * 1000).toISOString().slice(0, 19);
  return {
    from: from && onLocalClock(from, settings) > start ? options.from : text(start),
    until: until && onLocalClock(until, settings) < end ? options.until : text(end),
  };
}
