import type { FileKind } from '../bytes/unpack.js';
import { type DataErrorReason, dataError, optionName, shown } from '../data-error.js';
import { columnLabel, type Layout } from '../layouts/layout.js';
import { isRollingTotal, isRunningTotal, isTurnover, repeatsLastTrade } from '../layouts/size-signs.js';
import { listItems } from '../rows/instrument-filter.js';
import type { ReadFiles } from '../rows/read-files.js';
import { NANOSECONDS_PER_SECOND } from '../rows/timeline.js';
import type { EventOrder } from './arrange.js';
import { findClockShift } from './clock-shift.js';
import { findCopiedQuotes } from './copied-quotes.js';
import { findBookLabel, findStrayLabel } from './labels.js';
import type { PeriodBuilder } from './period-builder.js';
import { findClusters, findLeaps } from './price-clusters.js';
import type { Schedule } from './schedule.js';
import { findSuspect, type LinePair, type Suspect } from './suspect-column.js';

// The net for layouts that are not known: rows that can each be read must also behave like one instrument's market.

const FEWEST_PRINTS = 30;
/** More far prints than this share are not bad ticks. */
const MOST_FAR = 0.2;
const MOST_COMPARED = 2000;
const MOST_PAIRS = 200;
/** Prints that keep their distance from the book, to within this share of it, follow a price of their own. */
const MOST_DRIFT = 0.2;

function refuse({ set, tradeLedger }: ReadFiles, reason: DataErrorReason, place: string, problem: string): void {
  if (set.settings.allowImplausible) tradeLedger.note(`Read although implausible: ${place}: ${problem}.`);
  else
    throw dataError(reason, place, `${problem}. If the data is right as it is, set ${optionName('allowImplausible')}`);
}

/** Checks the rows once they are in time order. */
export async function checkRows(files: ReadFiles, schedule: Schedule, order: EventOrder): Promise<void> {
  const { set, trades, quotes, tradeLedger, quoteLedger } = files;
  await checkLevels(files);
  // Where a trade's own row has the book, an order that takes a whole level has that level's size.
  const copied = order === 'marks' || set.holdsBothInOne ? undefined : findCopiedQuotes(trades, quotes);
  if (copied) {
    const problem = `this and most other rows have the time, price and size of a bid or ask in ${quoteLedger.name}, so they are quotes`;
    const suspect = await findSuspect(files, 'trades', copied);
    const fix = suspect ? choice(suspect) : `keep only the trades with ${optionName('where')}`;
    refuse(files, 'AMBIGUOUS_DATA', tradeLedger.place(copied.line), `${problem}; ${fix}`);
  }
  const sizeFault = findSizeFault(files);
  if (sizeFault) refuse(files, 'AMBIGUOUS_DATA', tradeLedger.name, sizeFault);

  const shift = findClockShift(trades, quotes, (time) => schedule.exclusion(time) === undefined);
  if (shift === undefined) return;
  const clockOf = (layout: Layout): string => shown(columnLabel(layout, layout.columns.time ?? 0));
  const problem = `the trades fit the quotes only when moved by ${shift} s, so the clock of its column ${clockOf(set.first.trades)} differs from that of ${clockOf(set.first.quotes)} in ${quoteLedger.name}`;
  const cause =
    Math.abs(shift) >= 900 ? `check ${optionName('timeZone')}` : `pick another time in ${optionName('tradeColumns')}`;
  const fix = `${cause}, or set ${optionName('tradeTimeShift')} to ${shift + set.settings.tradeTimeShift}`;
  refuse(files, 'MISMATCHED_FILES', tradeLedger.name, `${problem}; ${fix}`);
}

async function checkLevels(files: ReadFiles): Promise<void> {
  const { set, quotes, quoteLedger } = files;
  const clusters = findClusters(quotes);
  const { table, columns } = set.first.quotes;
  const hasOtherColumns = Object.values(columns).filter((column) => column !== undefined).length < table.width;
  const maxGap = set.settings.maxGapSeconds * NANOSECONDS_PER_SECOND;
  const found = clusters ?? (hasOtherColumns ? findLeaps(quotes, maxGap) : undefined);
  if (found === undefined) return;
  const suspect = await findSuspect(files, 'quotes', found);
  if (!clusters && !suspect) return;
  const [from, to] = found.levels.map((level) => Number(level.toPrecision(8)));
  const how = found.jumps === 1 ? 'to another price level' : `to and fro between price levels ${found.jumps} times`;
  const problem = `the quotes jump ${how}, here from ${from} to ${to}, as if of several instruments`;
  refuse(files, 'AMBIGUOUS_DATA', quoteLedger.place(found.unlike[0][1]), `${problem}; ${blame('quotes', suspect)}`);
}

/** Checks that no column of unknown meaning marks several books, or prints that did not meet the book. */
export async function checkLabels(files: ReadFiles, builder: PeriodBuilder): Promise<void> {
  const books = await findBookLabel(files, builder);
  if (books) {
    const problem = `the quotes move as several books would, of venues or of instruments; ${choice(books)}`;
    const fix = `put venue=${books.label} in ${optionName('quoteColumns')} to take the best of all venues`;
    refuse(files, 'AMBIGUOUS_DATA', files.quoteLedger.place(books.line), `${problem}, or ${fix}`);
  }
  const strays = await findStrayLabel(files, builder);
  if (strays === undefined) return;
  const { label, values, line } = strays;
  const problem = `the prints with ${values.map(shown).join(' or ')} in the column ${shown(label)} lie outside the book, unlike the others`;
  const items = new Set(values.map((value) => (value.includes(',') ? listItems(value)[0] : value)));
  const example = [...items].map((item) => `${label}!=${item}`).join();
  const fix = `if they did not meet it, leave them out with ${optionName('where')}, as in ${JSON.stringify(example)}`;
  refuse(files, 'AMBIGUOUS_DATA', files.tradeLedger.place(line), `${problem}; ${fix}`);
}

