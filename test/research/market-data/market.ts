import { expect } from 'vitest';
import type { MarketData, ReadOptions } from '../../../src/research/market-data/index.js';
import { type Content, prints as printsOf, read } from './files.js';

// A small made-up market that tests write in many layouts. Times are epoch milliseconds, and prices are in cents.

export const OPEN = Date.UTC(2024, 2, 5, 15);

export function randomFrom(seed: number) {
  let state = seed * 2654435761 + 1;
  return (choices: number) => {
    state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
    return Math.floor((state / 2 ** 32) * choices);
  };
}

/** A book each second, and after about every third a print, most of them at the touch. */
export function market({ seed = 1, level = 5000, seconds = 400, start = OPEN } = {}) {
  const random = randomFrom(seed);
  const books = [];
  const prints = [];
  for (let second = 0, mid = level; second < seconds; second++, mid += random(3) - 1) {
    const time = start + 1000 * second;
    books.push({ time, bid: mid - 1, ask: mid + 1, bidSize: 1 + random(9), askSize: 1 + random(9) });
    if (random(3) > 0) continue;
    const side = 2 * random(2) - 1;
    let depth = 1;
    while (random(3) === 0) depth++;
    prints.push({ time: time + 200 + random(200), side, price: mid + side * depth, size: 1 + random(500) });
  }
  return { books, prints };
}

export const iso = (time: number) => new Date(time).toISOString();
export const dollars = (cents: number) => (cents / 100).toFixed(2);
export const inOrder = (...lists) => lists.flat().sort((a, b) => a.time - b.time);
export const table = (header: string, rows, cells) => [header, ...rows.map((row, i) => cells(row, i).join())];

/** Plain files, with any further columns taken from the rows' fields of those names. */
export const tradeFile = (prints, ...more: string[]) =>
  table(['time,price,size', ...more].join(), prints, (p) => [
    iso(p.time),
    dollars(p.price),
    p.size,
    ...more.map((name) => p[name] ?? ''),
  ]);
export const quoteFile = (books, ...more: string[]) =>
  table(['time,bid,bid_size,ask,ask_size', ...more].join(), books, (b) => [
    iso(b.time),
    dollars(b.bid),
    b.bidSize,
    dollars(b.ask),
    b.askSize,
    ...more.map((name) => b[name] ?? ''),
  ]);

export const labelled = (rows, labels) => rows.map((row) => ({ ...row, ...labels }));

export const MARKET = market();
export const [TRADES, QUOTES] = [tradeFile(MARKET.prints), quoteFile(MARKET.books)];

/** Each print's price and size, and the book that it met. */
export const essence = (data: MarketData) => printsOf(data).map(([price, size, , bid, ask]) => [price, size, bid, ask]);

/** Reads files that must give the very prints and books of the plain ones. */
export async function readSame(trades: Content, quotes: Content, options?: ReadOptions) {
  const data = await read(trades, quotes, options);
  const bookAt = (time: number) => MARKET.books[Math.floor((time - OPEN) / 1000)];
  const expected = MARKET.prints.map(({ time, price, size }) => [
    price / 100,
    size,
    bookAt(time).bid / 100,
    bookAt(time).ask / 100,
  ]);
  expect(essence(data)).toEqual(expected);
  return data;
}
