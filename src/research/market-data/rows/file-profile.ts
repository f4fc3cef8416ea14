import { VolquoteError } from '../../../errors.js';
import type { DataSource } from '../bytes/source.js';
import type { FileKind } from '../bytes/unpack.js';
import { isoDate } from '../calendar/dates.js';
import { CellCache } from '../cells/cell-cache.js';
import type { RowScanner } from '../cells/row-scanner.js';
import type { TimeSettings } from '../cells/time-reader.js';
import { columnLabel, type Layout } from '../layouts/layout.js';
import { VENDORS } from '../layouts/vendors.js';
import type { LeftOutRows } from '../market-data.js';
import type { ReadSettings } from '../read-options.js';
import { FileReader } from './file-reader.js';
import { nameDateOf, openLayout, zoneOf } from './file-set.js';
import { CONTRACT_ROLES, InstrumentFilter, type RowFilter } from './instrument-filter.js';
import { Ledger } from './ledger.js';
import { newQuoteRows, readQuotes } from './read-quotes.js';
import { newTradeRows, readTrades } from './read-trades.js';
import { DayCounter } from './survey.js';
import { NANOSECONDS_PER_SECOND, Timeline } from './timeline.js';

/** A book, or a print. A side that the row does not give is absent. */
export interface MarketEvent {
  readonly time: string;
  readonly bid?: number;
  readonly bidSize?: number;
  readonly ask?: number;
  readonly askSize?: number;
  readonly price?: number;
  readonly size?: number;
  /** The aggressor: 1 for a buyer, −1 for a seller, 0 when the file does not say. */
  readonly side?: number;
}

/** How one file is read by itself, as trades or as quotes. */
export interface FileProfile {
  readonly name: string;
  readonly kind: FileKind;
  /** The vendor, when the layout is a known one. */
  readonly layout: string | undefined;
  /** For each role, its column's name or number. */
  readonly columns: Record<string, string>;
  readonly ignoredColumns: string[];
  /** The units, and what else the reader worked out. */
  readonly notes: string[];
  readonly rowsRead: number;
  /** False when only the first rows were read. */
  readonly isWhole: boolean;
  /** The most frequent first. */
  readonly instruments: { name: string; rows: number }[];
  readonly days: { date: string; rows: number }[];
  readonly leftOut: LeftOutRows[];
  readonly firstEvents: MarketEvent[];
  readonly refusal: { reason: string; message: string } | undefined;
}

const MOST_INSTRUMENTS = 10_000;
const SHOWN_EVENTS = 5;

/** Counts every row by instrument and day, and then lets the usual filter decide, except that it never stops the reading. */
class Census implements RowFilter {
  readonly instruments = new Map<string, number>();
  readonly days: DayCounter;
  refusal: VolquoteError | undefined;
  private columns: number[] = [];
  private readonly words = new CellCache((text) => text);

  constructor(
    readonly filter: InstrumentFilter,
    settings: ReadSettings,
  ) {
    this.days = new DayCounter(settings);
  }

  open(layout: Layout): void {
    this.filter.open(layout);
    this.columns = (['symbol', 'symbolSuffix', ...CONTRACT_ROLES] as const).flatMap(
      (role) => layout.columns[role] ?? [],
    );
  }

  check(...[row, times]: Parameters<RowFilter['check']>): ReturnType<RowFilter['check']> {
    times?.read(row);
    if (times) this.days.count(times);
    this.countInstrument(row);
    try {
      return this.refusal ? 'other_symbol' : this.filter.check(row, times);
    } catch (error) {
      if (!(error instanceof VolquoteError)) throw error;
      this.refusal = error;
      return 'other_symbol';
    }
  }

  private countInstrument(row: RowScanner): void {
    let name = '';
    for (const column of this.columns)
      name = name ? `${name} ${this.words.ofCell(row, column)}` : this.words.ofCell(row, column);
    const rows = this.instruments.get(name) ?? 0;
    if (name !== '' && (rows > 0 || this.instruments.size < MOST_INSTRUMENTS)) this.instruments.set(name, rows + 1);
  }
}

