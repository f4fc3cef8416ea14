import type { BacktestRequest, BacktestResult } from '../../contract/generated/volquote/v1/backtest.js';
import { DayTotal } from '../../requests/backtest/day-total.js';
import { type DayPlan, type DayReplay, isSplitIntoDays, planDays, replayDay } from '../../requests/backtest/days.js';
import { resolveBacktest } from '../../requests/backtest/resolve.js';
import { backtestResult } from '../../requests/backtest/result.js';
import type { ProgressListener } from '../../research/executor.js';
import { type DayFiles, groupByDay } from '../../research/market-data/index.js';
import type { JobKind } from '../job-kind.js';
import { checkWithin } from './experiment.js';
import { checkUpload, readUpload, shareContent, uploadedFiles, withoutContent } from './uploaded-data.js';

const PREFIX = 'backtest.';
const READING_SHARE = 0.5;
const SURVEY_SHARE = 0.05;

/** A day, with its files given by their places in the request. */
interface ListedDay extends Pick<DayFiles, 'date' | 'options'> {
  readonly trades: number[];
  readonly quotes: number[];
}

/** With no plan, the task is to find the days. */
interface DayTask {
  readonly request: BacktestRequest;
  readonly plan?: DayPlan<ListedDay>;
}

type Output = BacktestResult | ListedDay[] | DayReplay;

/** A single replay is one task, which is the resolved request. Days are found by one task, and then have one each. */
export const backtestKind: JobKind<BacktestRequest, BacktestResult, BacktestRequest | DayTask, Output> = {
  resolve(request, { presets }) {
    checkUpload(request, PREFIX);
    let resolved = request;
    checkWithin(PREFIX, () => {
      resolved = resolveBacktest(request, presets);
    });
    return resolved;
  },

  hasUpload: true,
  echo: withoutContent,

  async run(request, execute) {
    const { trades, quotes } = uploadedFiles(request);
    if (!isSplitIntoDays(request, trades, quotes)) return (await execute([request], 1))[0] as BacktestResult;
    await shareContent(request);
    const [days] = await execute([{ request }], SURVEY_SHARE);
    let plans: DayPlan<ListedDay>[] = [];
    checkWithin(PREFIX, () => {
      plans = planDays(days as ListedDay[], request);
    });
    const total = new DayTotal();
    for (const day of await execute(
      plans.map((plan) => ({ request, plan })),
      1 - SURVEY_SHARE,
    ))
      total.add(day as DayReplay);
    return total.result();
  },

  async runTask(task, onProgress) {
    if ('request' in task) return runDayTask(task, onProgress);
    const data = await readUpload(task, (fraction) => onProgress(READING_SHARE * fraction));
    return backtestResult(data, task, (fraction) => onProgress(READING_SHARE + (1 - READING_SHARE) * fraction));
  },
};

async function runDayTask({ request, plan }: DayTask, onProgress: ProgressListener): Promise<ListedDay[] | DayReplay> {
  const { trades, quotes, options } = uploadedFiles(request);
  if (plan === undefined) {
    return (await groupByDay(trades, quotes, options)).map((day) => ({
      ...day,
      trades: day.trades.map((source) => trades.indexOf(source)),
      quotes: day.quotes.map((source) => quotes.indexOf(source)),
    }));
  }
  const filesOf = (day: ListedDay): DayFiles => ({
    ...day,
    trades: day.trades.map((place) => trades[place]),
    quotes: day.quotes.map((place) => quotes[place]),
  });
  return replayDay({ day: filesOf(plan.day), before: plan.before.map(filesOf) }, request, onProgress);
}
