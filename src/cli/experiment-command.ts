import { writeFileSync } from 'node:fs';
import { Command, Option } from 'commander';
import { messageNamed } from '../contract/descriptors.js';
import type { Job } from '../contract/generated/volquote/v1/job.js';
import { fieldError } from '../errors.js';
import { showCell, type Table } from '../report/table.js';
import { printJson, printTable } from './output.js';
import { checkOutputFiles } from './output-files.js';
import { RequestFlags } from './request-flags.js';
import { LOCAL_JOB_SETTINGS, runLocally } from './run-locally.js';
import { addSettingOptions } from './setting-options.js';

export interface Experiment {
  readonly name: string;
  readonly description: string;
  readonly kind: 'simulation' | 'frontier';
  /** The request's message in the contract. */
  readonly message: string;
  /** The names of its CSV tables. */
  readonly tables: readonly string[];
  /** What the terminal shows of a job that has succeeded. */
  summarize(job: Job): { heading: string; table: Table; notes: string[] };
}

/** A command that runs a job here and now, prints it, and writes its report and a CSV table on request. */
export function experimentCommand({ name, description, kind, message, tables, summarize }: Experiment): Command {
  const flags = new RequestFlags(messageNamed(message), ['venueIgnored']);
  const command = new Command(name)
    .description(description)
    .option('--venue', "apply the preset's venue rules and fees, as any of the venue's flags also does")
    .option('--json', 'print the finished job')
    .option('--report <file>', 'write an HTML report')
    .option('--csv <file>', 'write a result table as CSV')
    .addOption(new Option('--table <name>', `the table for --csv; default ${tables[0]}`).choices(tables));
  return flags.addTo(addSettingOptions(command, LOCAL_JOB_SETTINGS)).action(async (values) => {
    if (values.table !== undefined && values.csv === undefined) {
      throw fieldError([{ field: '--table', description: 'needs --csv' }]);
    }
    checkOutputFiles({ presets: process.env.VOLQUOTE_PRESETS, ...values }, ['report', 'csv'], ['request', 'presets']);
    const request = flags.read(values);
    if (values.venue && typeof request === 'object' && request !== null) (request as { venue?: unknown }).venue ??= {};
    const job = await runLocally({ [kind]: request }, values);
    if (values.report !== undefined || values.csv !== undefined) {
      const { jobCsv, jobPage } = await import('../report/job-report.js');
      if (values.report !== undefined) writeFileSync(values.report, jobPage(job));
      if (values.csv !== undefined) writeFileSync(values.csv, jobCsv(job, values.table));
    }
    if (values.json) return printJson(job);
    const { heading, table, notes } = summarize(job);
    printSummary(heading, table);
    console.log('± is one standard error.');
    for (const note of notes) console.log(`note: ${note}`);
  });
}

export function printSummary(heading: string, { columns, rows }: Table): void {
  console.log(`${heading}\n`);
  printTable([columns, ...rows.map((row) => row.map(showCell))]);
  console.log();
}