/** Throws when the file cannot be read as this kind at all. What would stop the reading later is its `refusal`. */
export async function profileFile(
  source: DataSource,
  kind: FileKind,
  given: ReadSettings,
  layoutOfTrades: string | undefined,
): Promise<FileProfile> {
  const layout = await openLayout(
    source,
    kind,
    given,
    VENDORS.find(({ name }) => name === layoutOfTrades),
  );
  try {
    const settings = { ...given, timeZone: given.timeZone ?? zoneOf(layout) };
    const date = layout.vendor?.isDatedByName ? nameDateOf(layout) : undefined;
    return await readProfile(layout, settings, { ...settings, date });
  } finally {
    await layout.table.close();
  }
}

async function readProfile(layout: Layout, settings: ReadSettings, time: TimeSettings): Promise<FileProfile> {
  const { table, names, columns } = layout;
  const [ledger, timeline] = [new Ledger(), new Timeline()];
  const census = new Census(new InstrumentFilter(settings), settings);
  // Only the lining up of both kinds can place `from` and `until`.
  const file = new FileReader(layout, { ...settings, from: undefined, until: undefined }, time, {
    ledger,
    timeline,
    filter: census,
    onProgress: () => {},
  });
  const trades = newTradeRows(table.position, columns.tradeId !== undefined);
  const quotes = newQuoteRows(table.position);
  try {
    if (table.kind === 'trades') await readTrades(file, trades, undefined);
    else if (columns.time === undefined) await file.readRows(() => undefined);
    else await readQuotes(file, quotes, undefined, []);
    census.filter.checkFound(table.name);
  } catch (error) {
    if (!(error instanceof VolquoteError)) throw error;
    census.refusal ??= error;
  }

  const timeOf = (at: number): string => {
    const microseconds = Math.floor((at - Math.floor(at / NANOSECONDS_PER_SECOND) * NANOSECONDS_PER_SECOND) / 1000);
    return timeline.describe(at).replace(/Z?$/, `.${String(microseconds).padStart(6, '0')}$&`);
  };
  const first = (length: number): number[] => [...Array(Math.min(length, SHOWN_EVENTS)).keys()];
  const [printed, quoted] = [trades.columns, quotes.columns];
  const used = Object.entries(columns).filter(([, column]) => column !== undefined);
  const { rowsRead, leftOut, notes } = ledger.summary(0);
  const { refusal } = census;
  return {
    name: table.name,
    kind: table.kind,
    layout: layout.vendor?.name,
    columns: Object.fromEntries(
      used.map(([role, column]) => [role, table.header ? columnLabel(layout, column) : String(column + 1)]),
    ),
    ignoredColumns: names.filter((_, column) => table.header && used.every(([, other]) => other !== column)),
    notes: notes.filter((note) => !/^(Columns:|The layout is)/.test(note)),
    rowsRead,
    isWhole: rowsRead < (settings.firstRows ?? Number.POSITIVE_INFINITY),
    instruments: [...census.instruments].map(([name, rows]) => ({ name, rows })).sort((a, b) => b.rows - a.rows),
    days: [...(census.days.rowsByDay() ?? [])]
      .sort((a, b) => a[0] - b[0])
      .map(([day, rows]) => ({ date: isoDate(day), rows })),
    leftOut: refusal ? [] : leftOut,
    firstEvents: [
      ...first(trades.length).map((i) => ({
        time: timeOf(printed.time[i]),
        price: printed.price[i],
        size: printed.size[i],
        side: printed.side[i],
      })),
      ...first(quotes.length).map((i) => ({
        time: timeOf(quoted.time[i]),
        ...(quoted.bid[i] > 0 && { bid: quoted.bid[i], bidSize: quoted.bidSize[i] }),
        ...(quoted.ask[i] > 0 && { ask: quoted.ask[i], askSize: quoted.askSize[i] }),
      })),
    ],
    refusal: refusal && { reason: refusal.reason, message: refusal.message },
  };
}
