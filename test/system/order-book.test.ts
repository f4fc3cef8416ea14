import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { tempFolder } from '../support/files.js';
import { followGuide, guideNamed } from '../support/guides.js';
import { CLI } from '../support/process.js';
import { describeWithData, sharedPath } from '../support/shared-data.js';
import { ROOT, run } from '../support/shell.js';

const DOCS = readFileSync(join(ROOT, 'docs/methods/order-book.md'), 'utf8').split('\n');
const SIZES = '--order-size 100 --typical-position 300';

test('the guide runs as written, and says what happens', async () => {
  const { cwd, output, outputs } = await followGuide(guideNamed('quote-a-real-market'));
  expect(output).not.toMatch(/undefined|NaN/);
  expect(output).toMatch(/^500 ms, fee 0.001 +-\d/m);
  expect(output).toMatch(/^At the best price +-0.02/m);
  expect(readFileSync(join(cwd, 'calibration.html'), 'utf8')).toContain('Edge against latency');
  const { orders, quote } = JSON.parse(outputs.at(-1));
  expect([orders.bid.action, orders.ask.action]).toEqual(['ORDER_ACTION_PLACE', 'ORDER_ACTION_NONE']);
  expect(quote.stock.withheld).toMatchObject([{ side: 'ask', reason: 'no_edge' }]);
  expect(quote.stock.bid.expectedMarkOut).toBeGreaterThan(0.001);
});

async function volquote(command, files, flags) {
  return JSON.parse(await run(process.execPath, [CLI, command, ...files, ...flags.split(' '), '--json']));
}

const whole = (value) => Math.round(value).toLocaleString('en').replace(/^-0$/, '0');
const estimate = (value, error) => `${whole(value)} ± ${whole(error)}`;

function expectDocumented(labels, { profit, profitStandardError, edges, messages }, ...more) {
  const figures = [
    estimate(profit, profitStandardError),
    ...edges.map((edge) => estimate(edge.total, edge.standardError)),
  ];
  const row = `| ${[...labels, ...figures, ...[...more, messages].map(whole)].join(' | ')} |`;
  expect.soft(DOCS, row).toContain(row);
}

describeWithData('the order-book variant on real days that it has not seen', ['market-data'], () => {
  const filesOf = (path, days) =>
    ['trade', 'quote'].flatMap((kind) => [
      `--${kind}s`,
      ...days.map((day) => sharedPath('market-data', path(day, kind))),
    ]);

  test.each(
    ['ibm', 'aig', 'bac'].flatMap((stock) => [
      [stock, 8],
      [stock, 9],
    ]),
  )('%s on day %d comes out as documented', async (stock, day) => {
    const lean = (...days) => filesOf((date, kind) => `lean-${stock}/2013100${date}_${kind}.zip`, days);
    const presets = join(tempFolder(), 'presets.yaml');
    const before = lean(...[7, 8].filter((date) => date < day));
    await volquote('calibrate', [...before, '--out', presets], `--variant order_book ${SIZES} --name fit`);
    for (const fee of [0, -0.002]) {
      const flags = `--preset fit --strategies asymptotic --maker-fee ${fee}`;
      const [outcome] = (await volquote('backtest', [...lean(day), '--presets', presets], flags)).strategies;
      expectDocumented([stock.toUpperCase(), `${day}th`, -fee], outcome, outcome.volume / 100, outcome.predictedFills);
    }
  });

  const taq = filesOf((_, kind) => `taq-xxx/${kind}s.csv${kind === 'quote' ? '.gz' : ''}`, [0]);
  const gemini = filesOf((day, kind) => `gemini-ethusd/2021-07-0${day}-${kind}s.csv.gz`, [1, 2]);

  test.each([
    ['taq-xxx', taq, ` ${SIZES} --quote-lot-size 100`],
    ['gemini-ethusd', gemini, ''],
  ])('the second day of %s comes out as documented', async (name, files, own) => {
    for (const variant of ['order_book', 'stock']) {
      const flags = `--walk-forward 1 --variant ${variant} --strategies asymptotic --post-only --fill-rule queue${own}`;
      const [outcome] = (await volquote('backtest', files, flags)).strategies;
      expectDocumented([`\`${name}\``, `\`${variant}\``], outcome, outcome.fills);
    }
  });
});
