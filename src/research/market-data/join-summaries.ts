import type { FileSummary, LeftOutRows } from './market-data.js';
import { type DataSummary, MOST_LISTED_PERIODS } from './summary.js';

const MOST_NOTES = 20;

/** What was read for several days, in order, as one summary. Its origin is the first day's. */
export function joinSummaries(days: readonly DataSummary[]): DataSummary {
  const [first] = days;
  if (days.length === 1) return first;
  const sum = (read: (day: DataSummary) => number): number => days.reduce((total, day) => total + read(day), 0);
  const periods = days.flatMap(({ origin, periods: own }) => {
    const shift = (Date.parse(origin) - Date.parse(first.origin)) / 1000 || 0;
    return own.map((period) => ({ ...period, start: period.start + shift, end: period.end + shift }));
  });
  return {
    symbol: first.symbol,
    origin: first.origin,
    tradingSeconds: sum(({ tradingSeconds }) => tradingSeconds),
    periodCount: sum(({ periodCount }) => periodCount),
    periods: periods.slice(0, MOST_LISTED_PERIODS),
    tradeFile: joinFiles(days.map(({ tradeFile }) => tradeFile)),
    quoteFile: joinFiles(days.map(({ quoteFile }) => quoteFile)),
  };
}

function joinFiles(files: readonly FileSummary[]): FileSummary {
  const byCause = new Map<string, LeftOutRows>();
  for (const entry of files.flatMap(({ leftOut }) => leftOut)) {
    // A file of several days is read for each of them, and one day's rows are outside the range of all the others.
    if (entry.cause === 'outside_time_range') continue;
    const known = byCause.get(entry.cause);
    byCause.set(entry.cause, known === undefined ? entry : { ...known, rows: known.rows + entry.rows });
  }
  const leftOut = [...byCause.values()].sort((a, b) => b.rows - a.rows);
  const rowsUsed = files.reduce((total, file) => total + file.rowsUsed, 0);
  const [firstName, lastName] = [files[0].name, files[files.length - 1].name];
  return {
    name: firstName === lastName ? firstName : `${firstName} to ${lastName}`,
    rowsRead: leftOut.reduce((total, { rows }) => total + rows, rowsUsed),
    rowsUsed,
    leftOut,
    notes: [...new Set(files.flatMap(({ notes }) => notes))].slice(0, MOST_NOTES),
  };
}
