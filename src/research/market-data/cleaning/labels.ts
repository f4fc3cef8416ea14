import type { FileKind } from '../bytes/unpack.js';
import { groupBy, plainName, sampleColumn } from '../cells/table.js';
import { columnLabel, conditionCodesOf, type Layout } from '../layouts/layout.js';
import type { ReadFiles } from '../rows/read-files.js';
import { NANOSECONDS_PER_SECOND } from '../rows/timeline.js';
import type { PeriodBuilder } from './period-builder.js';
import { readAgain } from './suspect-column.js';

// A label is a column of few values whose meaning is not known. In one market, its rows behave alike under each.

const MOST_VALUES = 40;
const JUDGED_ROWS = 4000;
/** These describe how the price moved, or one side of the book, so their rows do differ. */
const DESCRIBES_PRICE =
  /bid|ask|ofr|offer|side|aggress|dir|tick$|(?<!ex)change|chg|spread|count|^n(um)?(of)?(trades|fills)|level|sweep/;

const FEWEST_STRAYS = 20;
/** Later prints of an order may have swept beyond the book, so only a print this long after another is judged. */
const LONGEST_ORDER = 0.05 * NANOSECONDS_PER_SECOND;
const SHARE_OUTSIDE = { ofStrays: 0.75, ofOthers: 0.2 };
const FEWEST_PER_VALUE = 5;

const FEWEST_SWITCHES = 100;
const MOST_DISTANCE_TO_OWN = 0.9;

export interface Finding {
  readonly label: string;
  readonly values: readonly string[];
  readonly line: number;
}

/** The columns that are not read, or whose codes may not be understood. */
function labelColumns(layout: Layout, fewestValues: number): number[] {
  const { table, names, columns, vendor } = layout;
  const unknown = ['tradeType', 'eventType'];
  if (table.kind === 'trades' && !vendor?.isUsStocks && !vendor?.offExchange) unknown.push('exchange');
  if (conditionCodesOf(layout) === undefined) unknown.push('saleCondition');
  const read = Object.entries(columns).flatMap(([role, column]) => (unknown.includes(role) ? [] : [column]));
  return [...Array(table.width).keys()].filter((column) => {
    if (read.includes(column) || DESCRIBES_PRICE.test(plainName(names[column] ?? ''))) return false;
    const values = new Set(sampleColumn(table, column));
    const areAmounts = [...values].some((value) => /^-\d|^\d*\.\d*[1-9]$/.test(value));
    return values.size >= fewestValues && values.size <= MOST_VALUES && !areAmounts;
  });
}

/** Each label's values at these lines, as far as they are in one file. */
async function* labelsAt(files: ReadFiles, kind: FileKind, lines: readonly number[], fewestValues: number) {
  if (labelColumns(files.set.first[kind], fewestValues).length === 0) return;
  const again = await readAgain(files, kind, lines);
  if (again === undefined) return;
  for (const column of labelColumns(again.layout, fewestValues))
    yield { label: columnLabel(again.layout, column), values: lines.map((line) => again.rows.get(line)?.[column]) };
}

/** Finds a label whose orders, under some values, begin outside the book, while the others begin within it. */
export async function findStrayLabel(files: ReadFiles, builder: PeriodBuilder): Promise<Finding | undefined> {
  const { time, price, line } = files.trades.columns;
  const { bid, ask } = files.quotes.columns;
  const { book, tradesKept } = builder;
  const lines: number[] = [];
  const outside: number[] = [];
  for (let print = 0; print < tradesKept && lines.length < JUDGED_ROWS; print++) {
    if (print > 0 && time[print] - time[print - 1] < LONGEST_ORDER) continue;
    lines.push(line[print]);
    outside.push(Number(price[print] < bid[book[print]] || price[print] > ask[book[print]]));
  }
  if (outside.filter(Boolean).length < FEWEST_STRAYS) return undefined;

  for await (const { label, values } of labelsAt(files, 'trades', lines, 0)) {
    const groups = groupBy(outside, (_, i) => values[i]);
    groups.delete(undefined);
    const shareOf = (group: number[]): number => group.filter(Boolean).length / group.length;
    const strays = new Set<string>();
    const others: number[] = [];
    for (const [value = '', group] of groups) {
      if (group.length < FEWEST_PER_VALUE || shareOf(group) < SHARE_OUTSIDE.ofStrays) others.push(...group);
      else strays.add(value);
    }
    const count = [...groups.values()].flat().length - others.length;
    if (count < FEWEST_STRAYS || others.length < count || shareOf(others) > SHARE_OUTSIDE.ofOthers) continue;
    const first = values.findIndex((value, i) => value !== undefined && strays.has(value) && outside[i]);
    return { label, values: [...strays], line: lines[first] };
  }
  return undefined;
}

/**
 * Finds a label that names several books. In one book, the nearest row is the one before. In several, both sides move
 * where the label changes, and the last row of the same label is nearer.
 */
export async function findBookLabel(files: ReadFiles, { quotesKept }: PeriodBuilder): Promise<Finding | undefined> {
  const { bid, ask, line } = files.quotes.columns;
  const { vendor, columns } = files.set.first.quotes;
  if (quotesKept < FEWEST_SWITCHES || vendor?.pairsRows || columns.venue !== undefined) return undefined;
  const lines = [...line.subarray(0, Math.min(quotesKept, JUDGED_ROWS))];
  const movesBoth = (row: number): boolean => row > 0 && bid[row] !== bid[row - 1] && ask[row] !== ask[row - 1];
  if (lines.filter((_, row) => movesBoth(row)).length < FEWEST_SWITCHES / 2) return undefined;
  const distance = (a: number, b: number): number => Math.abs(bid[a] - bid[b]) + Math.abs(ask[a] - ask[b]);

  for await (const { label, values } of labelsAt(files, 'quotes', lines, 2)) {
    const latest = new Map<string, number>();
    let [switches, bothMoved, toOwn, toPrevious, first] = [0, 0, 0, 0, 0];
    for (const [row, value] of values.entries()) {
      if (value === undefined) continue;
      const own = latest.get(value);
      latest.set(value, row);
      if (own === undefined || own === row - 1) continue;
      switches++;
      bothMoved += Number(movesBoth(row));
      toOwn += distance(row, own);
      toPrevious += distance(row, row - 1);
      first ||= lines[row];
    }
    if (switches >= FEWEST_SWITCHES && bothMoved > switches / 2 && toOwn < MOST_DISTANCE_TO_OWN * toPrevious)
      return { label, values: [...latest.keys()], line: first };
  }
  return undefined;
}
