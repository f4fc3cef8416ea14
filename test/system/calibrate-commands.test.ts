import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { tempFolder } from '../support/files.js';
import { runCli } from '../support/process.js';

const cwd = tempFolder();
const run = (line) => runCli(line.split(' '), { cwd });
const read = (name) => readFileSync(join(cwd, name), 'utf8');
const FILES = '--trades day/trades.csv --quotes day/quotes.csv';
const truth = JSON.parse(run('sample-data --out day --seconds 4000 --json').stdout);

test('calibrate --json prints only the result, and the preset that it writes backtests', () => {
  const calibrated = JSON.parse(run(`calibrate ${FILES} --json --out presets.json --report fit.html`).stdout);
  expect(Math.abs(calibrated.model.arrivalRate / truth.model.arrivalRate - 1)).toBeLessThan(0.1);
  expect(calibrated).toMatchObject({ venue: truth.venue, state: { inventory: 0 }, model: { openEnded: true } });
  expect(JSON.parse(read('presets.json')).presets.calibrated.model).toEqual(calibrated.model);
  expect(read('fit.html')).toContain('<svg');

  const options = '--presets presets.json --preset calibrated --strategies asymptotic,inactive --maker-fee-rate 1e-5';
  const { strategies } = JSON.parse(run(`backtest ${FILES} ${options} --json --report replay.html`).stdout);
  expect(strategies[0].fees / strategies[0].volume).toBeCloseTo(1e-5 * calibrated.state.midPrice, 4);
  expect(strategies[1]).toMatchObject({ strategy: 'STRATEGY_INACTIVE', profit: 0 });
  expect(read('replay.html')).toContain('<svg');
});

test.each([
  [`calibrate ${FILES} --order-size -1`, /orderSize must be greater than 0/],
  [`calibrate ${FILES} --report ./day/trades.csv`, /--report must not be the same file as --trades/],
  [`backtest ${FILES}`, /model\.arrivalRate is required/],
  ['sample-data --out day', /exists; give --force/],
])('%s fails with a message, and the files stay', (line, message) => {
  const before = read('day/trades.csv');
  const { status, stderr } = run(line);
  expect([status, stderr]).toEqual([1, expect.stringMatching(message)]);
  expect(read('day/trades.csv')).toBe(before);
});
