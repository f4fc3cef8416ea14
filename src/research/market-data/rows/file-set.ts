import type { DataSource } from '../bytes/source.js';
import type { FileKind } from '../bytes/unpack.js';
import { dateInName } from '../calendar/dates.js';
import { TimeZone } from '../calendar/time-zone.js';
import { openTable, plainName } from '../cells/table.js';
import { clockKindOf, type TimeSettings } from '../cells/time-reader.js';
import { dataError, optionName, shown } from '../data-error.js';
import { isColumnName } from '../layouts/column-names.js';
import { findLayoutOf, type Layout } from '../layouts/layout.js';
import type { Vendor } from '../layouts/vendors.js';
import { parseTradingHours, type ReadSettings } from '../read-options.js';
import { whereColumn } from './instrument-filter.js';

export type Sources = Readonly<Record<FileKind, readonly DataSource[]>>;

export async function openLayout(
  source: DataSource,
  kind: FileKind,
  settings: ReadSettings,
  vendorOfTrades?: Vendor,
): Promise<Layout> {
  const table = await openTable(source, kind, settings, isColumnName);
  try {
    return findLayoutOf(kind, table, settings, vendorOfTrades);
  } catch (error) {
    await table.close();
    throw error;
  }
}

/**
 * The files of one reading. The first of each kind are opened together, since they decide what holds for all: the
 * zone, the trading hours, and whether dates come from the files' names. The others are opened one at a time.
 */
export class FileSet {
  /** The user's settings, with the layout's zone and hours where they set none. */
  readonly settings: ReadSettings;
  private readonly usesLayoutZones: boolean;
  private readonly usesNameDates: boolean;

  private constructor(
    readonly sources: Sources,
    readonly first: Readonly<Record<FileKind, Layout>>,
    private readonly given: ReadSettings,
    prefersDates: boolean,
  ) {
    const layouts = [first.trades, first.quotes];
    checkOptionsApply(layouts, given);
    const timed = layouts.filter(({ columns }) => columns.time !== undefined);
    const undated = timed.filter((layout) => clockKindOf(layout, given) === 'undated');
    const needsDates =
      prefersDates ||
      sources.trades.length + sources.quotes.length > 2 ||
      undated.length < timed.length ||
      (given.from ?? given.until) !== undefined ||
      undated.some(({ vendor }) => vendor?.isDatedByName);
    this.usesNameDates = needsDates && undated.every((layout) => nameDateOf(layout) !== undefined);
    // Where one file's zone is unknown, both are taken to be on one clock.
    this.usesLayoutZones =
      given.timeZone !== undefined || timed.every((layout) => zoneOf(layout) || clockKindOf(layout, given) === 'utc');
    const zone = this.usesLayoutZones ? timed.map(zoneOf).find(Boolean) : undefined;
    const hours = first.trades.vendor?.tradingHours;
    this.settings = {
      ...given,
      timeZone: given.timeZone ?? zone,
      tradingHours: given.tradingHours ?? (hours === undefined ? undefined : parseTradingHours(hours)),
    };
  }

  /** Opens the files for as long as `use` runs. With `prefersDates`, even a single day takes its date from the names. */
  static async using<Result>(
    sources: Sources,
    settings: ReadSettings,
    use: (files: FileSet) => Promise<Result>,
    prefersDates = false,
  ): Promise<Result> {
    const ordered = { trades: inOrder(sources.trades, 'trades'), quotes: inOrder(sources.quotes, 'quotes') };
    const trades = await openLayout(ordered.trades[0], 'trades', settings);
    try {
      const quotes = await openLayout(ordered.quotes[0], 'quotes', settings, trades.vendor);
      try {
        return await use(new FileSet(ordered, { trades, quotes }, settings, prefersDates));
      } finally {
        await quotes.table.close();
      }
    } finally {
      await trades.table.close();
    }
  }

