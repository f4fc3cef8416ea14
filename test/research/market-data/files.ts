import { crc32, deflateRawSync } from 'node:zlib';
import { expect } from 'vitest';
import { VolquoteError } from '../../../src/errors.js';
import {
  type FileSummary,
  type MarketData,
  type ReadOptions,
  readMarketData,
} from '../../../src/research/market-data/index.js';

export type Content = string | string[] | Uint8Array;

const bytesOf = (content: Content) =>
  content instanceof Uint8Array ? content : Buffer.from([content].flat().join('\n'));

export const causes = (file: FileSummary) => Object.fromEntries(file.leftOut.map(({ cause, rows }) => [cause, rows]));

/** Reads two files from memory, and checks what must hold of any result. */
export async function read(trades: Content, quotes: Content, options?: ReadOptions) {
  const data = await readMarketData(
    { name: 'trades.csv', bytes: bytesOf(trades) },
    { name: 'quotes.csv', bytes: bytesOf(quotes) },
    options,
  );
  expectConsistent(data);
  return data;
}

/** The reason and message with which reading fails. */
export async function refusal(trades: Content, quotes: Content, options?: ReadOptions) {
  const error = await read(trades, quotes, options).catch((thrown) => thrown);
  expect(error).toBeInstanceOf(VolquoteError);
  return `${error.reason} ${error.message}`;
}

export function expectConsistent({ trades, quotes, periods, tradeFile, quoteFile }: MarketData) {
  for (const [file, { time }] of [
    [tradeFile, trades],
    [quoteFile, quotes],
  ] as const) {
    expect(file.rowsUsed).toBe(time.length);
    expect(file.leftOut.reduce((sum, { rows }) => sum + rows, file.rowsUsed)).toBe(file.rowsRead);
    expect(time.every((at, i) => at >= (time[i - 1] ?? 0))).toBe(true);
  }
  expect(quotes.bid.every((bid, i) => bid > 0 && bid < quotes.ask[i])).toBe(true);
  expect([0, ...periods.map(({ endQuote }) => endQuote)]).toEqual([
    ...periods.map((p) => p.firstQuote),
    quotes.time.length,
  ]);
  expect([0, ...periods.map(({ endTrade }) => endTrade)]).toEqual([
    ...periods.map((p) => p.firstTrade),
    trades.time.length,
  ]);
  for (const { start, end, firstQuote, endQuote, firstTrade, endTrade } of periods) {
    expect(end).toBeGreaterThan(start);
    const hasOwnBook = (book: number, i: number) => {
      const time = trades.time[firstTrade + i];
      return book >= firstQuote && book < endQuote && quotes.time[book] <= time && time <= end;
    };
    expect(trades.book.subarray(firstTrade, endTrade).every(hasOwnBook)).toBe(true);
  }
}

/** Each print as [price, size, side, the bid before it, the ask before it]. */
export function prints({ trades, quotes }: MarketData) {
  return [...trades.book].map((book, i) => [
    trades.price[i],
    trades.size[i],
    trades.side[i],
    quotes.bid[book],
    quotes.ask[book],
  ]);
}

/** Each book as [bid, ask, bid size, ask size]. */
export function books({ quotes }: MarketData) {
  return [...quotes.bid].map((bid, i) => [bid, quotes.ask[i], quotes.bidSize[i], quotes.askSize[i]]);
}

/** A zip archive of deflated files. */
export function zip(files: Record<string, Content>) {
  const bodies: Buffer[] = [];
  const directory: Buffer[] = [];
  let offset = 0;
  for (const [name, content] of Object.entries(files)) {
    const bytes = bytesOf(content);
    const packed = deflateRawSync(bytes);
    const fields = Buffer.alloc(26);
    fields.writeUInt16LE(20, 0);
    fields.writeUInt16LE(8, 4);
    fields.writeUInt32LE(crc32(bytes), 10);
    fields.writeUInt32LE(packed.length, 14);
    fields.writeUInt32LE(bytes.length, 18);
    fields.writeUInt16LE(name.length, 22);
    const place = Buffer.alloc(14);
    place.writeUInt32LE(offset, 10);
    const body = Buffer.concat([Buffer.from('504b0304', 'hex'), fields, Buffer.from(name), packed]);
    bodies.push(body);
    directory.push(Buffer.concat([Buffer.from('504b01021400', 'hex'), fields, place, Buffer.from(name)]));
    offset += body.length;
  }
  const end = Buffer.alloc(22);
  end.write('504b0506', 'hex');
  end.writeUInt16LE(directory.length, 8);
  end.writeUInt16LE(directory.length, 10);
  end.writeUInt32LE(Buffer.concat(directory).length, 12);
  end.writeUInt32LE(offset, 16);
  return Buffer.concat([...bodies, ...directory, end]);
}

export const times = <Item>(count: number, make: (i: number) => Item) =>
  Array.from({ length: count }, (_, i) => make(i));
