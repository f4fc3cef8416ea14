import { stat } from 'node:fs/promises';
import { VolquoteError } from '../../../errors.js';
import type { FileKind } from '../bytes/unpack.js';
import { columnLabel } from '../layouts/layout.js';
import { openLayout } from '../rows/file-set.js';
import type { ReadFiles } from '../rows/read-files.js';

export type LinePair = readonly [number, number];

/** Rows that seem to be of different markets, the second of each pair of the one wanted, and rows that seem to be of one. */
export interface Evidence {
  readonly unlike: readonly LinePair[];
  readonly alike: readonly LinePair[];
}

export interface Suspect {
  readonly label: string;
  /** Its values in those rows, first those of the wanted market. */
  readonly values: readonly string[];
}

const LEAST_AGREEMENT = 0.5;
const READ_ROLES = /^(time|date|milliseconds|nanoseconds|price|lastPrice|size|totalVolume|bid|ask|bidSize|askSize)$/;

/** Reads again the cells of those lines that are in the same file as the first. There are none from a pipe. */
export async function readAgain(files: ReadFiles, kind: FileKind, lines: readonly number[]) {
  const { set } = files;
  const ledger = kind === 'trades' ? files.tradeLedger : files.quoteLedger;
  const file = ledger.fileOf(lines[0]);
  const source = set.sources[kind][file];
  if ('path' in source && !(await stat(source.path).catch(() => undefined))?.isFile()) return undefined;
  const wanted = new Set(lines.filter((line) => ledger.fileOf(line) === file));
  const offset = lines[0] - ledger.ownLine(lines[0]);
  const rows = new Map<number, string[]>();
  const layout = await openLayout(source, kind, set.settings, set.first.trades.vendor);
  try {
    for await (const scanner of layout.table.pieces()) {
      while (scanner.next()) if (wanted.has(offset + scanner.line)) rows.set(offset + scanner.line, scanner.texts());
      if (rows.size === wanted.size) break;
    }
  } catch (error) {
    if (!(error instanceof VolquoteError)) throw error;
  } finally {
    await layout.table.close();
  }
  return { layout, rows };
}

/** Finds the column that differs between the unlike rows and not between the alike ones. */
export async function findSuspect(files: ReadFiles, kind: FileKind, evidence: Evidence): Promise<Suspect | undefined> {
  if (evidence.unlike.length === 0) return undefined;
  const again = await readAgain(files, kind, [...evidence.unlike, ...evidence.alike].flat());
  if (again === undefined) return undefined;
  const { layout, rows } = again;
  const [unlike, alike] = [evidence.unlike, evidence.alike].map((pairs) =>
    pairs.filter((pair) => pair.every((line) => rows.has(line))),
  );
  const read = Object.entries(layout.columns).flatMap(([role, column]) => (READ_ROLES.test(role) ? [column] : []));
  let best: (Suspect & { score: number }) | undefined;
  for (let column = 0; column < layout.table.width; column++) {
    if (read.includes(column)) continue;
    const valueAt = (line: number): string => rows.get(line)?.[column] ?? '';
    const shareDiffering = (pairs: readonly LinePair[]): number =>
      pairs.filter(([a, b]) => valueAt(a) !== valueAt(b)).length / Math.max(1, pairs.length);
    const counts = new Map([...rows.keys()].map((line) => [valueAt(line), 0]));
    // Of two columns that agree as well, a label has fewer values than a price does.
    const score = shareDiffering(unlike) - shareDiffering(alike) - counts.size / rows.size;
    if (score <= (best?.score ?? LEAST_AGREEMENT)) continue;
    for (const [, line] of unlike) counts.set(valueAt(line), (counts.get(valueAt(line)) ?? 0) + 1);
    const values = [...counts].sort((a, b) => b[1] - a[1]).map(([value]) => value);
    best = { label: columnLabel(layout, column), values, score };
  }
  return best;
}
