import { readAtLeast, toUtf8 } from '../bytes/decode.js';
import type { DataSource, ReadPosition } from '../bytes/source.js';
import { type FileKind, prepend, type TableKind, unpack } from '../bytes/unpack.js';
import { dataError, optionName } from '../data-error.js';
import type { ReadSettings } from '../read-options.js';
import { CARRIAGE_RETURN, LINE_FEED, RowScanner } from './row-scanner.js';

export interface SampleRow {
  readonly line: number;
  readonly cells: readonly string[];
}

/** A delimited file whose start has been looked at, and whose rows have yet to be read. */
export interface Table<Kind extends TableKind = FileKind> {
  readonly name: string;
  readonly kind: Kind;
  readonly delimiter: string;
  readonly header: SampleRow | undefined;
  /** The first rows of data, at least one, from which formats are worked out. */
  readonly sample: readonly SampleRow[];
  /** The usual number of cells in a row. */
  readonly width: number;
  /** Lines before this one are the title and the header. */
  readonly firstLine: number;
  readonly position: ReadPosition;
  /** Streams the file, once. The scanner comes back loaded with each further piece of it. */
  pieces(): AsyncGenerator<RowScanner>;
  close(): Promise<void>;
}

/** Daily TAQ files close with this word, the date and the number of rows. */
export const TRAILER = 'END';

const SAMPLE_BYTES = 128 * 1024;
const SAMPLE_ROWS = 1000;
const MOST_NUMERIC_TITLE_ROWS = 10;
const LONGEST_LINE = 64 * 1024;
/** The comma comes last, because files with another delimiter may have decimal commas in every row. */
const DELIMITERS = ['\t', ';', '|', ','];
const LINE_BREAK = Buffer.from('\n');

export async function openTable<Kind extends TableKind>(
  source: DataSource,
  kind: Kind,
  settings: ReadSettings,
  isColumnName: (name: string) => boolean,
): Promise<Table<Kind>> {
  const { name } = source;
  const position = { fraction: 0 };
  const chunks = toUtf8(unpack(source, kind, settings.maxUnpackedBytes, position), settings.encoding);
  const close = async (): Promise<void> => void (await chunks.return(undefined));
  try {
    const head = await readAtLeast(chunks, SAMPLE_BYTES);
    const { delimiter, rows } = splitSample(name, head);
    const header = findHeader(rows, isColumnName);
    const firstLine = header ? header.line + 1 : (firstDataRow(rows)?.line ?? 1);
    // A held stock's row has one number, its position.
    const sample = rows.filter(({ line, cells }) => line >= firstLine && (kind === 'instruments' || holdsData(cells)));
    if (sample.length === 0) throw dataError('NO_USABLE_ROWS', name, `holds no rows of ${kind}`);
    const pieces = () => scanPieces(name, new RowScanner(delimiter.charCodeAt(0)), prepend(head, chunks));
    return { name, kind, delimiter, header, sample, width: usualWidth(sample), firstLine, position, pieces, close };
  } catch (error) {
    await close();
    throw error;
  }
}

/** The sample's values in one column, without blanks. */
export function sampleColumn(table: Table<TableKind>, column: number | undefined): string[] {
  return column === undefined ? [] : table.sample.map(({ cells }) => cells[column] ?? '').filter(Boolean);
}

