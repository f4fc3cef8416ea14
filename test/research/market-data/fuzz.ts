import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { expect } from 'vitest';
import { groupByDay, readMarketData } from '../../../src/research/market-data/index.js';
import { expectConsistent, zip } from './files.js';
import { dollars, inOrder, iso, labelled, market, OPEN, quoteFile, randomFrom, table, tradeFile } from './market.js';

export const fixture = (name: string) => join(import.meta.dirname, '../../fixtures/market-data', name);

const { books, prints } = market({ seconds: 180 });
const text = (lines: string[]) => Buffer.from(lines.join('\n'));
const twice = (lines: string[]) => [text(lines), text(lines)];
const plain = [text(tradeFile(prints)), text(quoteFile(books))];
const sides = books.flatMap(({ time, bid, ask }) => [
  { time, type: 'BID', price: bid, size: 1 },
  { time, type: 'ASK', price: ask, size: 1 },
]);
const contract = { symbol: 'AA', strike: 50, right: 'C', venue: 'N' };
const ms = ({ time }) => time - OPEN + 36_000_000;

export const TEXT_SEEDS = [
  plain,
  [
    text(
      tradeFile(
        prints.map((p, id) => ({ ...p, ...contract, id, cond: '@' })),
        ...Object.keys(contract),
        'id',
        'cond',
        'side',
      ),
    ),
    text(quoteFile(labelled(books, contract), ...Object.keys(contract))),
  ],
  twice(tradeFile(inOrder(sides, labelled(prints, { type: 'TRADE' })), 'type')),
  twice(
    table('time,last,volume,bid,ask', books, (b, i) => [
      iso(b.time).replace(/[-:]/g, ''),
      dollars(b.ask),
      i >> 1,
      dollars(b.bid),
      dollars(b.ask),
    ]),
  ),
  [
    text(prints.map((p) => `${ms(p)},${p.price}00,${p.size},N,1,0`)),
    text(books.map((b) => `${ms(b)},${b.bid}00,1,${b.ask}00,1,N,1,0`)),
  ],
  [
    text(books.map((b, i) => `${ms(b) / 1000}.5,${i % 3 ? 1 : 4},${i},5,${b.ask}00,-1`)),
    text(books.map((b) => `${b.ask}00,1,${b.bid}00,1`)),
  ],
  plain.map((bytes) => gzipSync(bytes)),
  plain.map((bytes) => zip({ 'a.csv': bytes })),
  [readFileSync(fixture('trades.csv.zst')), plain[1]],
];

export const PARQUET_SEEDS = ['snappy', 'zstd'].map((codec) => [
  readFileSync(fixture(`trades.${codec}.parquet`)),
  plain[1],
]);

const TOKENS = [
  '',
  ',',
  '\n',
  '"',
  ';',
  '\0',
  '-1',
  '0',
  '1e308',
  '1e-320',
  '9'.repeat(25),
  'NaN',
  'TRADE',
  '99991231',
  '4102444799',
  '00:00:60',
  'Z',
  '\r',
];
const OPTIONS = [
  {},
  {},
  {},
  { allowImplausible: true },
  { timeZone: 'Asia/Tokyo', tradingHours: '18:00-17:00' },
  { from: '2024-03-05' },
  { symbol: 'AA' },
  { where: '1=0' },
  { tradeColumns: 'totalVolume=3' },
  { quoteColumns: 'venue=3' },
  { timeUnit: 'ns' },
];

function mutate(bytes: Buffer, random: (choices: number) => number): Buffer {
  const at = random(2) ? random(bytes.length) : random(2) ? random(80) : Math.max(0, bytes.length - 1 - random(600));
  const replace = (start: number, end: number, ...parts: Buffer[]) =>
    Buffer.concat([bytes.subarray(0, start), ...parts, bytes.subarray(end)]);
  const token = Buffer.from(TOKENS[random(TOKENS.length)]);
  const piece = bytes.subarray(at, at + random(400));
  return [
    () => replace(at, at + 1, Buffer.from([random(256)])),
    () => replace(at, at + 4, Buffer.from([0xff, 0xff, 0xff, random(128)])),
    () => replace(at, at + token.length, token),
    () => replace(bytes.lastIndexOf(',', at) + 1, Math.max(at, bytes.indexOf(',', at)), token),
    () => replace(at, at + piece.length),
    () => replace(at, at, ...Array(1 + random(5)).fill(piece)),
    () => bytes.subarray(0, at),
  ][random(7)]();
}

/** Damages the seeds' files at random. Each reading must end in consistent data or in one of our own errors. */
export async function fuzz(seeds: Buffer[][], seed: number, runs: number, damaged = [0, 1]) {
  const random = randomFrom(seed);
  const outcomes = new Set<string>();
  for (let run = 0; run < runs; run++) {
    const files = [...seeds[run % seeds.length]];
    for (let changes = 1 + random(3); changes > 0; changes--) {
      const which = damaged[random(damaged.length)];
      files[which] = mutate(files[which], random);
    }
    const [trades, quotes] = files.map((bytes, i) => [{ name: `file ${i}`, bytes }]);
    const options = { ...OPTIONS[random(OPTIONS.length)], maxUnpackedBytes: 1e7 };
    const reading = random(5)
      ? readMarketData(trades, quotes, options).then(expectConsistent)
      : groupByDay(trades, quotes, options);
    const error = await reading.then(
      () => undefined,
      (thrown) => thrown,
    );
    expect(error?.name ?? 'VolquoteError', `seed ${seed}, run ${run}: ${error?.stack}`).toBe('VolquoteError');
    outcomes.add(error?.reason ?? 'read');
  }
  return outcomes;
}
