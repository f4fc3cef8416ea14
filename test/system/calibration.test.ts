import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { runCli } from '../support/process.js';
import { describeWithData, sharedPath } from '../support/shared-data.js';

const DOCS = readFileSync(new URL('../../docs/methods/calibration.md', import.meta.url), 'utf8');

function filesOf(set, trades, quotes, options = '') {
  const path = (name) => sharedPath('market-data', set, name);
  return ['--trades', path(trades), '--quotes', path(quotes), ...options.split(' ').filter(Boolean)];
}

function run(args) {
  const { status, stdout, stderr } = runCli([...args, '--json']);
  expect(status, stderr).toBe(0);
  return JSON.parse(stdout);
}

const tableRow = (cells) => `| ${cells.join(' | ')} |\n`;
const TAQ = filesOf('taq-xxx', 'trades.csv', 'quotes.csv.gz');
const IBM = filesOf('lean-ibm', '20131007_trade.zip', '20131007_quote.zip');
const BINANCE = filesOf('binance-ethusdt', 'trades.csv.gz', 'quotes.csv.gz');

// The ranges are those of simple estimators: plain variances at 1 s to 5 min, 1 over the mean distance of all prints
// and of the tail alone, and counts of prints. One order is several of Binance's 14 prints a second.
describeWithData('real markets', ['market-data'], () => {
  test.each([
    ['taq-xxx', TAQ, { variance: [8.5e-5, 9.6e-5], decay: [55, 56], rate: [0.07, 0.07] }],
    ['lean-ibm', IBM, { variance: [8.4e-5, 9.8e-5] }],
    [
      'lean-ibm --keep-off-exchange',
      [...IBM, '--keep-off-exchange'],
      { variance: [8.4e-5, 9.8e-5], decay: [56, 60], rate: [0.37, 0.37] },
    ],
    ['binance-ethusdt', BINANCE, { variance: [0.07, 0.19], decay: [11, 19], rate: [14 / 4, 14 / 2] }],
  ])('%s calibrates near simple estimators, as documented', (set, files, rough) => {
    const { model, state, venue, diagnostics } = run(['calibrate', ...files]);
    const found = { variance: model.longRunVariance, decay: model.arrivalDecay, rate: diagnostics.orderRate };
    for (const [name, [low, high]] of Object.entries(rough)) {
      expect(found[name], name).toBeGreaterThan(0.8 * low);
      expect(found[name], name).toBeLessThan(1.2 * high);
    }
    expect(venue).toEqual({ tickSize: 0.01 });
    expect(Math.abs(Math.log(state.variance / model.longRunVariance))).toBeLessThan(Math.log(3));

    const { arrivalRate, arrivalDecay, longRunVariance, impact, meanReversion } = diagnostics.estimates;
    const shown = ({ value, standardError, identified }) =>
      identified ? `${value.toPrecision(2)} ± ${standardError.toPrecision(2)}` : 'not identified';
    expect(meanReversion.identified).toBe(false);
    expect(DOCS.split(/(?<=\n)/)).toContain(
      tableRow([
        `\`${set}\``,
        diagnostics.orderRate.toPrecision(2),
        ...[arrivalRate, arrivalDecay].map(shown),
        diagnostics.intensityFit.rSquared.toFixed(2),
        ...[longRunVariance, impact].map(shown),
      ]),
    );
  });
});
