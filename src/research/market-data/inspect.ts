import { VolquoteError } from '../../errors.js';
import type { DataSource } from './bytes/source.js';
import type { FileKind } from './bytes/unpack.js';
import type { MarketData } from './market-data.js';
import { readSources } from './read-market-data.js';
import { type ReadOptions, type ReadSettings, resolveReadOptions } from './read-options.js';
import { type FileProfile, type MarketEvent, profileFile } from './rows/file-profile.js';
import { type DataSummary, summarise } from './summary.js';

/** A file, and what it is to be read as. Without a kind, its columns decide. */
export interface InspectedSource {
  readonly source: DataSource;
  readonly kind?: FileKind;
}

export interface Problem {
  readonly reason: string;
  readonly message: string;
}

/** How files would be read. */
export interface Inspection {
  /** One for each file that can be read, and two for one that holds both trades and quotes. */
  readonly files: FileProfile[];
  /** Files that can be read neither as trades nor as quotes. */
  readonly unreadable: Problem[];
  /** What remains when the trades and quotes are lined up and cleaned, if both were given. */
  readonly together: DataSummary | undefined;
  readonly firstEvents: MarketEvent[];
  /** Why a calibration or a backtest would stop. */
  readonly refusal: Problem | undefined;
}

/** Shared among the files, so that many take no longer than two. */
const ROWS_IN_ALL = 2_000_000;
const FEWEST_ROWS_EACH = 5000;
const SHOWN_EVENTS = 5;

export async function inspectFiles(
  files: readonly InspectedSource[],
  options: ReadOptions,
  rowsEach?: number,
): Promise<Inspection> {
  const firstRows = rowsEach ?? Math.max(FEWEST_ROWS_EACH, Math.floor(ROWS_IN_ALL / Math.max(2, files.length)));
  const settings: ReadSettings = { ...resolveReadOptions(options), firstRows };
  const profiles: FileProfile[] = [];
  const sources: Record<FileKind, DataSource[]> = { trades: [], quotes: [] };
  const faults = new Map<InspectedSource, VolquoteError[]>();
  // Trades come first, because a LOBSTER order book is known only by its messages.
  for (const kind of ['trades', 'quotes'] as const) {
    for (const file of files.filter((one) => (one.kind ?? kind) === kind)) {
      const profile = await orFault(
        profileFile(file.source, kind, settings, profiles[0]?.kind === 'trades' ? profiles[0].layout : undefined),
      );
      if (profile instanceof VolquoteError) {
        faults.set(file, [...(faults.get(file) ?? []), profile]);
      } else {
        profiles.push(profile);
        sources[kind].push(file.source);
      }
    }
  }
  const unreadable = [...faults].filter(([{ kind }, errors]) => errors.length === (kind ? 1 : 2));
  const inspection = { files: profiles, unreadable: unreadable.flatMap(([, errors]) => mostTelling(errors)) };
  const data =
    sources.trades.length > 0 && sources.quotes.length > 0
      ? await orFault(readSources(sources, settings, () => {}))
      : undefined;
  if (data === undefined || data instanceof VolquoteError) {
    const firstOf = (kind: FileKind): MarketEvent[] =>
      profiles.find((profile) => profile.kind === kind)?.firstEvents ?? [];
    const refusal = data ? problemOf(data) : profiles.find((profile) => profile.refusal)?.refusal;
    return { ...inspection, together: undefined, firstEvents: [...firstOf('quotes'), ...firstOf('trades')], refusal };
  }
  return { ...inspection, together: summarise(data), firstEvents: firstEventsOf(data), refusal: undefined };
}

async function orFault<Result>(work: Promise<Result>): Promise<Result | VolquoteError> {
  try {
    return await work;
  } catch (error) {
    if (error instanceof VolquoteError) return error;
    throw error;
  }
}

function problemOf({ reason, message }: VolquoteError): Problem {
  return { reason, message };
}

/** A missing column says only that the file is not of that kind, if the other kind failed for more. */
function mostTelling(errors: readonly VolquoteError[]): Problem[] {
  const other = errors.find(({ reason }) => reason !== 'MISSING_COLUMN');
  return (other ? [other] : errors).map(problemOf);
}

/** The first books and the first prints, in the order in which they are replayed. */
function firstEventsOf({ origin, trades, quotes }: MarketData): MarketEvent[] {
  const isUndated = origin === 'midnight';
  const start = isUndated ? 0 : Date.parse(`${origin.slice(0, 19)}Z`);
  const timeOf = (seconds: number): string => {
    const microseconds = Math.round(seconds * 1e6);
    const iso = new Date(start + 1000 * Math.floor(microseconds / 1e6)).toISOString();
    return `${iso.slice(isUndated ? 11 : 0, 19)}.${String(microseconds % 1e6).padStart(6, '0')}${origin.endsWith('Z') ? 'Z' : ''}`;
  };
  const prints = [...trades.book.subarray(0, SHOWN_EVENTS)];
  const books = [...new Set([...quotes.time.subarray(0, SHOWN_EVENTS).keys(), ...prints])].sort((a, b) => a - b);
  return books.flatMap((book) => [
    {
      time: timeOf(quotes.time[book]),
      bid: quotes.bid[book],
      bidSize: quotes.bidSize[book],
      ask: quotes.ask[book],
      askSize: quotes.askSize[book],
    },
    ...prints.flatMap((met, i) =>
      met === book
        ? [{ time: timeOf(trades.time[i]), price: trades.price[i], size: trades.size[i], side: trades.side[i] }]
        : [],
    ),
  ]);
}
