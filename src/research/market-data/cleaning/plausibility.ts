import { SECONDS_PER_DAY } from '../calendar/dates.js';
import { dataError, optionName } from '../data-error.js';
import type { MarketData } from '../market-data.js';
import type { Ledger } from '../rows/ledger.js';

// Checks for files that can be read row by row, but would give wrong numbers as a whole.

const FEWEST_JUDGED_ROWS = 30;
const QUIET_BIN_SECONDS = 600;
const STALE_SECONDS = 60;

/** Refuses quotes that are mostly not books, as when the bid and the ask are swapped. */
export function checkBooks(ledger: Ledger, quotesKept: number): void {
  const invalid = ledger.count('crossed_book') + ledger.count('locked_book') + ledger.count('one_sided_book');
  if (invalid <= Math.max(quotesKept, FEWEST_JUDGED_ROWS)) return;
  const problem = `most of its books are crossed, locked or one-sided (${ledger.describeLeftOut()})`;
  const fix = `check which columns hold the bid and the ask, and set ${optionName('quoteColumns')} or ${optionName('tradingHours')}`;
  throw dataError('MALFORMED_DATA', ledger.name, `${problem}; ${fix}`);
}

/** Refuses trades that do not belong with the quotes, or whose sides are the wrong way round. */
export function checkTradesAgainstBooks({ trades, quotes, tradeFile, quoteFile }: MarketData): void {
  let agreeing = 0;
  let opposed = 0;
  for (let i = 0; i < trades.time.length; i++) {
    const book = trades.book[i];
    const lean = trades.side[i] * (2 * trades.price[i] - quotes.bid[book] - quotes.ask[book]);
    if (lean > 0) agreeing++;
    else if (lean < 0) opposed++;
  }
  const far = tradeFile.leftOut.find(({ cause }) => cause === 'far_from_book');
  if (far && far.rows > trades.time.length) {
    const problem = `this and most other prices are far from the quotes in ${quoteFile.name}; both files must be of one instrument, at one price scale`;
    throw dataError('MISMATCHED_FILES', `${tradeFile.name} line ${far.firstLine}`, problem);
  }
  if (opposed >= FEWEST_JUDGED_ROWS && opposed > 4 * agreeing) {
    const found = `in ${opposed} of ${opposed + agreeing} trades the buyer is below the mid or the seller above it`;
    const fix = `if the column gives the resting order's side, put makerSide=COLUMN in ${optionName('tradeColumns')}, or else side=none`;
    throw dataError('AMBIGUOUS_DATA', tradeFile.name, `${found}; ${fix}`);
  }
}

/** A warning when trades print outside quotes that have long stood still, as they do when the quotes have holes. */
export function describeStaleBooks({ trades, quotes }: MarketData): string | undefined {
  let stale = 0;
  for (let i = 0; i < trades.time.length; i++) {
    const book = trades.book[i];
    const isOutside = trades.price[i] < quotes.bid[book] || trades.price[i] > quotes.ask[book];
    if (isOutside && trades.time[i] - quotes.time[book] > STALE_SECONDS) stale++;
  }
  if (stale <= 0.01 * trades.time.length) return undefined;
  return `${stale} trades print outside a quote that is more than ${STALE_SECONDS} s old. If the quotes have holes, lower ${optionName('maxGapSeconds')}.`;
}

/** A warning when much of the time is nearly without trades, as it is outside a stock's regular hours. */
export function describeQuietHours({ trades, periods }: MarketData): string | undefined {
  const seconds = periods.reduce((sum, { start, end }) => sum + end - start, 0);
  const quietCount = (0.1 * trades.time.length * QUIET_BIN_SECONDS) / seconds;
  if (quietCount < 1 || seconds > 366 * SECONDS_PER_DAY) return undefined;
  let quietSeconds = 0;
  for (const { start, end, firstTrade, endTrade } of periods) {
    const counts = new Uint32Array(Math.floor((end - start) / QUIET_BIN_SECONDS) + 1);
    for (let i = firstTrade; i < endTrade; i++) counts[Math.floor((trades.time[i] - start) / QUIET_BIN_SECONDS)]++;
    quietSeconds += QUIET_BIN_SECONDS * counts.subarray(0, -1).filter((count) => count < quietCount).length;
  }
  if (quietSeconds < 0.2 * seconds) return undefined;
  const share = Math.round((100 * quietSeconds) / seconds);
  return `For ${share}% of the time, trades come at under a tenth of their average rate. If that is outside the regular session, set ${optionName('tradingHours')}.`;
}
