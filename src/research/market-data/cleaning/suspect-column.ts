import { stat } from 'node:fs/promises';
import { VolquoteError } from '../../../errors.js';
import type { FileKind } from '../bytes/unpack.js';
import { columnLabel } from '../layouts/layout.js';
import { openLayout } from '../rows/file-set.js';
import type { ReadFiles } from '../rows/read-files.js';

export type LinePair = readonly [number, number];

/** Rows that seem to be of different markets, and rows that seem to be of one. */
export interface Evidence {
  readonly unlike: readonly LinePair[];
  readonly alike: readonly LinePair[];
}

export interface Suspect {
  readonly label: string;
  /** Its values in those rows, the most frequent first. */
  readonly values: readonly string[];
}

const LEAST_AGREEMENT = 0.5;
const READ_ROLES = /^(time|date|milliseconds|nanoseconds|price|lastPrice|size|totalVolume|bid|ask|bidSize|askSize)$/;

/** Reads the rows again to find the column that differs between the unlike ones and not between the alike ones. */
export async function findSuspect(files: ReadFiles, kind: FileKind, evidence: Evidence): Promise<Suspect | undefined> {
  const { set } = files;
  const ledger = kind === 'trades' ? files.tradeLedger : files.quoteLedger;
  if (evidence.unlike.length === 0) return undefined;
  const file = ledger.fileOf(evidence.unlike[0][0]);
  const source = set.sources[kind][file];
  const own = (pairs: readonly LinePair[]): number[][] =>
    pairs
      .filter((pair) => pair.every((line) => ledger.fileOf(line) === file))
      .map((pair) => pair.map((line) => ledger.ownLine(line)));
  const [unlike, alike] = [own(evidence.unlike), own(evidence.alike)];
  const wanted = new Set([...unlike, ...alike].flat());
  // A pipe cannot be read twice.
  if ('path' in source && !(await stat(source.path).catch(() => undefined))?.isFile()) return undefined;

  const rows = new Map<number, string[]>();
  const layout = await openLayout(source, kind, set.settings, set.first.trades.vendor);
  try {
    for await (const scanner of layout.table.pieces()) {
      while (scanner.next()) if (wanted.has(scanner.line)) rows.set(scanner.line, scanner.texts());
      if (rows.size === wanted.size) break;
    }
  } catch (error) {
    if (!(error instanceof VolquoteError)) throw error;
  } finally {
    await layout.table.close();
  }

  const read = Object.entries(layout.columns).flatMap(([role, column]) => (READ_ROLES.test(role) ? [column] : []));
  let best: (Suspect & { score: number }) | undefined;
  for (let column = 0; column < layout.table.width; column++) {
    if (read.includes(column)) continue;
    const shareDiffering = (pairs: number[][]): number =>
      pairs.filter(([a, b]) => rows.get(a)?.[column] !== rows.get(b)?.[column]).length / Math.max(1, pairs.length);
    const counts = new Map<string, number>();
    for (const cells of rows.values()) counts.set(cells[column] ?? '', (counts.get(cells[column] ?? '') ?? 0) + 1);
    // Of two columns that agree as well, a label has fewer values than a price does.
    const score = shareDiffering(unlike) - shareDiffering(alike) - counts.size / rows.size;
    if (score <= (best?.score ?? LEAST_AGREEMENT)) continue;
    const values = [...counts].sort((a, b) => b[1] - a[1]).map(([value]) => value);
    best = { label: columnLabel(layout, column), values, score };
  }
  return best;
}
