import type { DataSource } from './bytes/source.js';
import { arrangeRows, type EventOrder } from './cleaning/arrange.js';
import { FULL_COVERAGE, findCoverage } from './cleaning/coverage.js';
import { checkLabels, checkPrints, checkRows } from './cleaning/one-market.js';
import { PeriodBuilder } from './cleaning/period-builder.js';
import {
  checkBooks,
  checkTradesAgainstBooks,
  describeQuietHours,
  describeStaleBooks,
} from './cleaning/plausibility.js';
import { Schedule } from './cleaning/schedule.js';
import { looksLikeUsStock, marksOffExchange } from './cleaning/us-stocks.js';
import type { MarketData } from './market-data.js';
import { type ReadOptions, type ReadSettings, resolveReadOptions } from './read-options.js';
import { FileSet, type Sources } from './rows/file-set.js';
import { noUsableRows, type ReadFiles, readFiles } from './rows/read-files.js';
import { NANOSECONDS_PER_SECOND } from './rows/timeline.js';

/**
 * Reads, cleans and lines up one instrument's trades and top-of-book quotes. Several files of a kind are joined. An
 * exception thrown by `onProgress` stops the reading and is passed on.
 */
export async function readMarketData(
  trades: DataSource | readonly DataSource[],
  quotes: DataSource | readonly DataSource[],
  options: ReadOptions = {},
  onProgress: (fraction: number) => void = () => {},
): Promise<MarketData> {
  return readSources({ trades: [trades].flat(), quotes: [quotes].flat() }, resolveReadOptions(options), onProgress);
}

export async function readSources(
  sources: Sources,
  settings: ReadSettings,
  onProgress: (fraction: number) => void,
): Promise<MarketData> {
  const data = await assemble(await FileSet.using(sources, settings, (set) => readFiles(set, onProgress)));
  onProgress(1);
  return data;
}

async function assemble(files: ReadFiles): Promise<MarketData> {
  const { set, trades, quotes, tradeLedger, quoteLedger, timeline } = files;
  const { settings } = set;
  const order = arrangeRows(files);
  const spanOf = ({ columns: { time }, length }: ReadFiles['trades' | 'quotes']): string =>
    `from ${timeline.describe(time[0])} to ${timeline.describe(time[length - 1])}`;
  const spans = `The trades run ${spanOf(trades)}, and the quotes ${spanOf(quotes)}`;

  const maxGap = settings.maxGapSeconds * NANOSECONDS_PER_SECOND;
  const schedule = new Schedule(timeline, settings, tradeLedger.name);
  await checkRows(files, schedule, order);
  const arePaired = set.first.quotes.columns.time === undefined;
  const builder = new PeriodBuilder(
    files,
    schedule,
    arePaired ? FULL_COVERAGE : findCoverage(trades, quotes, maxGap),
    maxGap,
  );
  builder.build(order);
  checkBooks(quoteLedger, builder.quotesKept);
  if (builder.quotesKept === 0) throw noUsableRows(quoteLedger, 'quotes', spans);
  await checkPrints(files, builder);
  await checkLabels(files, builder);

  const data = toMarketData(files, builder, order);
  checkTradesAgainstBooks(data);
  if (builder.tradesKept === 0) throw noUsableRows(tradeLedger, 'trades', spans);
  const warnings = [settings.tradingHours ? undefined : describeQuietHours(data), describeStaleBooks(data)];
  data.tradeFile.notes.push(...warnings.filter((warning) => warning !== undefined));
  return data;
}

/** Hands over the rows that were kept, with their times in seconds from the origin. */
function toMarketData(
  files: ReadFiles,
  { periods, book, tradesKept, quotesKept }: PeriodBuilder,
  order: EventOrder,
): MarketData {
  const { timeline } = files;
  const trades = files.trades.columns;
  const quotes = files.quotes.columns;
  const isUndated = timeline.kind === 'undated';
  const origin = isUndated ? 0 : Math.floor(quotes.time[0] / NANOSECONDS_PER_SECOND) * NANOSECONDS_PER_SECOND;
  const toSeconds = (time: number): number => (time - origin) / NANOSECONDS_PER_SECOND;
  const inSeconds = (times: Float64Array, length: number): Float64Array => {
    for (let i = 0; i < length; i++) times[i] = toSeconds(times[i]);
    return times.subarray(0, length);
  };
  return {
    symbol: files.instrument.symbol,
    looksLikeUsStock: looksLikeUsStock(files, tradesKept, quotesKept),
    marksOffExchange: marksOffExchange(files.set.first.trades),
    givesEventOrder: order !== 'unknown',
    origin: isUndated ? 'midnight' : timeline.describe(origin),
    trades: {
      time: inSeconds(trades.time, tradesKept),
      price: trades.price.subarray(0, tradesKept),
      size: trades.size.subarray(0, tradesKept),
      side: trades.side.subarray(0, tradesKept),
      book: book.subarray(0, tradesKept),
    },
    quotes: {
      time: inSeconds(quotes.time, quotesKept),
      bid: quotes.bid.subarray(0, quotesKept),
      ask: quotes.ask.subarray(0, quotesKept),
      bidSize: quotes.bidSize.subarray(0, quotesKept),
      askSize: quotes.askSize.subarray(0, quotesKept),
    },
    periods: periods.map((period) => ({ ...period, start: toSeconds(period.start), end: toSeconds(period.end) })),
    tradeFile: files.tradeLedger.summary(tradesKept),
    quoteFile: files.quoteLedger.summary(quotesKept),
  };
}
