import type { DataSource } from './bytes/unpack.js';
import { openTable } from './cells/table.js';
import { carrySidesForward, combineExchanges } from './cleaning/complete-books.js';
import { FULL_COVERAGE, findCoverage } from './cleaning/coverage.js';
import { PeriodBuilder, type SortedFiles } from './cleaning/period-builder.js';
import {
  checkBooks,
  checkTradesAgainstBooks,
  checkUndatedTimes,
  describeQuietHours,
  describeStaleBooks,
} from './cleaning/plausibility.js';
import { Schedule } from './cleaning/schedule.js';
import { dataError, optionName } from './data-error.js';
import { isColumnName } from './layouts/columns.js';
import { findLayouts, hasInstrumentIds, type Layout } from './layouts/layout.js';
import type { MarketData } from './market-data.js';
import { type ReadOptions, type ReadSettings, resolveReadOptions } from './read-options.js';
import { FileReader } from './rows/file-reader.js';
import type { Ledger } from './rows/ledger.js';
import { MessageLog } from './rows/lobster.js';
import { hasBookPerExchange, readQuotes } from './rows/read-quotes.js';
import { readTrades } from './rows/read-trades.js';
import { NANOSECONDS_PER_SECOND, Timeline } from './rows/timeline.js';

/** Quote files are usually the larger. */
const TRADES_SHARE_OF_PROGRESS = 0.25;

interface ReadFiles extends SortedFiles {
  readonly timeline: Timeline;
  readonly symbol: string | undefined;
  /** The rows of both files pair up, so they cover the same time. */
  readonly arePaired: boolean;
}

/**
 * Reads, cleans and lines up one instrument's trades and top-of-book quotes. An exception thrown by `onProgress`
 * stops the reading and is passed on.
 */
export async function readMarketData(
  trades: DataSource,
  quotes: DataSource,
  options: ReadOptions = {},
  onProgress: (fraction: number) => void = () => {},
): Promise<MarketData> {
  const settings = resolveReadOptions(options);
  const tradeTable = await openTable(trades, 'trades', settings, isColumnName);
  try {
    const quoteTable = await openTable(quotes, 'quotes', settings, isColumnName);
    try {
      const files = await readFiles(findLayouts(tradeTable, quoteTable, settings), settings, onProgress);
      const data = assemble(files, settings);
      onProgress(1);
      return data;
    } finally {
      await quoteTable.close();
    }
  } finally {
    await tradeTable.close();
  }
}

async function readFiles(
  [tradeLayout, quoteLayout]: [Layout, Layout],
  settings: ReadSettings,
  onProgress: (fraction: number) => void,
): Promise<ReadFiles> {
  if (settings.exchange && tradeLayout.columns.exchange === undefined && quoteLayout.columns.exchange === undefined) {
    const problem = `${optionName('exchange')} is set, but neither file has an exchange column`;
    throw dataError('MISSING_COLUMN', quoteLayout.table.name, problem);
  }
  const timeline = new Timeline();
  const arePaired = quoteLayout.columns.time === undefined;
  const share = TRADES_SHARE_OF_PROGRESS;

  const tradeFile = new FileReader(tradeLayout, settings, timeline);
  const messages = arePaired ? new MessageLog(tradeFile.ledger, tradeLayout.table.position) : undefined;
  const trades = await readTrades(tradeFile, messages, (fraction) => onProgress(share * fraction));
  if (trades.length === 0) throw noUsableRows(tradeFile.ledger, 'trades');
  checkUndatedTimes(tradeFile, trades);
  tradeFile.ledger.note(trades.sort());

  const symbolsCompare = hasInstrumentIds(tradeLayout) === hasInstrumentIds(quoteLayout);
  const symbolOfTrades = symbolsCompare ? tradeFile.instrument.symbol : undefined;
  const quoteFile = new FileReader(quoteLayout, settings, timeline, symbolOfTrades);
  const quotes = await readQuotes(quoteFile, messages, (fraction) => onProgress(share + (1 - share) * fraction));
  if (quotes.length === 0) throw noUsableRows(quoteFile.ledger, 'quotes');
  checkUndatedTimes(quoteFile, quotes);
  quoteFile.ledger.note(quotes.sort());

  const maxGap = settings.maxGapSeconds * NANOSECONDS_PER_SECOND;
  const oneSided = carrySidesForward(quotes, maxGap);
  if (oneSided > 0) quoteFile.ledger.note(`${oneSided} rows updated one side, and the other was carried forward.`);
  const exchanges = hasBookPerExchange(quoteLayout) ? combineExchanges(quotes, maxGap) : 1;
  if (exchanges > 1) quoteFile.ledger.note(`The quotes of ${exchanges} exchanges were combined into the best of all.`);

  const symbol = tradeFile.instrument.symbol ?? quoteFile.instrument.symbol ?? settings.symbol;
  return { trades, quotes, tradeLedger: tradeFile.ledger, quoteLedger: quoteFile.ledger, timeline, symbol, arePaired };
}

function assemble(files: ReadFiles, settings: ReadSettings): MarketData {
  const { trades, quotes, tradeLedger, quoteLedger, timeline } = files;
  const spanOf = ({ columns: { time }, length }: ReadFiles['trades' | 'quotes']): string =>
    `from ${timeline.describe(time[0])} to ${timeline.describe(time[length - 1])}`;
  const spans = `The trades run ${spanOf(trades)}, and the quotes ${spanOf(quotes)}`;

  const maxGap = settings.maxGapSeconds * NANOSECONDS_PER_SECOND;
  const coverage = files.arePaired ? FULL_COVERAGE : findCoverage(trades, quotes, maxGap);
  const builder = new PeriodBuilder(files, new Schedule(timeline, settings, tradeLedger.name), coverage, maxGap);
  builder.build();
  checkBooks(quoteLedger, builder.quotesKept);
  if (builder.quotesKept === 0) throw noUsableRows(quoteLedger, 'quotes', spans);

  const data = toMarketData(files, builder);
  checkTradesAgainstBooks(data);
  if (builder.tradesKept === 0) throw noUsableRows(tradeLedger, 'trades', spans);
  const warnings = [settings.tradingHours ? undefined : describeQuietHours(data), describeStaleBooks(data)];
  data.tradeFile.notes.push(...warnings.filter((warning) => warning !== undefined));
  return data;
}

/** Hands over the rows that were kept, with their times in seconds from the origin. */
function toMarketData(files: ReadFiles, { periods, book, tradesKept, quotesKept }: PeriodBuilder): MarketData {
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
    symbol: files.symbol,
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

function noUsableRows(ledger: Ledger, kind: string, detail?: string): Error {
  const problem = `none of its ${ledger.rowsRead} rows of ${kind} can be used (${ledger.describeLeftOut()})`;
  return dataError('NO_USABLE_ROWS', ledger.name, detail ? `${problem}. ${detail}` : problem);
}