  /** Opens each file of one kind in turn. Call it once for a kind. */
  async *layouts(kind: FileKind): AsyncGenerator<[Layout, DataSource]> {
    for (const [index, source] of this.sources[kind].entries()) {
      const layout =
        index === 0 ? this.first[kind] : await openLayout(source, kind, this.given, this.first.trades.vendor);
      try {
        yield [layout, source];
      } finally {
        await layout.table.close();
      }
    }
  }

  /** How one file's times are placed. A zone in the column's name comes before the user's, and a vendor's after it. */
  timeSettings(layout: Layout): TimeSettings {
    const { given } = this;
    const timeZone = this.usesLayoutZones ? (zoneInName(layout) ?? given.timeZone ?? zoneOf(layout)) : undefined;
    const isUndated = layout.columns.time === undefined || clockKindOf(layout, given) === 'undated';
    const date = this.usesNameDates && isUndated ? nameDateOf(layout) : undefined;
    if (
      isUndated &&
      date === undefined &&
      layout.columns.time !== undefined &&
      this.sources[layout.table.kind].length > 1
    ) {
      const problem =
        'has no dates, so it cannot be joined to the others; put one in each name, as in trades-2024-01-31.csv';
      throw dataError('AMBIGUOUS_DATA', layout.table.name, problem);
    }
    return { timeUnit: given.timeUnit, dateOrder: given.dateOrder, timeZone, date };
  }

  /** Whether the same files were given as trades and as quotes. */
  get holdsBothInOne(): boolean {
    const { trades, quotes } = this.sources;
    const isSameEntry = this.first.trades.table.position.entry === this.first.quotes.table.position.entry;
    return isSameEntry && trades.length === quotes.length && trades.every((source, i) => isSameFile(source, quotes[i]));
  }
}

function isSameFile(one: DataSource, other: DataSource): boolean {
  if ('path' in one) return 'path' in other && one.path === other.path;
  return 'bytes' in other && Buffer.compare(one.bytes, other.bytes) === 0;
}

/** By the dates in their names and then by name, so that rows arrive nearly in time order. */
function inOrder(sources: readonly DataSource[], kind: FileKind): DataSource[] {
  if (sources.length === 0) throw dataError('NO_USABLE_ROWS', kind, 'no file was given');
  const dated = sources.map((source) => ({ source, date: dateInName(source.name) ?? 0 }));
  dated.sort((a, b) => a.date - b.date || a.source.name.localeCompare(b.source.name, 'en', { numeric: true }));
  const ordered = dated.map(({ source }) => source);
  const twice = ordered.find((source, i) => i > 0 && isSameFile(source, ordered[i - 1]));
  if (twice) throw dataError('AMBIGUOUS_DATA', twice.name, `is given twice as ${kind}`);
  return ordered;
}

export function nameDateOf({ table }: Layout): number | undefined {
  return dateInName(table.position.entry ?? '') ?? dateInName(table.name);
}

function zoneInName({ names, columns }: Layout): TimeZone | undefined {
  return /^(utc|gmt)|(utc|gmt|timeg)$/.test(plainName(names[columns.time ?? -1] ?? ''))
    ? TimeZone.named('UTC')
    : undefined;
}

export function zoneOf(layout: Layout): TimeZone | undefined {
  const name = layout.vendor?.timeZone;
  return zoneInName(layout) ?? (name === undefined ? undefined : TimeZone.named(name));
}

/** An option that picks rows must not pass unheeded for want of its column. */
function checkOptionsApply(layouts: readonly Layout[], { exchange, where }: ReadSettings): void {
  const { name } = layouts[1].table;
  if (exchange && layouts.every(({ columns }) => (columns.exchange ?? columns.venue) === undefined)) {
    throw dataError(
      'MISSING_COLUMN',
      name,
      `${optionName('exchange')} is set, but neither file has an exchange column`,
    );
  }
  for (const { name: column } of where) {
    if (layouts.some((layout) => whereColumn(layout, column) !== undefined)) continue;
    throw dataError(
      'MISSING_COLUMN',
      name,
      `${optionName('where')} names the column ${shown(column)}, which neither file has`,
    );
  }
}
