import type { FileKind } from '../bytes/unpack.js';
import { plainName, sampleColumn } from '../cells/table.js';
import { dataError, optionName } from '../data-error.js';
import { isVagueName } from '../layouts/column-names.js';
import { hasInstrumentIds, type Layout } from '../layouts/layout.js';
import { FileReader } from './file-reader.js';
import type { FileSet } from './file-set.js';
import { type Instrument, InstrumentFilter } from './instrument-filter.js';
import { Ledger } from './ledger.js';
import { MessageLog } from './lobster.js';
import { newQuoteRows, type QuoteRows, readQuotes } from './read-quotes.js';
import { newTradeRows, readTrades, type TradeRows } from './read-trades.js';
import { Timeline } from './timeline.js';

/** Quote files are usually the larger. */
const PROGRESS = { trades: { start: 0, share: 0.25 }, quotes: { start: 0.25, share: 0.75 } };

/** Every file's rows as written, with the accounts of those that were left out. */
export interface ReadFiles {
  readonly set: FileSet;
  readonly trades: TradeRows;
  readonly quotes: QuoteRows;
  readonly tradeLedger: Ledger;
  readonly quoteLedger: Ledger;
  readonly timeline: Timeline;
  readonly instrument: Instrument;
}

export async function readFiles(set: FileSet, onProgress: (fraction: number) => void): Promise<ReadFiles> {
  const { first, settings } = set;
  const timeline = new Timeline();
  const position = { fraction: 0 };

  async function readKind(
    kind: FileKind,
    ledger: Ledger,
    filter: InstrumentFilter,
    rows: TradeRows | QuoteRows,
    read: (file: FileReader) => Promise<void>,
  ): Promise<void> {
    const { start, share } = PROGRESS[kind];
    let done = 0;
    position.fraction = 0;
    for await (const [layout] of set.layouts(kind)) {
      checkAlike(layout, first[kind]);
      const report = (fraction: number): void => {
        position.fraction = (done + fraction) / set.sources[kind].length;
        onProgress(start + share * position.fraction);
      };
      await read(
        new FileReader(layout, settings, set.timeSettings(layout), { ledger, timeline, filter, onProgress: report }),
      );
      done++;
    }
    filter.checkFound(ledger.name);
    if (rows.length === 0) throw noUsableRows(ledger, kind);
  }

  const tradeLedger = new Ledger();
  const tradeFilter = new InstrumentFilter(settings);
  const trades = newTradeRows(position, first.trades.columns.tradeId !== undefined);
  const messages = first.quotes.columns.time === undefined ? new MessageLog(tradeLedger, position) : undefined;
  const sidesAreQuotes = set.holdsBothInOne && first.quotes.columns.bid === undefined;
  await readKind('trades', tradeLedger, tradeFilter, trades, (file) =>
    readTrades(file, trades, messages, sidesAreQuotes),
  );

  const quoteLedger = new Ledger();
  const symbolsCompare = nameInstrumentsAlike(first.trades, first.quotes, tradeFilter.found.symbol);
  const quoteFilter = new InstrumentFilter(settings, {
    ...tradeFilter.found,
    symbol: symbolsCompare ? tradeFilter.found.symbol : undefined,
  });
  const quotes = newQuoteRows(position);
  const exchanges: string[] = [];
  await readKind('quotes', quoteLedger, quoteFilter, quotes, (file) => readQuotes(file, quotes, messages, exchanges));
  messages?.checkPairedWith(quoteLedger);

  if (
    settings.symbol !== undefined &&
    first.trades.columns.symbol === undefined &&
    first.quotes.columns.symbol === undefined
  ) {
    tradeLedger.note(`No column names the instrument, so ${optionName('symbol')} only labels the result.`);
  }
  const instrument = { symbol: settings.symbol, ...quoteFilter.found, ...tradeFilter.found };
  return { set, trades, quotes, tradeLedger, quoteLedger, timeline, instrument };
}

/** Whether the quotes must have the trades' symbol. A vendor's numbers need not, nor a column such as `market` without it. */
function nameInstrumentsAlike(trades: Layout, quotes: Layout, symbol: string | undefined): boolean {
  const [ofTrades, ofQuotes] = [trades, quotes].map(({ names, columns }) =>
    plainName(names[columns.symbol ?? -1] ?? ''),
  );
  const isInDoubt = ofTrades !== ofQuotes && (isVagueName(ofTrades) || isVagueName(ofQuotes));
  if (isInDoubt && !sampleColumn(quotes.table, quotes.columns.symbol).includes(symbol ?? '')) return false;
  return hasInstrumentIds(trades) === hasInstrumentIds(quotes);
}

/** Files that are joined may differ in their columns' order, but not in what a row means. */
function checkAlike(layout: Layout, first: Layout): void {
  const roles = ['totalVolume', 'lastPrice', 'venue', 'time'] as const;
  const role = roles.find((one) => (layout.columns[one] === undefined) !== (first.columns[one] === undefined));
  if (role === undefined) return;
  const option = optionName(layout.table.kind === 'trades' ? 'tradeColumns' : 'quoteColumns');
  const problem = `only one of it and ${first.table.name} has a column for ${role}; pick that column with ${option}, or read them apart`;
  throw dataError('MISMATCHED_FILES', layout.table.name, problem);
}

export function noUsableRows(ledger: Ledger, kind: FileKind, detail?: string): Error {
  const fix = ledger.count('off_exchange') > ledger.rowsRead / 2 ? `; see ${optionName('keepOffExchange')}` : '';
  const problem = `none of its ${ledger.rowsRead} rows of ${kind} can be used (${ledger.describeLeftOut()})${fix}`;
  return dataError('NO_USABLE_ROWS', ledger.name, detail ? `${problem}. ${detail}` : problem);
}
