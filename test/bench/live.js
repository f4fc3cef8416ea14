// Following a market: the library's call beside a quote, the gRPC stream beside a bare echo, and the backtest's rate
// and memory.
import { spawnSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { FollowMarketRequest } from '../../dist/contract/generated/volquote/v1/quote.js';
import { createEngine } from '../../dist/index.js';
import { checkedSpecOf } from '../../dist/requests/backtest/resolve.js';
import { backtest } from '../../dist/research/backtest/backtest.js';
import { calibrate } from '../../dist/research/calibration/calibrate.js';
import { readMarketData } from '../../dist/research/market-data/index.js';
import { syntheticCsv } from '../../dist/research/market-data/synthetic/synthetic-files.js';
import { SAMPLE_MARKET } from '../../dist/research/market-data/synthetic/synthetic-market.js';
import { momentsOf, tellMoment } from '../../dist/research/replay/moments.js';
import { grpcStreamRate, median } from './support/load.js';
import { scratch, startEcho, startService } from './support/servers.js';

const ROUNDS = 9;
const MARKET = { ...SAMPLE_MARKET, seconds: 50_000 };
const CALLS = 20_000;
const STREAM_MESSAGES = 4000;
const [FEW_DAYS, MANY_DAYS, DAY_SECONDS] = [8, 40, 7200];
const STRATEGIES = ['asymptotic', 'exact', 'symmetric', 'closed_form', 'avellaneda_stoikov'];

/** The loads take turns, after one round that warms the compiler and the solver cache. */
async function ratesOf(loads) {
  const rates = Object.fromEntries(Object.keys(loads).map((name) => [name, []]));
  for (let round = 0; round <= ROUNDS; round++) {
    for (const [name, load] of Object.entries(loads)) {
      const rate = await load();
      if (round > 0) rates[name].push(rate);
    }
  }
  return rates;
}

function timed(count, work) {
  return () => {
    const start = performance.now();
    work();
    return (1000 * count) / (performance.now() - start);
  };
}

/** A request for each of the market's first events. */
function requestsOf(data) {
  const requests = [];
  let time = 0;
  const add = (event) => {
    const inventory = 100 * ((requests.length % 7) - 3);
    requests.push({ preset: 'desk', events: [{ time, ...event }], inventory, resting: { bid: 99.97, ask: 100.03 } });
  };
  const listener = {
    advance(now) {
      time = now;
    },
    trade: (price, size) => add({ trade: { price, size } }),
    book: (bid, bidSize, ask, askSize) => add({ book: { bid, bidSize, ask, askSize } }),
  };
  const moments = momentsOf(data);
  for (let moment = 0; requests.length < CALLS; moment++) tellMoment(moments, moment, listener);
  return requests;
}

function libraryRates(presetFile, requests) {
  const engine = createEngine({ presetFile });
  const followAll = (onAnswer) => {
    let memory;
    for (const { preset, events, inventory, resting } of requests) {
      const answer = engine.followMarket({ preset, memory, events, inventory, resting });
      memory = answer.memory;
      onAnswer?.(answer);
    }
  };
  const states = [];
  followAll(({ state }) => states.push(state));
  const quoteAll = () => {
    for (const state of states) engine.quote({ preset: 'desk', state });
  };
  return ratesOf({ quote: timed(states.length, quoteAll), followMarket: timed(requests.length, followAll) });
}

async function streamRates(presetFile, requests) {
  const [service, echo] = await Promise.all([startService('--presets', presetFile), startEcho()]);
  const messages = requests.slice(0, STREAM_MESSAGES).map((request) => FollowMarketRequest.encode(request).finish());
  const rates = await ratesOf({
    'bare grpc-js echo stream': () => grpcStreamRate(echo.grpc, 'StreamMarket', messages),
    StreamMarket: () => grpcStreamRate(service.grpc, 'StreamMarket', messages),
  });
  const failures = (await service.call('/metrics')).match(
    /^volquote_(item_errors|requests)_total(?!.*"OK").* [1-9].*/gm,
  );
  await Promise.all([service.stop(), echo.stop()]);
  if (failures !== null) throw new Error(`calls failed: ${failures}`);
  return rates;
}

function replayRates(data, { model, venue, tracking }) {
  const events = data.trades.time.length + data.quotes.time.length;
  const loads = STRATEGIES.map((name, i) => {
    const own = i < 3 ? model : { ...model, openEnded: undefined, horizon: MARKET.seconds };
    const request = { model: own, venue, ...tracking, fillRule: 'FILL_RULE_QUEUE', markOutHorizons: [] };
    const spec = checkedSpecOf({ ...request, strategies: [`STRATEGY_${name.toUpperCase()}`] });
    return [`backtest of ${name}`, timed(events, () => backtest(data, spec))];
  });
  return ratesOf(Object.fromEntries(loads));
}

/** The peak resident bytes of the command, walking forward over a few days and over many. */
function walkPeaks() {
  const pathsOf = (kind) =>
    Array.from({ length: MANY_DAYS }, (_, day) => {
      const path = join(scratch, `${kind}s-${day}.csv`);
      writeFileSync(path, [...syntheticCsv({ ...SAMPLE_MARKET, seconds: DAY_SECONDS }, kind, day)].join(''));
      return path;
    });
  const [trades, quotes] = [pathsOf('trade'), pathsOf('quote')];
  const tellPeak = 'data:text/javascript,process.on("exit", () => console.error(process.resourceUsage().maxRSS))';
  const cli = join(import.meta.dirname, '../../dist/cli/main.js');
  return [FEW_DAYS, MANY_DAYS].map((days) => {
    const files = ['--trades', ...trades.slice(0, days), '--quotes', ...quotes.slice(0, days)];
    const args = ['--import', tellPeak, cli, 'backtest', '--walk-forward', '1', '--strategies', 'asymptotic', ...files];
    const { status, stderr } = spawnSync(process.execPath, args, { encoding: 'utf8' });
    if (status !== 0) throw new Error(stderr);
    return 1024 * Number(stderr.trim().split('\n').at(-1));
  });
}

export default async function run() {
  const fileOf = (kind) => ({ name: kind, bytes: Buffer.from([...syntheticCsv(MARKET, kind)].join('')) });
  const data = await readMarketData(fileOf('trade'), fileOf('quote'));
  const { method, model, venue, tracking } = calibrate(data, { orderSize: 100 });
  const presetFile = join(scratch, 'presets.json');
  writeFileSync(presetFile, JSON.stringify({ desk: { method, model, venue, tracking } }));
  const requests = requestsOf(data);
  const calls = { ...(await libraryRates(presetFile, requests)), ...(await streamRates(presetFile, requests)) };
  const replays = await replayRates(data, { model, venue, tracking });
  const [few, many] = walkPeaks();

  const ratioOf = (name, other) => median(calls[name].map((rate, round) => rate / calls[other][round]));
  const [cost, share] = [ratioOf('quote', 'followMarket'), ratioOf('StreamMarket', 'bare grpc-js echo stream')];
  return [
    ...Object.entries(calls).map(([name, rates]) => ({ name, value: Math.round(median(rates)), unit: 'a second' })),
    { name: 'cost of followMarket / quote', value: cost, unit: '×', target: '<= 2', met: cost <= 2 },
    { name: 'StreamMarket / bare echo stream', value: share, unit: '×', target: '>= 0.7', met: share >= 0.7 },
    ...Object.entries(replays).map(([name, rates]) => {
      const value = median(rates) / 1e6;
      return { name, value, unit: 'million events a second', target: '>= 1', met: value >= 1 };
    }),
    { name: `peak memory of a backtest of ${FEW_DAYS} days`, value: few / 1e6, unit: 'MB' },
    {
      name: `that of ${MANY_DAYS} days over it`,
      value: many / few,
      unit: '×',
      target: '<= 1.3',
      met: many / few <= 1.3,
    },
  ];
}
