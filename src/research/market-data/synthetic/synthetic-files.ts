import { type SyntheticMarket, syntheticRows } from './synthetic-market.js';

/** The first synthetic day opens on 2 January 2024 at 14:30 UTC. */
const OPENING_MICROSECONDS = Date.UTC(2024, 0, 2, 14, 30) * 1000;
const DAY_SECONDS = 86_400;
/** Dates repeat after ten years, so that every seed's timestamps are plausible. */
const CALENDAR_DAYS = 3652;
const CHUNK_CHARACTERS = 1 << 16;

const HEADERS = {
  trade: 'timestamp,price,size,side\n',
  quote: 'timestamp,bid_price,bid_size,ask_price,ask_size\n',
};

/** How many days after the first a sample opens, so that those of successive seeds follow each other. */
export function sampleDay({ seed, seconds }: SyntheticMarket): number {
  return ((seed - 1) * Math.ceil(seconds / DAY_SECONDS)) % CALENDAR_DAYS;
}

/** A synthetic market's trade file or quote file as CSV, in chunks. Times are microseconds since the epoch. */
export function* syntheticCsv(market: SyntheticMarket, kind: 'trade' | 'quote', day = 0): Generator<string> {
  const opening = OPENING_MICROSECONDS + day * DAY_SECONDS * 1e6;
  let chunk = HEADERS[kind];
  for (const row of syntheticRows(market)) {
    if (row.kind !== kind) continue;
    const time = opening + row.microseconds;
    chunk +=
      row.kind === 'trade'
        ? `${time},${row.price},${row.size},${row.side > 0 ? 'buy' : 'sell'}\n`
        : `${time},${row.bid},${row.bidSize},${row.ask},${row.askSize}\n`;
    if (chunk.length >= CHUNK_CHARACTERS) {
      yield chunk;
      chunk = '';
    }
  }
  yield chunk;
}
