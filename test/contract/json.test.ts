import fc from 'fast-check';
import { expect, test } from 'vitest';
import { messageNamed } from '../../src/contract/descriptors.js';
import { parseJson } from '../../src/contract/json/parse.js';
import { writeNumber } from '../../src/contract/json/write-number.js';
import { jsonWriterOf } from '../../src/contract/json/writer.js';
import { quote } from '../../src/index.js';
import { quoteRequests, SEEDED } from '../support/arbitraries.js';

const bytes = Buffer.alloc(64);
const view = new DataView(bytes.buffer, bytes.byteOffset, 64);
const miswritten = (numbers) =>
  numbers.filter((x) => bytes.toString('latin1', 3, writeNumber(view, 3, x)) !== String(x));

test('numbers are written as JavaScript writes them', () => {
  const seeds = fc.sample(fc.noBias(fc.integer({ min: 1, max: 2 ** 31 - 1 })), { ...SEEDED, numRuns: 100_000 });
  const numbers = seeds.flatMap((n, i) => {
    const x = Math.sin(n) * 10 ** ((i % 26) - 8);
    return [x, Number(x.toPrecision(1 + (i % 16))), n / 2 ** (i % 50), -n / 100, n];
  });
  expect(miswritten(numbers)).toEqual([]);
  expect(
    miswritten(fc.sample(fc.double({ noNaN: true, noDefaultInfinity: true }), { ...SEEDED, numRuns: 5000 })),
  ).toEqual([]);
});

test('so are the neighbours of every power of two and of ten', () => {
  const powers = Array.from({ length: 90 }, (_, i) => [2 ** (i - 30), Number(`1e${(i % 30) - 10}`)]).flat();
  const steps = [-3, -2, -1, 0, 1, 2, 3, 4];
  expect(
    miswritten([0, -0, ...powers.flatMap((x) => steps.map((step) => x + (x * step * Number.EPSILON) / 2))]),
  ).toEqual([]);
});

test('a message is written as JSON.stringify writes it, at any size and with any text', () => {
  const write = jsonWriterOf(messageNamed('BatchGetQuotesResponse'));
  const ids = fc
    .sample(fc.string({ unit: 'binary', maxLength: 400, size: 'max' }), SEEDED)
    .concat('\ud800', 'plain "quoted"');
  const quotes = fc.sample(quoteRequests(), SEEDED).map(quote);
  for (const length of [0, 1, 5000]) {
    const results = Array.from({ length }, (_, i) => ({
      quote: quotes[i % quotes.length],
      id: i < ids.length ? ids[i] : undefined,
    }));
    expect(String(write({ results })) === JSON.stringify({ results })).toBe(true);
  }
  expect(write({ results: [{}] })).toBe('{"results":[{}]}');
});

test.each([NaN, Infinity, -Infinity])('%d is never written', (price) => {
  expect(() => jsonWriterOf(messageNamed('OptionPrice'))({ price })).toThrow(`a response holds ${price}`);
});

test('any JSON without a repeated name is parsed', () => {
  fc.assert(
    fc.property(fc.json({ stringUnit: fc.constantFrom(...'a:"\\{}é') }), (text) => {
      expect(parseJson(Buffer.from(text))).toEqual(JSON.parse(text));
    }),
    SEEDED,
  );
});

test.each([
  ['{"state":{"inventory":1,"inventory":5}}', '"inventory" is given twice'],
  ['[{"id":"a:b\\\\","\\u0069d":2}]', '"id" is given twice'],
  ['['.repeat(100_000) + ']'.repeat(100_000), 'nested too deeply'],
  [Buffer.from('"\xff"', 'latin1'), 'not UTF-8'],
])('refuses body %#', (body, message) => {
  expect(() => parseJson(Buffer.from(body))).toThrow(message);
});
