import type { Layout } from '../layouts/layout.js';
import { noUsableRows, type ReadFiles } from '../rows/read-files.js';
import { AFTER_TRADE, BEFORE_TRADE } from '../rows/read-quotes.js';
import { NANOSECONDS_PER_SECOND } from '../rows/timeline.js';
import { completeBooks } from './complete-books.js';
import { differenceVolumes, dropOverlaps, dropRepeatedIds, dropRepeatedLast } from './repeats.js';
import { checkUndatedTimes } from './undated-times.js';

/** What tells the order of a trade and a quote that share a time: marks on the books, their lines, or nothing. */
export type EventOrder = 'marks' | 'lines' | 'unknown';

/** Puts the rows in time order, with each trade once and each quote a whole book. */
export function arrangeRows(files: ReadFiles): EventOrder {
  const { set, trades, quotes, tradeLedger, quoteLedger } = files;
  const maxGap = set.settings.maxGapSeconds * NANOSECONDS_PER_SECOND;

  const tradesReversed = trades.reverseIfNewestFirst();
  checkUndatedTimes(files, 'trades');
  dropOverlaps(trades, tradeLedger);
  const quotesReversed = quotes.reverseIfNewestFirst();
  checkUndatedTimes(files, 'quotes');
  const reversed = 'The rows ran newest first, and were reversed.';
  if (tradesReversed) tradeLedger.note(reversed);
  if (quotesReversed) quoteLedger.note(reversed);
  tradeLedger.note(trades.sort());
  quoteLedger.note(quotes.sort());

  const { totalVolume, lastPrice } = set.first.trades.columns;
  if (totalVolume !== undefined) differenceVolumes(trades, tradeLedger, maxGap);
  else if (lastPrice !== undefined) dropRepeatedLast(trades, tradeLedger);
  else dropRepeatedIds(trades, tradeLedger);
  if (trades.length === 0) throw noUsableRows(tradeLedger, 'trades');
  completeBooks(quotes, quoteLedger, set.first.quotes, maxGap);

  const marks = quotes.columns.mark.subarray(0, quotes.length);
  if (marks.includes(BEFORE_TRADE) || marks.includes(AFTER_TRADE)) return 'marks';
  const isOneStream = namesEvents(set.first.trades) && !tradesReversed && !quotesReversed && set.holdsBothInOne;
  return isOneStream && quoteLedger.count('not_a_quote') > 0 ? 'lines' : 'unknown';
}

function namesEvents({ columns }: Layout): boolean {
  return (columns.eventType ?? columns.tickFlags) !== undefined;
}
