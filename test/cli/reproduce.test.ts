import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from 'csv-parse/sync';
import { beforeAll, describe, expect, it } from 'vitest';
import { PAPER_FILES } from '../../src/report/paper/file-names.js';
import { tempFile, tempFolder } from '../support/files.js';
import { runCli } from '../support/process.js';

describe('volquote reproduce', () => {
  const out = join(tempFolder(), 'new', 'paper');
  const read = (name) => readFileSync(join(out, name), 'utf8');
  const rowsOf = (name) => parse(read(name), { columns: true, cast: true });
  let printed: Record<string, Record<string, number | string>[]>;
  const find = (table, strategy, statistic) =>
    printed[table].find((row) => row.strategy === strategy && row.statistic === statistic);

  beforeAll(() => {
    printed = JSON.parse(runCli(['reproduce', '--out', out, '--paths', '10000', '--json']).stdout);
  }, 180_000);

  it('writes two tables, eleven figures and a page that links them', () => {
    expect(readdirSync(out).sort()).toEqual(PAPER_FILES.toSorted());
    expect(printed.files.toSorted()).toEqual(PAPER_FILES.toSorted());
    expect(PAPER_FILES.filter((name) => name.endsWith('.svg'))).toHaveLength(11);
    for (const name of PAPER_FILES) {
      expect(read(name), name).not.toMatch(/NaN|Infinity|undefined/);
      if (name !== 'index.html') expect(read('index.html')).toContain(`href="${name}"`);
    }
    expect(rowsOf('table-2.csv')).toMatchObject(printed.table2);
  });

  it("agrees with each of the paper's twenty numbers within its sampling error", () => {
    const scores = [...printed.table1, ...printed.table2].flatMap(({ z }) => z ?? []);
    expect(scores).toHaveLength(20);
    expect(Math.max(...scores.map(Math.abs))).toBeLessThan(3);
    expect(find('table2', 'inventory', 'profit').paper).toBe(62.56);
    expect(find('table2', 'inventory', 'profit after impact').ours).toBeCloseTo(58.9, 0);
  });

  it('gives errors that match theory: σ/√n for a mean, and σ/√2n for the std of a near-normal quantity', () => {
    const [mean, std] = ['profit', 'std of profit'].map((statistic) => find('table1', 'inventory', statistic));
    // The errors come from 200 runs, so they are themselves known to 5%.
    const ratios = [
      mean.paperError / (std.ours / Math.sqrt(1000)),
      mean.oursError / (std.ours / Math.sqrt(10_000)),
      std.paperError / (std.ours / Math.sqrt(2000)),
    ];
    for (const ratio of ratios) expect(Math.abs(ratio - 1)).toBeLessThan(0.15);
  });

  it("draws what the paper's text describes", () => {
    const starts = rowsOf('figure-03.csv').filter(({ time }) => time === 0);
    expect(starts.map(({ mean }) => mean)).toEqual([6, -6]);
    const early = rowsOf('figure-04.csv').filter(({ time }) => time === 0.03);
    expect(early.map(({ riskAversion }) => riskAversion)).toEqual([0.01, 0.1, 1]);
    expect(early[0].mean).toBeGreaterThan(early[1].mean);
    expect(early[1].mean).toBeGreaterThan(early[2].mean);
    const risks = rowsOf('figure-05.csv').map((row) => row['inventoryVariance.value']);
    expect(risks).toEqual(risks.toSorted((a, b) => b - a));
    expect(rowsOf('figure-07.csv')[0].spread).toBeGreaterThan(rowsOf('figure-01.csv')[0].spread);
  });

  it('names bad flags, and a folder that cannot be written', () => {
    const { stderr } = runCli(['reproduce', '--out', out, '--paths', '1.5', '--seed', '18446744073709551616']);
    expect(stderr).toMatch(/--paths must be .*; --seed must be /);
    expect(runCli(['reproduce', '--out', tempFile('a-file', '')]).stderr).toContain('--out cannot be written');
  });
});
