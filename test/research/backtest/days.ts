import { backtestKind } from '../../../src/jobs/kinds/backtest.js';
import { Presets } from '../../../src/requests/presets/presets.js';
import { syntheticCsv } from '../../../src/research/market-data/synthetic/synthetic-files.js';
import { SAMPLE_MARKET } from '../../../src/research/market-data/synthetic/synthetic-market.js';

/** The two files of a short sample day, counted from 2 January 2024. */
export function dayFiles(day, overrides = {}) {
  const market = { ...SAMPLE_MARKET, seconds: 300, seed: day + 1, ...overrides };
  const fileOf = (kind) => ({
    name: `${kind}s-${day}.csv`,
    content: Buffer.from([...syntheticCsv(market, kind, day)].join('')),
  });
  return { trades: fileOf('trade'), quotes: fileOf('quote') };
}

/** A job's `data` for these days. */
export function uploadOf(days, encode = (content) => content) {
  const [[trades, ...moreTrades], [quotes, ...moreQuotes]] = ['trades', 'quotes'].map((kind) =>
    days.map((day) => ({ name: day[kind].name, content: encode(day[kind].content) })),
  );
  return { trades, quotes, moreTrades, moreQuotes };
}

/** Runs a backtest job's program on this thread. */
export async function runBacktest(days, fields, presets = new Presets()) {
  const request = { data: uploadOf(days), strategies: ['STRATEGY_ASYMPTOTIC'], markOutHorizons: [], ...fields };
  const execute = (tasks) => Promise.all(tasks.map((task) => backtestKind.runTask(task, () => {})));
  return backtestKind.run(backtestKind.resolve(request, { presets }), execute);
}
