import { SECONDS_PER_DAY } from '../calendar/dates.js';
import { TimeZone } from '../calendar/time-zone.js';
import { sampleColumn } from '../cells/table.js';
import { hasTapeCodes, type Layout } from '../layouts/layout.js';
import type { ReadFiles } from '../rows/read-files.js';
import { NANOSECONDS_PER_SECOND } from '../rows/timeline.js';

const SAMPLED_TRADES = 500;
const [US_OPEN, US_CLOSE] = [34_200, 57_600];

/** Whether prints that were reported off the exchanges can be told from the others, or cannot be among them. */
export function marksOffExchange(trades: Layout): boolean {
  const { table, columns, vendor } = trades;
  if (vendor?.pairsRows) return true;
  // Numbers name the reporting facility only in a vendor's own table.
  const areNumbers = /^\d*$/.test(sampleColumn(table, columns.exchange)[0] ?? '');
  return (
    columns.exchange !== undefined &&
    (!areNumbers || vendor?.offExchange !== undefined || vendor?.hasBookPerExchange === true)
  );
}

/** By the layout, or else by whole shares at prices in cents during New York's regular session, under a short symbol. */
export function looksLikeUsStock(
  { set, trades, quotes, timeline, instrument }: ReadFiles,
  tradesKept: number,
  quotesKept: number,
): boolean {
  const { vendor } = set.first.trades;
  if (instrument.strike !== undefined) return false;
  if (vendor?.isUsStocks || vendor?.pairsRows || hasTapeCodes(set.first.trades)) return true;
  if (instrument.symbol !== undefined && !/^[a-z]{1,5}([./ -][a-z]{1,2})?$/i.test(instrument.symbol)) return false;
  const newYork = TimeZone.named('America/New_York');
  const count = Math.min(tradesKept, SAMPLED_TRADES);
  let alike = 0;
  let oddCents = 0;
  for (let i = 0; i < count; i++) {
    const trade = Math.floor((i * tradesKept) / count);
    const second = timeline.base + trades.columns.time[trade] / NANOSECONDS_PER_SECOND;
    const ofDay = (second + (timeline.kind === 'utc' ? (newYork?.offsetAt(second) ?? 0) : 0)) % SECONDS_PER_DAY;
    const cents = 100 * quotes.columns.bid[Math.floor((i * quotesKept) / count)];
    const isInCents = Math.abs(cents - Math.round(cents)) < 1e-6;
    if (isInCents && Math.round(cents) % 5 !== 0) oddCents++;
    if (isInCents && Number.isInteger(trades.columns.size[trade]) && ofDay >= US_OPEN && ofDay <= US_CLOSE) alike++;
  }
  return oddCents > 0 && alike >= 0.8 * count;
}
