import { expect, it } from 'vitest';
import { type MarketData, type ReadOptions, readMarketData } from '../../src/research/market-data/index.js';
import { causes, expectConsistent } from '../research/market-data/files.js';
import { describeWithData, sharedPath } from '../support/shared-data.js';

async function readSet(set: string, trades: string, quotes: string, options?: ReadOptions) {
  const source = (name: string) => ({
    name,
    path: sharedPath('market-data', set, name),
  });
  const data = await readMarketData(source(trades), source(quotes), options);
  expectConsistent(data);
  return data;
}

/** One over the mean distance of the prints from the mid before them. A book taken too late or early changes it. */
function roughDecay({ trades, quotes }: MarketData) {
  const distances = [...trades.book]
    .map((book, i) => Math.abs(trades.price[i] - (quotes.bid[book] + quotes.ask[book]) / 2))
    .filter((distance) => distance > 1e-9);
  return distances.length / distances.reduce((sum, distance) => sum + distance);
}

// Row counts are from wc and awk, and the decays from the notes that come with the data.
describeWithData('real market data', ['market-data'], () => {
  it('taq-xxx has two days, which can be read apart', async () => {
    const data = await readSet('taq-xxx', 'trades.csv', 'quotes.csv.gz');
    expect([data.symbol, data.origin, data.periods.length]).toEqual(['XXX', '2018-01-02T14:30:00Z', 2]);
    expect([data.tradeFile.rowsUsed, data.quoteFile.rowsUsed]).toEqual([7168, 46_564]);
    expect(Math.round(roughDecay(data))).toBe(56);

    const second = await readSet('taq-xxx', 'trades.csv', 'quotes.csv.gz', { from: '2018-01-03' });
    expect(second.trades.price).toEqual(data.trades.price.subarray(data.periods[1].firstTrade));
  });

  it('binance-ethusdt has nanoseconds and sides', async () => {
    const data = await readSet('binance-ethusdt', 'trades.csv.gz', 'quotes.csv.gz');
    expect([data.tradeFile.rowsUsed, data.quoteFile.rowsUsed, data.periods.length]).toEqual([8409, 34_681, 1]);
    expect(data.trades.side.includes(0)).toBe(false);
    expect(Math.round(roughDecay(data))).toBe(19);
  });

  it('lean-ibm needs no options, and keeps the prints that met a book in regular hours', async () => {
    const files = ['lean-ibm', '20131007_trade.zip', '20131007_quote.zip'] as const;
    const data = await readSet(...files);
    expect([data.origin, data.periods.length, data.quoteFile.rowsRead]).toEqual(['2013-10-07T13:30:00Z', 1, 109_067]);
    expect([data.trades.time.length, new Set(data.quotes.time).size]).toEqual([16_659, 44_895]);
    expect(causes(data.tradeFile).off_exchange).toBe(7391);

    const named = { tradeColumns: 'time,price,size', quoteColumns: 'time,bid,bidSize,ask,askSize', priceScale: 1e4 };
    expect((await readSet(...files, { ...named, tradingHours: '09:30-16:00' })).trades).toEqual(data.trades);
    expect(Math.round(roughDecay(await readSet(...files, { keepOffExchange: true })))).toBe(60);
  });
});
