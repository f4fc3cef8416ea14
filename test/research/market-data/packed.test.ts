import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { calibrate } from '../../../src/research/calibration/calibrate.js';
import { readMarketData } from '../../../src/research/market-data/index.js';
import { read, refusal } from './files.js';
import { fixture } from './fuzz.js';
import { market, quoteFile, tradeFile } from './market.js';

const { books, prints } = market({ seconds: 4400 });
const [TRADES, QUOTES] = [tradeFile(prints), quoteFile(books)];
const rowsOf = ({ trades, quotes, periods }) => ({ trades, quotes, periods });

describe('Parquet that pyarrow wrote', () => {
  it.each([
    ['snappy', (name: string) => ({ name, path: fixture(name) })],
    ['zstd', (name: string) => ({ name, bytes: readFileSync(fixture(name)) })],
  ])('gives the calibration of the CSV: %s', async (codec, source) => {
    const data = await readMarketData(source(`trades.${codec}.parquet`), source(`quotes.${codec}.parquet`));
    const plain = await read(TRADES, QUOTES);
    expect([data.symbol, rowsOf(data)]).toEqual(['AA', rowsOf(plain)]);
    expect(data.origin).toBe(codec === 'snappy' ? '2024-03-05T15:00:00Z' : '2024-03-05T15:00:00');
    expect(calibrate(data).model).toEqual(calibrate(plain).model);
  });

  it('keeps to the limit on unpacked size, and is refused when cut short', async () => {
    const quotes = readFileSync(fixture('quotes.zstd.parquet'));
    expect(await refusal(quotes, quotes, { maxUnpackedBytes: 5000 })).toMatch(/DATA_TOO_LARGE.*5000 bytes/);
    expect(await refusal(quotes.subarray(0, 3000), QUOTES)).toMatch(/UNREADABLE_FILE trades.csv.*damaged/);
  });
});

describe('Zstandard', () => {
  const packed = readFileSync(fixture('trades.csv.zst'));
  /** A frame with the window 2^power, and these blocks of one repeated line feed. */
  const frame = (power: number, sizes: number[]) =>
    Buffer.from([
      0x28,
      0xb5,
      0x2f,
      0xfd,
      0,
      (power - 10) << 3,
      ...sizes.flatMap((size, i) => {
        const head = (size << 3) | 2 | Number(i === sizes.length - 1);
        return [head & 255, (head >> 8) & 255, head >> 16, 10];
      }),
    ]);

  it('is read, in any number of frames', async () => {
    const skipped = Buffer.from('502a4d1802000000ffff', 'hex');
    const data = await read(Buffer.concat([skipped, frame(17, [5]), packed, skipped, frame(17, [2 ** 17, 9])]), QUOTES);
    expect(rowsOf(data)).toEqual(rowsOf(await read(TRADES, QUOTES)));
  });

  it.each([
    [
      'a wrong checksum',
      Buffer.concat([packed.subarray(0, -1), Buffer.from([packed.at(-1) ^ 1])]),
      /checksum is wrong/,
    ],
    ['a missing end', packed.subarray(0, -50), /unexpected end/],
    ['a window of 1 GiB', frame(30, [1]), /window is above/],
    ['4 GiB in a few blocks', Buffer.concat([packed, frame(17, Array(2 ** 15).fill(2 ** 17))]), /DATA_TOO_LARGE/],
  ])('is refused with %s', async (_, bytes, message) => {
    expect(await refusal(bytes, QUOTES, { maxUnpackedBytes: 1e6 })).toMatch(message);
  });
});
