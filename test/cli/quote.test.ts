import { expect, test } from 'vitest';
import { quote } from '../../src/index.js';
import { QUOTE, STATE } from '../support/api.js';
import { runCli } from '../support/process.js';

const FLAGS = '--preset paper --mid-price 100 --variance 4 --inventory -2 --time 0'.split(' ');

test('quote prints a table, or the response of the API', () => {
  expect(runCli(['quote', ...FLAGS, '--tick-size', '0.05']).stdout).toMatch(/ask +101\.65 .*\nbid +99\.9 /);
  const { stdout } = runCli([
    'quote',
    ...FLAGS,
    '--variant',
    'impact_constant',
    '--impact-size',
    '0.1',
    '--impact-omit-future-impact',
    '--json',
  ]);
  const model = { impact: { size: 0.1, omitFutureImpact: true } };
  expect(JSON.parse(stdout)).toEqual(
    quote({ ...QUOTE, variant: 'impact_constant', model, state: { ...STATE, inventory: -2 } }),
  );
});

test('flags override a request from standard input', () => {
  const { stdout } = runCli(['quote', '--request', '-', '--inventory', '3', '--json'], {
    input: JSON.stringify(QUOTE),
  });
  expect(JSON.parse(stdout).stock.ask.distance).toBeCloseTo(-0.363333, 5);
});

test('options are priced and quoted', () => {
  const option = ['--preset', 'paper-option', ...FLAGS.slice(2), '--option-strike', '97'];
  expect(runCli(['price', ...option]).stdout).toMatch(/price +3\.042255/);
  expect(runCli(['quote', ...option, '--option-inventory', '1']).stdout).toMatch(/option: mid 3\.04.*h1 +-0\.38/s);
});

test('a price comes with its warnings', () => {
  const flags = ['--preset', 'paper-option', '--vol-of-variance', '1.5', '--option-volatility-risk-price', '1.5'];
  expect(runCli(['price', ...flags, '--mid-price', '100', '--variance', '0', '--time', '0']).stdout).toMatch(
    /theta +\S+\nwarning: .*varianceVega \d+%/,
  );
});

test('bad input names the field and fails, with no stack', () => {
  const { status, stdout, stderr } = runCli(['quote', ...FLAGS, '--variance', '4,5', '--json']);
  expect([status, stderr]).toEqual([1, 'volquote: state.variance must be a finite number, got "4,5"\n']);
  expect(JSON.parse(stdout).error.fieldViolations[0].field).toBe('state.variance');
});

test('the table has every digit of a price', () => {
  const flags = ['quote', ...FLAGS, '--mid-price', '12345678.123456', '--tick-size', '0.000001'];
  const { mid, bid, ask } = JSON.parse(runCli([...flags, '--json']).stdout).stock;
  expect(runCli(flags).stdout.split(/[\s,]+/)).toEqual(expect.arrayContaining([mid, bid.price, ask.price].map(String)));
});

test('a price on no grid is rounded away from the other side', () => {
  expect(runCli(['quote', ...FLAGS]).stdout).toMatch(/ask +101\.63667 .*\nbid +99\.90333 /);
});

test("the output of calibrate is a request, and a tick table is a flag's rows", () => {
  const input = JSON.stringify({ ...QUOTE, model: {}, diagnostics: { warnings: [] }, data: { trades: 1 } });
  const { stdout } = runCli(['quote', '--request', '-', '--tick-table', '0:0.25,100:2'], { input });
  expect(stdout).toMatch(/ask +102 .*\nbid +99 /);
});

test.each([
  [['--tick-sise', '1'], "unknown option '--tick-sise' (Did you mean --tick-size?)"],
  [['--tick-size'], "'--tick-size <value>' argument missing"],
  [['--id', '--post-only'], "'--id <value>' argument '--post-only' is invalid. Its value is missing."],
  [['stray'], 'too many arguments'],
])('the bad flags %j fail like any other bad input', (flags, message) => {
  const { status, stdout, stderr } = runCli(['quote', '--json', ...FLAGS, ...flags]);
  const { error } = JSON.parse(stdout);
  expect(error).toMatchObject({ reason: 'INVALID_FLAG', message: expect.stringContaining(message) });
  expect([status, stderr]).toEqual([1, `volquote: ${error.message}\n`]);
});

test('help is no failure, and no command at all gets the help', () => {
  expect(runCli(['quote', '--help'])).toMatchObject({ status: 0, stdout: expect.stringContaining('--mid-price') });
  expect(runCli([])).toMatchObject({ status: 1, stderr: expect.stringMatching(/^Usage:.*help for command\n$/s) });
});
