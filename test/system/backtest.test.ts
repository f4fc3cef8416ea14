import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { dayFiles, runBacktest, uploadOf } from '../research/backtest/days.js';
import { tempFolder } from '../support/files.js';
import { CLI } from '../support/process.js';
import { startRedis, startReplica, startWorker, stopCluster } from '../support/redis.js';
import { testServer } from '../support/server.js';
import { describeWithData, sharedPath } from '../support/shared-data.js';
import { ROOT, run } from '../support/shell.js';

const DOCS = readFileSync(join(ROOT, 'docs/methods/backtest.md'), 'utf8');
const SIZES = '--order-size 100 --typical-position 300';

async function volquote(command, files, flags) {
  return JSON.parse(await run(process.execPath, [CLI, command, ...files, ...flags.split(' '), '--json']));
}

function leanFiles(stock, ...days) {
  const paths = (kind) => days.map((day) => sharedPath('market-data', `lean-${stock}`, `2013100${day}_${kind}.zip`));
  return ['--trades', ...paths('trade'), '--quotes', ...paths('quote')];
}

const whole = (value) => Math.round(value).toLocaleString('en').replace(/^-0$/, '0');
const estimate = (value, error) => `${whole(value)} ± ${whole(error)}`;

function expectDocumented(labels, { profit, profitStandardError, edges, fills, predictedFills, messages }) {
  const figures = [
    estimate(profit, profitStandardError),
    ...edges.map(({ total, standardError }) => estimate(total, standardError)),
    ...[fills, predictedFills, messages].map(whole),
  ];
  expect.soft(DOCS.split('\n')).toContain(`| ${[...labels, ...figures].join(' | ')} |`);
}

describeWithData('three US stocks, each day from the day before', ['market-data'], () => {
  test.each(['ibm', 'aig', 'bac'])('%s comes out as documented', async (stock) => {
    const flags = `--walk-forward 1 ${SIZES} --fill-rule queue --strategies asymptotic`;
    const { days, warnings } = await volquote('backtest', leanFiles(stock, 7, 8, 9), flags);
    expect([days.length, warnings]).toEqual([2, []]);
    for (const { date, strategies } of days) expectDocumented([stock.toUpperCase(), date], strategies[0]);
  });
});

describeWithData("taq-xxx's second day, with the first day's preset", ['market-data'], () => {
  const path = (name) => sharedPath('market-data/taq-xxx', name);
  const files = ['--trades', path('trades.csv'), '--quotes', path('quotes.csv.gz')];
  const presets = join(tempFolder(), 'presets.yaml');
  beforeAll(() => volquote('calibrate', [...files, '--out', presets], `--until 2018-01-03 ${SIZES}`));

  test.each([
    ['through', '--strategies asymptotic,exact,symmetric'],
    ['through', '--strategies closed_form,avellaneda_stoikov --horizon 23400'],
    ['queue', '--strategies asymptotic'],
    ['touch', '--strategies asymptotic'],
  ])('comes out as documented: %s, %s', async (rule, options) => {
    const flags = `--from 2018-01-03 --quote-lot-size 100 --preset xxx --fill-rule ${rule} ${options}`;
    const { strategies, warnings } = await volquote('backtest', [...files, '--presets', presets], flags);
    expect(warnings.join()).not.toContain('sampled');
    for (const outcome of strategies) {
      expectDocumented([`\`${outcome.strategy.replace('STRATEGY_', '').toLowerCase()}\``, `\`${rule}\``], outcome);
    }
  });
});

describe.runIf(existsSync(sharedPath('referee')))(
  'a second implementation of the replay, driving the live call',
  () => {
    const load = (name) => import(pathToFileURL(sharedPath('referee', name)).href);

    test.each([
      ...['ibm', 'aig', 'bac'].flatMap((stock) => [8, 9].map((day) => [stock, day, {}])),
      ['aig', 8, { makerFee: -0.002, requoteThreshold: 0.01 }],
    ])('gets the same fills and sends the same messages: %s on day %d with %j', async (stock, day, venue) => {
      const [{ readDay }, { replay }, { productDealer }] = await Promise.all(
        ['lean.mjs', 'replay.mjs', 'product.mjs'].map(load),
      );
      const { makerFee: fee = 0, requoteThreshold = 0 } = venue;
      const presets = join(tempFolder(), 'presets.yaml');
      await volquote('calibrate', [...leanFiles(stock, day - 1), '--out', presets], `${SIZES} --name desk`);
      const flags = `--preset desk --fill-rule queue --strategies asymptotic --maker-fee ${fee} --requote-threshold ${requoteThreshold}`;
      const [ours] = (await volquote('backtest', [...leanFiles(stock, day), '--presets', presets], flags)).strategies;
      const moments = readDay(sharedPath('market-data', `lean-${stock}`, `2013100${day}`));
      const theirs = replay(moments, await productDealer(presets, 'desk', venue), { fee });
      expect([ours.volume, ours.messages]).toEqual([theirs.volume, theirs.messages]);
      expect(ours.profit).toBeCloseTo(theirs.profit, 4);
      expect(ours.edges[0].total).toBeCloseTo(theirs.edge10, 4);
      expect(ours.edges[1].total).toBeCloseTo(theirs.edge60, 4);
    });
  },
);

test('a walk-forward job gives the same bits on one thread, on two, and on Redis workers', async () => {
  const days = [0, 1, 2, 3, 4, 5].map((day) => dayFiles(day));
  const walk = { walkForward: 2, model: { orderSize: 100 }, typicalPosition: 200 };
  const data = uploadOf(days, (content) => content.toString('base64'));
  const request = { backtest: { data, strategies: ['asymptotic'], ...walk } };
  const { http, close } = await testServer({ threads: 2 });
  onTestFinished(close);
  onTestFinished(stopCluster);
  const redis = await startRedis();
  const [api] = await Promise.all([startReplica(redis), startWorker(redis), startWorker(redis)]);
  const [shared, job, here] = await Promise.all([
    api.http.runJob(request),
    http.runJob(request),
    runBacktest(days, walk),
  ]);
  expect(here.days).toHaveLength(5);
  expect(job.result.backtest).toEqual(JSON.parse(JSON.stringify(here)));
  expect(shared.result).toEqual(job.result);

  const { text } = await http.get(`/v1/jobs/${job.id}/report`).expect(200);
  for (const part of ['over 5 days', 'Day by day', 'Mark-out', 'A stretch of the book']) expect(text).toContain(part);
  expect(text).not.toMatch(/NaN|undefined/);
  const csv = await http.get(`/v1/jobs/${job.id}/csv?table=days`).expect(200);
  expect(csv.text).toContain(`\nasymptotic,2024-01-04,${here.days[1].strategies[0].profit},`);
});
