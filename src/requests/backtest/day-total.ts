import { STRATEGIES } from '../../contract/enums.js';
import type { BacktestDay, BacktestResult, DayOutcome } from '../../contract/generated/volquote/v1/backtest.js';
import { type ErrorData, VolquoteError } from '../../errors.js';
import { joinBacktests } from '../../research/backtest/join.js';
import type { Backtest, StrategyOutcome } from '../../research/backtest/outcome.js';
import type { DataSummary } from '../../research/market-data/index.js';
import { joinSummaries } from '../../research/market-data/join-summaries.js';
import { totalOf } from '../../research/replay/mark-outs.js';
import type { DayReplay } from './days.js';
import { resultMessage } from './result.js';

/** From this many days on, their scatter says something of the total's error. */
const DAYS_FOR_SCATTER = 5;
const MOST_WARNINGS = 20;
const MOST_DATES = 3;

/** Adds up days as they come, in order, and keeps little more of each than its row. */
export class DayTotal {
  private total: Backtest | undefined;
  private firstError: ErrorData | undefined;
  private readonly days: BacktestDay[] = [];
  private readonly summaries: DataSummary[] = [];
  private readonly datesOfWarning = new Map<string, string[]>();

  add(day: DayReplay): void {
    const { date, calibratedOn } = day;
    if ('skipped' in day) {
      this.firstError ??= day.skipped;
      this.days.push({ date, calibratedOn, tradingSeconds: 0, strategies: [], skipped: day.skipped.message });
      return;
    }
    const { replay, data } = day;
    this.total = this.total === undefined ? replay : joinBacktests(this.total, replay);
    this.summaries.push(data);
    this.days.push({
      date,
      calibratedOn,
      tradingSeconds: data.tradingSeconds,
      strategies: replay.strategies.map(rowOf),
    });
    for (const warning of replay.warnings)
      this.datesOfWarning.set(warning, [...(this.datesOfWarning.get(warning) ?? []), date]);
  }

  /** With every day skipped there is no result, and the first day's error is thrown. */
  result(): BacktestResult {
    if (this.total === undefined) throw new VolquoteError(this.firstError as ErrorData);
    const replayed = this.days.filter(({ skipped }) => skipped === undefined);
    const strategies = this.total.strategies.map((outcome, i) =>
      withScatter(
        outcome,
        replayed.map((day) => day.strategies[i]),
      ),
    );
    const total = { ...this.total, strategies, warnings: this.warnings() };
    return { ...resultMessage(total, joinSummaries(this.summaries)), days: this.days };
  }

  private warnings(): string[] {
    const skipped = this.days.flatMap(({ date, skipped }) =>
      skipped === undefined ? [] : `${date} was skipped: ${skipped}`,
    );
    const own = [...this.datesOfWarning].map(([warning, dates]) => {
      if (dates.length === this.summaries.length) return warning;
      const more = dates.length > MOST_DATES ? ` and ${dates.length - MOST_DATES} more days` : '';
      return `${dates.slice(0, MOST_DATES).join(', ')}${more}: ${warning}`;
    });
    return [own, skipped].flatMap((list) =>
      list.length > MOST_WARNINGS
        ? [...list.slice(0, MOST_WARNINGS), `There are ${list.length - MOST_WARNINGS} more like these.`]
        : list,
    );
  }
}

function rowOf(outcome: StrategyOutcome): DayOutcome {
  const { profit, profitStandardError, edges, fills, predictedFills, volume, messages } = outcome;
  const strategy = STRATEGIES.full(outcome.strategy);
  const finalInventory = outcome.inventory.final;
  return { strategy, profit, profitStandardError, edges, fills, predictedFills, volume, messages, finalInventory };
}

/** Days can differ by more than their own errors allow, and then the total is that much less sure. */
function withScatter(outcome: StrategyOutcome, rows: readonly DayOutcome[]): StrategyOutcome {
  if (rows.length < DAYS_FOR_SCATTER) return outcome;
  const larger = (error: number, read: (row: DayOutcome) => number): number =>
    Math.max(error, totalOf(rows.map(read)).standardError);
  return {
    ...outcome,
    profitStandardError: larger(outcome.profitStandardError, ({ profit }) => profit),
    edges: outcome.edges.map((edge, i) => ({
      ...edge,
      standardError: larger(edge.standardError, ({ edges }) => edges[i].total),
    })),
  };
}
