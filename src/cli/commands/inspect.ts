import { Command, InvalidArgumentError } from 'commander';
import { fieldError } from '../../errors.js';
import { shown } from '../../research/market-data/data-error.js';
import type { FileSummary, ReadOptions } from '../../research/market-data/index.js';
import { type Inspection, inspectFiles } from '../../research/market-data/inspect.js';
import type { FileProfile, MarketEvent } from '../../research/market-data/rows/file-profile.js';
import { addReadOptions, fileSource, readOptionsOf } from '../market-data-options.js';
import { formatNumber, printJson, printTable } from '../output.js';

interface InspectFlags extends ReadOptions {
  readonly trades?: readonly string[];
  readonly quotes?: readonly string[];
  readonly rows?: number;
  readonly json?: boolean;
}

const MOST_LISTED = 10;

export function inspectCommand(): Command {
  const command = new Command('inspect')
    .description('show how files of trades and quotes would be read, without a fit')
    .argument('[files...]', 'files of trades, of quotes or of both, told apart by their columns')
    .option('--trades <files...>', 'files to read as trades')
    .option('--quotes <files...>', 'files to read as quotes')
    .option(
      '--rows <number>',
      'the rows to read of each file (default: two million, shared among the files)',
      parseRows,
    )
    .option('--json', 'print the result as JSON');
  return addReadOptions(command).action(async (paths: string[], flags: InspectFlags) => {
    const files = [
      ...[...new Set(paths)].map((path) => ({ source: fileSource(path) })),
      ...(['trades', 'quotes'] as const).flatMap((kind) =>
        (flags[kind] ?? []).map((path) => ({ source: fileSource(path), kind })),
      ),
    ];
    if (files.length === 0) throw fieldError([{ field: 'files', description: 'must name at least one file' }]);
    const inspection = await inspectFiles(files, readOptionsOf(flags), flags.rows);
    if (flags.json) printJson(inspection);
    else printInspection(inspection);
    for (const { message } of inspection.unreadable) console.error(`volquote: ${message}`);
    if (inspection.unreadable.length > 0) process.exitCode = 1;
  });
}

function parseRows(text: string): number {
  const rows = Number(text);
  if (!Number.isInteger(rows) || rows < 1) throw new InvalidArgumentError('It must be a whole number above 0.');
  return rows;
}

function printInspection({ files, together, firstEvents, refusal }: Inspection): void {
  for (const file of files) printProfile(file, together === undefined);
  if (together) {
    const periods = together.periodCount === 1 ? 'one period' : `${together.periodCount} periods`;
    console.log(`Lined up and cleaned: ${Math.round(together.tradingSeconds)} s of trading in ${periods}`);
    const known = new Set(files.flatMap(({ notes }) => notes));
    printAccount('trades', together.tradeFile, known);
    printAccount('quotes', together.quoteFile, known);
    console.log();
  }
  if (firstEvents.length > 0) {
    printTable([
      ['first events', 'bid size', 'bid', 'ask', 'ask size', 'trade', 'size', 'aggressor'],
      ...firstEvents.map(eventCells),
    ]);
  }
  if (refusal) console.log(`\nA calibration or a backtest would stop: ${refusal.message}`);
}

function printProfile(file: FileProfile, withLeftOut: boolean): void {
  console.log(`${file.name}: ${file.kind}, ${file.layout ? `in ${file.layout}'s layout` : "by its columns' names"}`);
  line(
    'columns',
    Object.entries(file.columns)
      .map(([role, name]) => `${role} = ${plain(name)}`)
      .join(', '),
  );
  if (file.ignoredColumns.length > 0) line('ignored', listed(file.ignoredColumns.map(plain)));
  for (const note of file.notes) line('', note);
  line('rows', file.isWhole ? String(file.rowsRead) : `only the first ${file.rowsRead} were read; --rows reads more`);
  line('instruments', listed(file.instruments.map(({ name, rows }) => `${plain(name)} (${rows})`)) || 'not named');
  line('days', listed(file.days.map(({ date, rows }) => `${date} (${rows})`)) || 'no dates');
  if (withLeftOut) printLeftOut(file);
  console.log();
}

function printAccount(kind: string, file: FileSummary, known: ReadonlySet<string>): void {
  line(kind, `${file.rowsUsed} of ${file.rowsRead} rows used`);
  printLeftOut(file);
  for (const note of file.notes) if (!known.has(note) && !/^(Columns:|The layout is)/.test(note)) line('', note);
}

function printLeftOut({ leftOut }: Pick<FileSummary, 'leftOut'>): void {
  for (const { cause, rows, firstLine } of leftOut)
    line('', `${rows} left out as ${cause}, first at line ${firstLine}`);
}

function line(label: string, text: string): void {
  console.log(`  ${label.padEnd(12)} ${text}`);
}

function listed(items: readonly string[]): string {
  return (
    items.slice(0, MOST_LISTED).join(', ') +
    (items.length > MOST_LISTED ? `, and ${items.length - MOST_LISTED} more` : '')
  );
}

/** Text from a file, quoted where it could be taken for punctuation or act on the terminal. */
function plain(text: string): string {
  return /^[^\p{C},]+$/u.test(text) ? text : shown(text);
}

function eventCells({ time, bid, bidSize, ask, askSize, price, size, side }: MarketEvent): string[] {
  const cell = (value: number | undefined, digits: number): string =>
    value === undefined || Number.isNaN(value) ? '' : formatNumber(value, digits);
  const aggressor = side === undefined ? '' : ['seller', 'unknown', 'buyer'][side + 1];
  return [
    time,
    cell(bidSize, 7),
    cell(bid, 12),
    cell(ask, 12),
    cell(askSize, 7),
    cell(price, 12),
    cell(size, 12),
    aggressor,
  ];
}
