import type { BacktestRequest } from '../../contract/generated/volquote/v1/backtest.js';
import { type ErrorData, fieldError, VolquoteError } from '../../errors.js';
import { backtest } from '../../research/backtest/backtest.js';
import type { Backtest } from '../../research/backtest/outcome.js';
import type { ProgressListener } from '../../research/executor.js';
import { type DataSummary, type DayFiles, readDays, summarise } from '../../research/market-data/index.js';
import { calibrationResult } from '../calibration-result.js';
import { checkedSpecOf } from './resolve.js';
import { calibrationRequestOf, withCalibration } from './walk-forward.js';

/** One day to replay. `Day` is `DayFiles`, or what a job puts in its place. */
export interface DayPlan<Day = DayFiles> {
  readonly day: Day;
  /** In a walk-forward backtest, the days to calibrate on. */
  readonly before: readonly Day[];
}

/** What became of one day, as plain data. */
export type DayReplay = { readonly date: string; readonly calibratedOn: string[] } & (
  | { readonly replay: Backtest; readonly data: DataSummary }
  | { readonly skipped: ErrorData }
);

/** Errors that say that a day, or the days before it, held too little. The other days can still be replayed. */
const TOO_LITTLE = /^(TOO_FEW_|TOO_LITTLE_|NO_USABLE_ROWS$)/;

/** A single pair of files is one replay, however many days it holds, and carries its position overnight. */
export function isSplitIntoDays(
  { walkForward }: BacktestRequest,
  trades: readonly unknown[],
  quotes: readonly unknown[],
): boolean {
  return walkForward !== undefined || trades.length > 1 || quotes.length > 1;
}

export function planDays<Day extends Pick<DayFiles, 'date'>>(
  days: readonly Day[],
  { walkForward }: BacktestRequest,
): DayPlan<Day>[] {
  if (walkForward === undefined) return days.map((day) => ({ day, before: [] }));
  if (days.length < 2) {
    const found =
      days[0]?.date === undefined ? 'the files show no dates in common' : `the files hold only ${days[0].date}`;
    const description = `needs at least two days, one to calibrate on and one to replay, but ${found}`;
    throw fieldError([{ field: 'walkForward', description }], 'TOO_FEW_DAYS');
  }
  return days.slice(1).map((day, i) => ({ day, before: days.slice(Math.max(0, i + 1 - walkForward), i + 1) }));
}

/** Calibrates if need be, and replays one day of a resolved request. It keeps none of the rows that it read. */
export async function replayDay(
  { day, before }: DayPlan,
  resolved: BacktestRequest,
  onProgress: ProgressListener,
): Promise<DayReplay> {
  const labels = { date: day.date ?? '', calibratedOn: before.map(({ date }) => date ?? '') };
  // Reading one day, and replaying it, each count as one step.
  const stage =
    (start: number, steps: number): ProgressListener =>
    (fraction) =>
      onProgress((start + steps * fraction) / (before.length + 2));
  try {
    const request = before.length === 0 ? resolved : await calibratedRequest(before, resolved, stage(0, before.length));
    const data = await readDays([day], stage(before.length, 1));
    const replay = backtest(data, checkedSpecOf(request), { onProgress: stage(before.length + 1, 1) });
    return { ...labels, replay, data: summarise(data) };
  } catch (error) {
    if (!(error instanceof VolquoteError)) throw error;
    if (TOO_LITTLE.test(error.reason)) return { ...labels, skipped: error.toData() };
    throw day.date === undefined
      ? error
      : new VolquoteError({ ...error.toData(), message: `${day.date}: ${error.message}` });
  }
}

async function calibratedRequest(
  days: readonly DayFiles[],
  resolved: BacktestRequest,
  onProgress: ProgressListener,
): Promise<BacktestRequest> {
  return withCalibration(resolved, calibrationResult(await readDays(days, onProgress), calibrationRequestOf(resolved)));
}
