import type { Job, JobResult, JobSpec } from '../contract/generated/volquote/v1/job.js';
import { show } from '../contract/violations.js';
import { fieldError, VolquoteError } from '../errors.js';
import { backtestReport } from './results/backtest-report.js';
import { backtestTables } from './results/backtest-tables.js';
import { calibrationReport } from './results/calibration-report.js';
import { calibrationTables } from './results/calibration-tables.js';
import { frontierReport } from './results/frontier-report.js';
import { frontierTables } from './results/frontier-tables.js';
import { simulationReport } from './results/simulation-report.js';
import { simulationTables } from './results/simulation-tables.js';
import { type Table, tableCsv } from './table.js';

type Kind = keyof JobResult;

/** How one kind of job is shown. */
interface KindReport<Result, Spec> {
  /** A self-contained HTML page. */
  page(result: Result, spec: Spec): string;
  /** The tables that export as CSV, by name. The first is the default. */
  tables(result: Result): Record<string, Table>;
}

const REPORTS: { [K in Kind]: KindReport<NonNullable<JobResult[K]>, NonNullable<JobSpec[K]>> } = {
  simulation: { page: simulationReport, tables: simulationTables },
  frontier: { page: frontierReport, tables: frontierTables },
  calibration: { page: calibrationReport, tables: calibrationTables },
  backtest: { page: backtestReport, tables: backtestTables },
};

function reportOf({ id, kind, result, spec }: Job): { page(): string; tables(): Record<string, Table> } {
  const report: KindReport<object, object> | undefined = REPORTS[kind as Kind];
  const [outcome, request] = [result?.[kind as Kind], spec?.[kind as Kind]];
  if (report === undefined || outcome === undefined || request === undefined) {
    const message = `the ${kind} job ${id} has no result to report`;
    throw new VolquoteError({ status: 'FAILED_PRECONDITION', reason: 'JOB_NOT_SUCCEEDED', message });
  }
  return { page: () => report.page(outcome, request), tables: () => report.tables(outcome) };
}

/** The HTML page of a job that has succeeded. */
export function jobPage(job: Job): string {
  return reportOf(job).page();
}

/** One result table of a job that has succeeded, as CSV. With no name it is the job's main table. */
export function jobCsv(job: Job, name?: string): string {
  const tables = reportOf(job).tables();
  const names = Object.keys(tables);
  if (name !== undefined && !names.includes(name)) {
    const description = `must be one of ${names.join(', ')} for a ${job.kind} job, got ${show(name)}`;
    throw fieldError([{ field: 'table', description }]);
  }
  return tableCsv(tables[name ?? names[0]]);
}