function splitSample(name: string, head: Buffer): { delimiter: string; rows: SampleRow[] } {
  const isWhole = head.length < SAMPLE_BYTES;
  const bytes = isWhole ? Buffer.concat([head, LINE_BREAK]) : head.subarray(0, SAMPLE_BYTES);
  const limit = endOfLastLine(bytes);
  if (bytes.subarray(0, 256).includes(0)) {
    const fix = `save it as UTF-8, or set ${optionName('encoding')}`;
    throw dataError('UNREADABLE_FILE', name, `is not text in UTF-8 or UTF-16; ${fix}`);
  }
  if (/^\s*(\{\s*"|\[\s*[[{])/.test(bytes.toString('latin1', 0, 64))) {
    throw dataError('UNREADABLE_FILE', name, 'is in JSON format; convert it to CSV');
  }
  if (limit === 0) throw lineTooLong(name, 1);
  const scan = (delimiter: string): RowScanner => {
    const scanner = new RowScanner(delimiter.charCodeAt(0));
    scanner.load(bytes, limit, isWhole);
    return scanner;
  };
  const splitRows = DELIMITERS.map((delimiter) => {
    const scanner = scan(delimiter);
    let count = 0;
    while (scanner.line < SAMPLE_ROWS && scanner.next()) if (scanner.count > 1) count++;
    return count;
  });
  const most = Math.max(...splitRows);
  if (most === 0) {
    if (bytes.toString().trim() === '') throw dataError('NO_USABLE_ROWS', name, 'is empty');
    throw dataError('MALFORMED_DATA', name, 'has no columns; separate them with commas, tabs, semicolons or pipes');
  }
  const delimiter = DELIMITERS[splitRows.findIndex((count) => count > most / 2)];
  const scanner = scan(delimiter);
  const rows: SampleRow[] = [];
  while (rows.length < SAMPLE_ROWS && scanner.next()) {
    const cells = scanner.texts();
    if (cells.some(Boolean)) rows.push({ line: scanner.line, cells });
  }
  return { delimiter, rows };
}

function numericCells(cells: readonly string[]): number {
  return cells.filter((cell) => /^\W{0,2}\d/.test(cell)).length;
}

function holdsData(cells: readonly string[]): boolean {
  return !cells[0].startsWith('#') && cells[0] !== TRAILER && numericCells(cells) >= 2;
}

function usualWidth(rows: readonly SampleRow[]): number {
  const counts = new Map<number, number>();
  for (const { cells } of rows) counts.set(cells.length, (counts.get(cells.length) ?? 0) + 1);
  return [...counts].sort((a, b) => b[1] - a[1])[0]?.[0] ?? 0;
}

/** A title may hold numbers too, but not in a row as wide as the data. */
function firstDataRow(rows: readonly SampleRow[]): SampleRow | undefined {
  const data = rows.filter(({ cells }) => holdsData(cells));
  const width = usualWidth(data);
  return data.find(({ cells }) => cells.length === width);
}

/** The row near the top with the most known column names, or else the last above the data that is as wide as it. */
function findHeader(rows: readonly SampleRow[], isColumnName: (name: string) => boolean): SampleRow | undefined {
  const end = rows.filter(({ cells }) => holdsData(cells))[MOST_NUMERIC_TITLE_ROWS]?.line ?? Number.POSITIVE_INFINITY;
  const top = rows.filter(({ line }) => line < end);
  const scores = top.map(({ cells }) => cells.filter(isColumnName).length - numericCells(cells));
  const best = Math.max(0, ...scores);
  if (best >= 2) return top[scores.indexOf(best)];
  const data = firstDataRow(rows);
  return top.findLast(
    ({ line, cells }) =>
      data && line < data.line && cells.length === data.cells.length && cells.filter(Boolean).length >= 2,
  );
}

/** A carriage return at the very end may be half of a CRLF, so it does not count. */
function endOfLastLine(bytes: Buffer): number {
  const lineFeed = bytes.lastIndexOf(LINE_FEED);
  return 1 + (lineFeed >= 0 ? lineFeed : bytes.subarray(0, -1).lastIndexOf(CARRIAGE_RETURN));
}

function lineTooLong(name: string, line: number): Error {
  return dataError('MALFORMED_DATA', `${name} line ${line}`, `is longer than ${LONGEST_LINE} bytes`);
}

async function* scanPieces(
  name: string,
  scanner: RowScanner,
  chunks: AsyncIterable<Buffer>,
): AsyncGenerator<RowScanner> {
  // One buffer serves the whole file, so that reading leaves little garbage.
  let buffer = Buffer.alloc(0);
  let rest = buffer;
  for await (const chunk of chunks) {
    const length = rest.length + chunk.length;
    if (length > buffer.length) buffer = Buffer.alloc(length + LONGEST_LINE);
    rest.copy(buffer);
    chunk.copy(buffer, rest.length);
    const bytes = buffer.subarray(0, length);
    scanner.load(bytes, endOfLastLine(bytes), false);
    yield scanner;
    rest = bytes.subarray(scanner.position);
    if (rest.length > LONGEST_LINE) throw lineTooLong(name, scanner.line + 1);
  }
  scanner.load(Buffer.concat([rest, LINE_BREAK]), rest.length + 1, true);
  yield scanner;
}

/** A column's name without case or punctuation. */
export function plainName(name: string): string {
  return name
    .toLowerCase()
    .replace(/[µμ]/g, 'u')
    .replace(/[^\p{L}\p{N}]/gu, '');
}

/** True when nine in ten pass, so that a damaged row does not hide a layout. */
export function nearlyAll<Item>(items: readonly Item[], test: (item: Item) => boolean): boolean {
  return items.length > 0 && items.filter(test).length >= 0.9 * items.length;
}

/** The items under each key, in their order. */
export function groupBy<Item, Key>(items: readonly Item[], keyOf: (item: Item, at: number) => Key): Map<Key, Item[]> {
  const groups = new Map<Key, Item[]>();
  for (const [at, item] of items.entries()) {
    const key = keyOf(item, at);
    if (!groups.get(key)?.push(item)) groups.set(key, [item]);
  }
  return groups;
}
