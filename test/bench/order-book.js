// The order-book variant: calibrating three days of a busy stock from files, and its live call beside the stock variant's.
import { execFileSync } from 'node:child_process';
import { createWriteStream, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { createEngine } from '../../dist/index.js';
import { syntheticCsv } from '../../dist/research/market-data/synthetic/synthetic-files.js';
import { SAMPLE_MARKET, syntheticRows } from '../../dist/research/market-data/synthetic/synthetic-market.js';
import { median } from './support/load.js';
import { scratch } from './support/servers.js';
import { atMost } from './support/targets.js';

/** The size of three days of AIG: 3.6 million books, which come about four to a time, and 100,000 prints. */
const MARKET = { ...SAMPLE_MARKET, seconds: 3 * 23_400, quoteRate: 12.8, arrivalRate: 0.5, informedShare: 0.3 };
const BOOKS_AT_A_TIME = 4;
const ROUNDS = 15;
const CALLS = 20_000;

const moduleUrl = (path) => JSON.stringify(new URL(`../../dist/${path}`, import.meta.url).href);
const CALIBRATE = `
  import { calibrationResult } from ${moduleUrl('requests/calibration-result.js')};
  import { readMarketData } from ${moduleUrl('research/market-data/index.js')};
  const data = await readMarketData(...process.argv.slice(1).map((path) => ({ name: path, path })));
  const book = calibrationResult(data, { variant: 'VARIANT_ORDER_BOOK', orderSize: 100 });
  const [seconds, bytes] = [process.uptime(), process.resourceUsage().maxRSS * 1024];
  const rows = data.tradeFile.rowsRead + data.quoteFile.rowsRead;
  console.log(JSON.stringify({ rows, seconds, bytes, book, stock: calibrationResult(data, { orderSize: 100 }) }));
`;

/** Puts books that differ in the ask's size before each one, at its time. */
function* inBursts(chunks) {
  const burst = (_, rest, size) =>
    Array.from({ length: BOOKS_AT_A_TIME }, (_, i) => `${rest},${Number(size) + 100 * (BOOKS_AT_A_TIME - 1 - i)}`).join(
      '\n',
    );
  for (const chunk of chunks) yield chunk.replace(/^(\d.*),(\d+)$/gm, burst);
}

/** In a process of its own, for a true peak of memory. */
async function calibrateFiles() {
  const paths = [];
  for (const kind of ['trade', 'quote']) {
    paths.push(join(scratch, `${kind}s.csv`));
    const chunks = syntheticCsv(MARKET, kind);
    await pipeline(kind === 'quote' ? inBursts(chunks) : chunks, createWriteStream(paths.at(-1)));
  }
  return JSON.parse(execFileSync(process.execPath, ['--input-type=module', '--eval', CALIBRATE, ...paths]));
}

/** Microseconds a call in each round, by preset. The presets take turns, after a round that warms the compiler. */
function liveCosts(fits) {
  const presetFile = join(scratch, 'presets.json');
  const presetOf = ({ variant, method, model, venue, tracking }) => ({ variant, method, model, venue, tracking });
  writeFileSync(presetFile, JSON.stringify({ book: presetOf(fits.book), stock: presetOf(fits.stock) }));
  const engine = createEngine({ presetFile });
  const events = [];
  for (const { kind, microseconds, side, ...row } of syntheticRows({ ...MARKET, seed: 2 })) {
    if (events.push([{ time: microseconds / 1e6, [kind === 'trade' ? 'trade' : 'book']: row }]) === CALLS) break;
  }
  const costs = { book: [], stock: [] };
  for (let round = 0; round <= ROUNDS; round++) {
    for (const preset of Object.keys(costs)) {
      const start = performance.now();
      let [memory, resting] = [undefined, undefined];
      for (let i = 0; i < CALLS; i++) {
        const answer = engine.followMarket({
          preset,
          memory,
          events: events[i],
          inventory: 100 * ((i % 7) - 3),
          resting,
        });
        memory = answer.memory;
        resting = { bid: answer.orders.bid.price, ask: answer.orders.ask.price };
      }
      if (round > 0) costs[preset].push((1000 * (performance.now() - start)) / CALLS);
    }
  }
  return costs;
}

export default async function run() {
  const fits = await calibrateFiles();
  const { book, stock } = liveCosts(fits);
  return [
    atMost(`calibrate order_book on ${(fits.rows / 1e6).toFixed(1)} million rows`, fits.seconds, 's', 30),
    atMost('peak memory of that', fits.bytes / 1e6, 'MB', 1000),
    { name: 'followMarket, stock', value: median(stock), unit: 'µs' },
    { name: 'followMarket, order_book', value: median(book), unit: 'µs' },
    atMost('cost of followMarket, order_book / stock', median(book.map((cost, round) => cost / stock[round])), '×', 2),
  ];
}
