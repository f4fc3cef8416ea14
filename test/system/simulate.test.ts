import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from 'csv-parse/sync';
import { describe, expect, it } from 'vitest';
import { tempFile, tempFolder } from '../support/files.js';
import { followGuide, guideNamed } from '../support/guides.js';
import { runCli } from '../support/process.js';

const RUN = '--mid-price 100 --variance 4 --inventory 6 --time 0 --scheme paper --paths 200 --seed 1 --threads 1';
const run = (line, ...more) => runCli([...`${line} ${RUN}`.split(' '), ...more]);
const readCsv = (path) => parse(readFileSync(path), { columns: true });

describe('volquote simulate', () => {
  it('prints standard errors, profit before impact, and how often fills were capped', () => {
    const { stdout } = run('simulate --preset paper-impact --strategies closed_form,symmetric');
    expect(stdout).toContain('impact_constant, 200 paths of 200 steps, paper scheme, seed 1');
    expect(stdout).toMatch(/^Profit before impact( +[\d.]+ ± [\d.]+){2}$/m);
    expect(stdout).toMatch(/^note: .*capped at 1 \([\d.]+% for closed_form\)/m);
    expect(stdout).not.toContain('option');
  });

  it('prints the option leg, and nothing of impact where there is none', () => {
    const { stdout } = run('simulate --preset paper-option --option-inventory 0 --steps 20');
    expect(stdout).toMatch(/^Final option inventory +-?[\d.]+ ± /m);
    expect(stdout).toMatch(/^note: Some option fills were at a price of 0 or less \([\d.]+% for closed_form\)/m);
    expect(stdout).not.toContain('impact');
  });

  it('writes the report and the CSV of the job that it prints', () => {
    const [report, csv] = [tempFile('report.html', 'old'), join(tempFolder(), 'result.csv')];
    const { result } = JSON.parse(run('simulate --preset paper --json', '--report', report, '--csv', csv).stdout);
    expect(Number(readCsv(csv)[0]['profit.mean'])).toBe(result.simulation.strategies[0].profit.mean);
    expect(readFileSync(report, 'utf8')).toMatch(/^<!doctype html>.*Distribution of profit/s);
  });

  it('refuses an output that it cannot write, before hours of work', () => {
    const folder = tempFolder();
    for (const output of [
      ['--report', join(folder, 'missing', 'a.html')],
      ['--csv', folder],
    ]) {
      const { status, stderr } = run('simulate --preset paper', '--paths', '200000000', ...output);
      expect([status, stderr]).toEqual([1, expect.stringContaining(`${output[0]} cannot be written`)]);
    }
  });

  it('never writes over its request', () => {
    const request = tempFile('request.json', '{"preset":"paper"}');
    const { stderr } = run('simulate', '--request', request, '--csv', request);
    expect(stderr).toContain('--csv must not be the same file as --request');
    expect(readFileSync(request, 'utf8')).toBe('{"preset":"paper"}');
  });

  it('leaves no file when the request is refused', () => {
    const folder = tempFolder();
    expect(run('simulate --preset none', '--report', join(folder, 'a.html')).status).toBe(1);
    expect(readdirSync(folder)).toEqual([]);
  });
});

it('volquote frontier prints a row for each risk aversion, and writes the chosen table', () => {
  const csv = join(tempFolder(), 'curves.csv');
  const { stdout } = run('frontier --preset paper --risk-aversions 0,0.5 --table inventory', '--csv', csv);
  expect(stdout.match(/^[\d.]+(?= +\S+ ±)/gm)).toEqual(['0', '0.5']);
  const rows = readCsv(csv);
  expect(rows).toHaveLength(2 * 201);
  expect(rows[201]).toEqual({ riskAversion: '0.5', time: '0', mean: '6', std: '0' });
});

it('the guide runs as written, and the service gives the profit that the command printed', async () => {
  const { cwd, output, outputs } = await followGuide(guideNamed('simulate-a-strategy'));
  expect(outputs.at(-1).trim()).toBe(/^Profit +([\d.]+) ±/m.exec(output)[1]);
  for (const report of ['simulation.html', 'frontier.html']) {
    expect(readFileSync(join(cwd, report), 'utf8')).toContain('<svg');
  }
});
