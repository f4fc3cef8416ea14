import type { FileKind } from '../bytes/unpack.js';
import { findTimeFormat, SET_TIME_UNIT } from '../cells/time-format.js';
import { clockKindOf } from '../cells/time-reader.js';
import { dataError } from '../data-error.js';
import type { ReadFiles } from '../rows/read-files.js';
import { NANOSECONDS_PER_SECOND } from '../rows/timeline.js';

const RUN_ROWS = 10;
/** A step back is a new day when it is longer than an hour, or than this share of the time so far. */
const LONGEST_STEP_BACK = 3600 * NANOSECONDS_PER_SECOND;
const LARGEST_SHARE_BACK = 0.25;
/** Spreadsheets count days from 1900; these are the years 1990 to 2100. */
const SPREADSHEET_DAYS = { first: 32_874, last: 73_051, longestSpan: 30, fewestRows: 200 };

/** Refuses times without dates that sorting would scramble or that are not seconds. Call it before sorting. */
export function checkUndatedTimes(files: ReadFiles, kind: FileKind): void {
  const { settings, first: layouts } = files.set;
  const layout = layouts[kind];
  if (layout.columns.time === undefined || clockKindOf(layout, settings) !== 'undated') return;
  const ledger = kind === 'trades' ? files.tradeLedger : files.quoteLedger;
  const { length } = files[kind];
  const { time, line } = files[kind].columns;
  const rises = (from: number): boolean =>
    time.subarray(from, from + RUN_ROWS).every((at, i, run) => i === 0 || at >= run[i - 1]);
  let [first, last] = [time[0], time[0]];
  for (let i = 1; i < length; i++) {
    const back = time[i - 1] - time[i];
    const isLong = back > 0 && back > Math.min(LONGEST_STEP_BACK, LARGEST_SHARE_BACK * (last - first));
    first = Math.min(first, time[i]);
    last = Math.max(last, time[i]);
    if (!isLong || i < RUN_ROWS || i + RUN_ROWS > length) continue;
    // One stray row is followed by a return to the earlier times; a new day is not.
    const startsAgain = time[i + RUN_ROWS - 1] < time[i - RUN_ROWS];
    if (!startsAgain || !rises(i - RUN_ROWS) || !rises(i) || ledger.fileOf(line[i]) !== ledger.fileOf(line[i - 1]))
      continue;
    const fix = 'add a date column, give each day a file with the date in its name, or sort the rows';
    throw dataError(
      'AMBIGUOUS_DATA',
      ledger.place(line[i]),
      `the times have no dates and start again here, as on a new day; ${fix}`,
    );
  }
  [first, last] = [first / NANOSECONDS_PER_SECOND, last / NANOSECONDS_PER_SECOND];
  const days = SPREADSHEET_DAYS;
  const couldBeDays = first > days.first && last < days.last && last - first < days.longestSpan;
  if (!couldBeDays || length < days.fewestRows || settings.timeUnit || layout.vendor) return;
  if (findTimeFormat(layout, undefined).unit !== 's') return;
  const problem = `the time ${first} may be a spreadsheet's count of days; export ISO times, or ${SET_TIME_UNIT}`;
  throw dataError('AMBIGUOUS_DATA', ledger.place(line[0]), problem);
}