function findSizeFault({ set, trades }: ReadFiles): string | undefined {
  const layout = set.first.trades;
  const { size: sizeColumn, lastPrice, price: priceColumn = lastPrice } = layout.columns;
  if (sizeColumn === undefined || priceColumn === undefined) return undefined;
  const [time, price, size] = [trades.columns.time, trades.columns.price, trades.columns.size].map((column) =>
    column.subarray(0, trades.length),
  );
  const [sizes, prices] = [columnLabel(layout, sizeColumn), columnLabel(layout, priceColumn)];
  const option = optionName('tradeColumns');
  if (trades.length >= FEWEST_PRINTS && isRunningTotal(size)) {
    return `the sizes in the column ${shown(sizes)} only grow, like a running total; if they are one, put totalVolume=${sizes} in ${option}, or else pick the size there`;
  }
  if (isRollingTotal(size)) {
    return `the sizes in the column ${shown(sizes)} hardly differ from row to row, like the volume of the last 24 hours; pick each trade's own size in ${option}`;
  }
  if (repeatsLastTrade(price, size, time)) {
    return `most rows repeat the price in the column ${shown(prices)} and the size before them, like snapshots of the last trade; if they are, put lastPrice=${prices} in ${option}`;
  }
  if (isTurnover(price, size)) {
    return `the sizes in the column ${shown(sizes)} are whole multiples of the price, like the money that changed hands; if they are that, put turnover=${sizes} in ${option}, or else pick the size there`;
  }
  return undefined;
}

/** Checks the prints once each has its book: few may be far from it, and they may not follow a price of their own. */
export async function checkPrints(files: ReadFiles, { book, tradesKept, farLines }: PeriodBuilder): Promise<void> {
  const { tradeLedger, quoteLedger } = files;
  const { time, price, line } = files.trades.columns;
  const { bid, ask } = files.quotes.columns;
  const near: number[] = [];
  const outside: number[] = [];
  const offsets: number[] = [];
  let [orders, outsiders] = [0, 0];
  let lastCompared = Number.NEGATIVE_INFINITY;
  for (let print = 0; print < tradesKept; print++) {
    const low = bid[book[print]];
    const high = ask[book[print]];
    const offset = price[print] - (low + high) / 2;
    const isOutside = Math.abs(offset) > 3 * (high - low);
    if (!isOutside && near.length < MOST_PAIRS) near.push(line[print]);
    // The prints of one sweep lie close together in any market, so they are compared a second apart.
    if (time[print] - lastCompared < NANOSECONDS_PER_SECOND) continue;
    lastCompared = time[print];
    orders++;
    if (!isOutside || outsiders++ >= MOST_COMPARED) continue;
    outside.push(line[print]);
    offsets.push(offset);
  }
  const far = tradeLedger.count('far_from_book');
  const median = (values: number[]): number => values.map(Math.abs).sort((a, b) => a - b)[values.length >> 1];
  const drifts = offsets.slice(1).map((offset, i) => offset - offsets[i]);
  const areManyFar = far >= FEWEST_PRINTS && far > MOST_FAR * (far + tradesKept);
  const keepApart =
    outsiders >= Math.max(FEWEST_PRINTS, MOST_FAR * orders) && median(drifts) < MOST_DRIFT * median(offsets);
  if (!areManyFar && !keepApart) return;

  const strays = areManyFar ? farLines : outside;
  const unlike = near.slice(0, strays.length).map((other, i): LinePair => [strays[i], other]);
  const alike = near.slice(1).map((other, i): LinePair => [near[i], other]);
  const share = Math.round(100 * (areManyFar ? far / (far + tradesKept) : outsiders / orders));
  const problem = `this and ${share}% of the prices in the column ${shown(priceLabel(files.set.first.trades))} lie away from the quotes in ${quoteLedger.name}`;
  refuse(
    files,
    'MISMATCHED_FILES',
    tradeLedger.place(strays[0]),
    `${problem}; ${blame('trades', await findSuspect(files, 'trades', { unlike, alike }))}`,
  );
}

function priceLabel(layout: Layout): string {
  return columnLabel(layout, layout.columns.price ?? layout.columns.lastPrice ?? 0);
}

/** Names the column that most likely explains the evidence, and the option that settles it. */
function blame(kind: FileKind, suspect: Suspect | undefined): string {
  if (suspect === undefined) {
    const clocks = kind === 'trades' ? `, at one price scale and on one clock; see ${optionName('timeZone')}` : '';
    return `no column that ${optionName('where')} could choose by tells those rows apart, and the files must be of one instrument${clocks}`;
  }
  return choice(suspect);
}

function choice({ label, values }: Suspect): string {
  const fix = `choose one with ${optionName('where')}, as in ${shown(`${label}=${values[0]}`)}`;
  return `the column ${shown(label)} tells those rows apart (${values.slice(0, 5).map(shown).join(', ')}), so ${fix}`;
}
