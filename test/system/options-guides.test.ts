import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { quotePortfolio } from '../../src/index.js';
import { followGuide, guideNamed } from '../support/guides.js';
import { runCli } from '../support/process.js';

test('the chain guide runs as written, and its rule for γ does what it says', async () => {
  const { cwd, outputs } = await followGuide(guideNamed('quote-an-options-chain'));
  const [, , answer, basket] = outputs;
  expect(readFileSync(join(cwd, 'chain.html'), 'utf8').match(/<svg/g)).toHaveLength(2);
  expect(JSON.parse(answer).results.map(({ quote }) => quote.bid.price < quote.ask.price)).toEqual([true, true]);
  const [bid, mid, ask] = /^BBB +0 +(\S+) +(\S+) +(\S+)$/m.exec(basket).slice(1).map(Number);
  expect(bid + ask).toBeLessThan(2 * mid);

  const rows = readFileSync(join(cwd, 'quotes.csv'), 'utf8')
    .trim()
    .split('\n')
    .slice(1, 7)
    .map((row) => row.split(','));
  const vegas = rows.map((cells) => Number(cells[16]));
  const total = vegas.reduce((sum, vega) => sum + vega);
  const { results } = quotePortfolio({
    riskAversion: 0.0007,
    underlyings: [
      {
        id: 'BTC',
        midPrice: 60000,
        volatility: 0.6,
        meanReversion: 4,
        volOfVariance: 2,
        correlation: -0.3,
        deltaHedged: true,
      },
    ],
    instruments: rows.map((cells, at) => ({
      ...{ underlying: 'BTC', inventory: 300_000 / total, arrivalRate: 0.002, arrivalDecay: 100 / vegas[at] },
      option: {
        type: cells[2],
        strike: Number(cells[3]),
        yearsToExpiry: Number(cells[4]),
        impliedVolatility: Number(cells[13]),
      },
    })),
  });
  const skew = results.reduce((sum, { quote }) => sum + quote.mid - quote.reservationPrice, 0) / total;
  expect(skew).toBeCloseTo(0.01, 3);

  const file = readFileSync(join(cwd, 'chain.csv'), 'utf8');
  writeFileSync(join(cwd, 'bad.csv'), file.replace('59.2%', '59.2'));
  const flags = ['--instruments', 'bad.csv', '--as-of', '2025-02-26', '--expiry-time', '08:00'];
  expect(runCli(['portfolio', 'book.yaml', ...flags], { cwd }).stderr).toContain(
    'bad.csv line 4: impliedVolatility must be at most 10',
  );
  expect(runCli(['portfolio', 'book.yaml', ...flags, '--csv', 'bad.csv'], { cwd }).stderr).toContain(
    'must not be the same file',
  );
  writeFileSync(join(cwd, 'empty.yaml'), '');
  expect(runCli(['portfolio', 'empty.yaml'], { cwd }).stderr).toContain('names empty.yaml, which is empty');
});

test("the single option's guide runs as written, and has the figures that it prints", async () => {
  const guide = guideNamed('quote-an-option');
  const [price, quote, simulation] = (await followGuide(guide.replace('--paths 5000', '--paths 100'))).outputs;
  const figure = (text, name, decimals) => Number(new RegExp(`^${name} +(\\S+)`, 'm').exec(text)[1]).toFixed(decimals);
  expect(guide).toContain(`worth ${figure(price, 'price', 4)}, with a delta of ${figure(price, 'delta', 4)}`);
  const [stockAsk, stockBid, optionAsk, optionBid] = [...quote.matchAll(/^(?:ask|bid) +(\S+)/gm)].map(
    ([, value]) => value,
  );
  expect(guide).toContain(`| ${stockBid} | ${stockAsk} |\n| option | 3.0423 | ${optionBid} | ${optionAsk} |`);
  for (const name of ['deltaHedge', 'minimumVarianceHedge', 'h1', 'h2']) {
    expect(guide).toContain(`| \`${name}\` | ${figure(quote, name, 3).replace('-', '−')} |`);
  }
  expect(simulation).toMatch(/exact.*asymptotic.*closed.form/s);
});
