import { SeededRandom } from '../../../src/numerics/seeded-random.js';
import { SAMPLE_MARKET, syntheticRows } from '../../../src/research/market-data/synthetic/synthetic-market.js';

/** Market data from lists of rows, one list for each trading period. A row with a price is a trade. */
export function marketOf(...rowsByPeriod) {
  const trades = [];
  const quotes = [];
  const periods = rowsByPeriod.map((rows) => {
    const period = { start: rows[0].time, end: rows.at(-1).time, firstQuote: quotes.length, firstTrade: trades.length };
    for (const row of rows) {
      if ('price' in row) trades.push({ time: row.time, row, book: quotes.length - 1 });
      else quotes.push(row);
    }
    return { ...period, endQuote: quotes.length, endTrade: trades.length };
  });
  const file = (name, rows) => ({ name, rowsRead: rows.length, rowsUsed: rows.length, leftOut: [], notes: [] });
  return {
    symbol: undefined,
    origin: 'midnight',
    periods,
    trades: {
      time: Float64Array.from(trades, ({ time }) => time),
      price: Float64Array.from(trades, ({ row }) => row.price),
      size: Float64Array.from(trades, ({ row }) => row.size ?? 1),
      side: Int8Array.from(trades, ({ row }) => row.side ?? 0),
      book: Int32Array.from(trades, ({ book }) => book),
    },
    quotes: {
      time: Float64Array.from(quotes, ({ time }) => time),
      bid: Float64Array.from(quotes, ({ bid }) => bid),
      ask: Float64Array.from(quotes, ({ ask }) => ask),
      bidSize: Float32Array.from(quotes, ({ bidSize }) => bidSize ?? Number.NaN),
      askSize: Float32Array.from(quotes, ({ askSize }) => askSize ?? Number.NaN),
    },
    tradeFile: file('trades.csv', trades),
    quoteFile: file('quotes.csv', quotes),
  };
}

/** The rows of the project's own generator. */
export function sweepRows(overrides = {}) {
  return Array.from(syntheticRows({ ...SAMPLE_MARKET, ...overrides }), (row) =>
    Object.assign(row, { time: row.microseconds / 1e6 }),
  );
}

/**
 * Moves each book and its trades off the tick grid, and puts each print back on it by `rounding` its depth. With
 * `atTouch`, one that would then lie inside the touch prints there.
 */
export function withBooksOffGrid(rows, tick, rounding, atTouch) {
  const random = new SeededRandom(7);
  let offset = 0;
  let book = rows[0];
  return rows.map((row) => {
    if (!('price' in row)) {
      offset = (random.uniform() - 0.5) * tick;
      book = { ...row, bid: row.bid + offset, ask: row.ask + offset };
      return book;
    }
    const depth = Math[rounding]((row.side * (row.price + offset)) / tick) * tick;
    const touch = row.side > 0 ? book.ask : -book.bid;
    return { ...row, price: row.side * (atTouch ? Math.max(depth, touch) : depth) };
  });
}

/**
 * A second generator that shares no logic with the first: books on a timer, a constant variance, and orders that
 * print once, at the mid ± Exp(k). One that stops short of the touch is `hidden`, `floored` at the touch or `printed`.
 */
export function singlePrintRows({ A, k, alpha, tick, spreads, dt, seconds, short, rounding, sides, seed = 1 }) {
  const random = new SeededRandom(seed);
  const rows = [];
  let price = 10_000 * tick;
  let arrival = random.exponential(2 * A);
  for (let step = 0; step * dt < seconds; step++) {
    const spread = spreads[Math.floor(random.uniform() * spreads.length)] * tick;
    const bid = Math.round((price - spread / 2) / tick) * tick;
    rows.push({ time: step * dt, bid, ask: bid + spread });
    for (; arrival < (step + 1) * dt; arrival += random.exponential(2 * A)) {
      const side = random.uniform() < 0.5 ? 1 : -1;
      let past = random.exponential(k) - spread / 2;
      if (past < 0 && short === 'hidden') continue;
      if (past < 0 && short === 'floored') past = 0;
      if (rounding) past = Math[rounding](past / tick) * tick;
      rows.push({ time: arrival, price: bid + spread / 2 + side * (spread / 2 + past), side: sides ? side : 0 });
    }
    price += Math.sqrt(alpha * dt) * random.normal();
  }
  return rows;
}
