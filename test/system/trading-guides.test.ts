import { copyFileSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { tempFolder } from '../support/files.js';
import { followGuide, guideNamed } from '../support/guides.js';
import { ROOT } from '../support/shell.js';

test('"From files to quotes" prints what it shows, and ends with the orders that it describes', async () => {
  const guide = guideNamed('from-files-to-quotes');
  const { cwd, outputs } = await followGuide(guide);
  const { orders, state } = JSON.parse(outputs.at(-1));
  expect(guide).toContain(
    `a bid at ${orders.bid.price} and an ask at ${orders.ask.price}, for ${orders.bid.size} units each`,
  );
  expect(orders.ask.price - state.midPrice).toBeLessThan(state.midPrice - orders.bid.price);
  for (const report of ['calibration.html', 'backtest.html']) {
    expect(readFileSync(join(cwd, report), 'utf8')).toContain('<svg');
  }
});

test('in "Go live", the paper trader gets the fills of the backtest', async () => {
  const cwd = tempFolder();
  copyFileSync(join(ROOT, 'docs/examples/paper_trade.py'), join(cwd, 'paper_trade.py'));
  const { output } = await followGuide(guideNamed('go-live'), { cwd });
  const [, profit, volume] = /^profit (\S+) before fees, volume (\d+)/m.exec(output).map(Number);
  const figure = (name) => Number(new RegExp(`^${name} +(\\S+)$`, 'm').exec(output)[1]);
  expect(volume).toBe(figure('Volume'));
  expect(profit).toBeCloseTo(figure('Spread earned') + figure('Position profit'), 1);
});
