import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Command } from 'commander';
import { messageNamed } from '../../contract/descriptors.js';
import type { CreateJobRequest } from '../../contract/generated/volquote/v1/job.js';
import { validatorOf } from '../../contract/validator.js';
import { show } from '../../contract/violations.js';
import { type FieldViolation, fieldError } from '../../errors.js';
import { LocalRun } from '../../jobs/local-run.js';
import { resolveJob } from '../../jobs/resolve-job.js';
import { TaskPool } from '../../jobs/task-pool.js';
import { compareWithPaper, comparisonTable } from '../../report/paper/comparison.js';
import { type PaperRuns, type ReproduceOptions, runPaperExperiments } from '../../report/paper/experiments.js';
import { INDEX_FILE, PAPER_FILES } from '../../report/paper/file-names.js';
import { Presets } from '../../requests/presets/presets.js';
import { usableCores } from '../../runtime/process-limits.js';
import { printSummary } from '../experiment-command.js';
import { printJson, withProgressBar } from '../output.js';
import { checkWritable, unwritable } from '../output-files.js';
import { addSettingOptions, settingsOf } from '../setting-options.js';

/** Errors shrink as the root of the paths only once there are some. */
const MIN_PATHS = 100;
const MAX_PATHS = 100_000_000;

function readOptions({ paths, seed }: { paths: string; seed: string }): ReproduceOptions {
  const violations: FieldViolation[] = [];
  const count = Number(paths);
  if (!Number.isInteger(count) || count < MIN_PATHS || count > MAX_PATHS) {
    const description = `must be a whole number from ${MIN_PATHS} to ${MAX_PATHS}, got ${show(paths)}`;
    violations.push({ field: '--paths', description });
  }
  if (!/^\d+$/.test(seed) || BigInt(seed) >= 2n ** 64n) {
    violations.push({ field: '--seed', description: `must be a whole number from 0 to 2^64 - 1, got ${show(seed)}` });
  }
  if (violations.length > 0) throw fieldError(violations);
  return { paths: count, seed: String(BigInt(seed)) };
}

function prepareFolder(folder: string): void {
  try {
    mkdirSync(folder, { recursive: true });
  } catch (error) {
    throw unwritable('--out', error);
  }
  for (const name of PAPER_FILES) checkWritable('--out', join(folder, name));
}

/** Runs the experiments as jobs on one pool, with the built-in presets whatever the user's file says. */
async function runExperiments(options: ReproduceOptions, threads: number): Promise<PaperRuns> {
  const environment = { presets: new Presets(), limits: { maxPathSteps: Infinity } };
  const validate = validatorOf<CreateJobRequest>(messageNamed('CreateJobRequest'));
  const pool = new TaskPool(threads);
  const started: { run: LocalRun; share: number }[] = [];
  const runs = runPaperExperiments(options, (request, share) => {
    const { kind, input } = resolveJob(validate(request), environment);
    const run = new LocalRun(pool, kind, input);
    started.push({ run, share });
    return run.result;
  });
  try {
    return await withProgressBar(runs, () => started.reduce((sum, { run, share }) => sum + share * run.progress(), 0));
  } finally {
    await pool.close();
  }
}

export function reproduceCommand(): Command {
  const command = new Command('reproduce')
    .description("rebuild the paper's tables and figures")
    .requiredOption('--out <dir>', 'the folder for index.html and the SVG and CSV files')
    .option('--paths <n>', 'paths for each table, curve and point', '100000')
    .option('--seed <n>', 'the same seed gives the same files', '1')
    .option('--json', 'print the tables and the names of the files as JSON');
  return addSettingOptions(command, ['threads']).action(async (values) => {
    const options = readOptions(values);
    const { threads } = settingsOf({
      threads: values.threads ?? (process.env.VOLQUOTE_THREADS || usableCores()),
    });
    prepareFolder(values.out);
    const runs = await runExperiments(options, threads);
    const tables = [compareWithPaper(1, runs.plain, options.paths), compareWithPaper(2, runs.impact, options.paths)];
    const { paperFiles } = await import('../../report/paper/files.js');
    const files = paperFiles(options, runs, tables);
    for (const [name, content] of files) writeFileSync(join(values.out, name), content);
    if (values.json) return printJson({ ...options, table1: tables[0], table2: tables[1], files: [...files.keys()] });
    for (const [index, table] of tables.entries()) printSummary(`Table ${index + 1}`, comparisonTable(table));
    console.log("± is one standard error; z is the paper's number less ours, in standard errors.");
    console.log(`Wrote ${files.size} files. Open ${join(values.out, INDEX_FILE)}`);
  });
}
