import fc from 'fast-check';
import { expect, test } from 'vitest';
import { messageNamed } from '../../src/contract/descriptors.js';
import { countItems, itemListsOf, UnreadItems } from '../../src/contract/item-list.js';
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

const REQUESTS = itemListsOf(messageNamed('BatchGetQuotesRequest'));
/** An item of which two fill a run. */
const LONG = JSON.stringify(Array(1100).fill(0));
/** A short body is parsed whole. */
const padded = (text) => Buffer.from(text + ' '.repeat(2 ** 17));

function parseBatch(text) {
  const data = parseJson(padded(text), REQUESTS);
  if (!Array.isArray(data?.requests)) return data;
  const requests = data.requests.flatMap((entry) => (entry instanceof UnreadItems ? entry.read() : [entry]));
  expect(countItems(data.requests)).toBe(requests.length);
  return { ...data, requests };
}

test('a long list is left unread, however its name is written', () => {
  for (const head of ['{"requests":', '\ufeff { "a" : [1], "\\u0072equests" : ']) {
    const { requests } = parseJson(padded(`${head}[${Array(5).fill(LONG)}]}`), REQUESTS);
    expect(requests.map((entry) => entry instanceof UnreadItems && entry.length)).toEqual([2, 2, 1]);
  }
});

test('a list that is read in runs gives what JSON.parse gives, and is refused when that refuses', () => {
  const unit = fc.constantFrom(...'a:,"\\{}[]é', 'x'.repeat(63));
  const items = fc.array(fc.oneof(fc.constant(LONG), fc.json({ stringUnit: unit })), { minLength: 6, maxLength: 8 });
  const damage = fc.tuple(fc.nat(), fc.constantFrom('', '', '', ...',:"\\{}[] '));
  fc.assert(
    fc.property(items, damage, (texts, [place, stray]) => {
      const pieces = ['{', '"requests"', ':', '[', ...texts.flatMap((text) => [text, ',']).slice(0, -1), ']', '}'];
      const text = pieces.toSpliced(place % pieces.length, 0, stray).join('');
      let expected: unknown;
      try {
        expected = JSON.parse(text);
      } catch {
        expect(() => parseBatch(text)).toThrow('the body is not valid JSON');
        return;
      }
      expect(JSON.stringify(parseBatch(text))).toBe(JSON.stringify(expected));
    }),
    { ...SEEDED, numRuns: 1000 },
  );
});

test.each([
  [`{"requests":["é",${LONG},${LONG},1 ?]}`, 'after array element'],
  [`{"requests":["é",${LONG},${LONG},1] ?}`, 'after property value'],
])('a fault in or after a long list has its position in the body (%#)', (text, fault) => {
  expect(() => parseBatch(text)).toThrow(`${fault} in JSON at position ${text.indexOf('?')}`);
});

test.each([
  [`{"requests":[${LONG},${LONG},]}`, 'an item is missing'],
  [`{"requests":[${LONG},${LONG},1],"requests":[]}`, '"requests" is given twice'],
])('refuses long list %#', (text, message) => {
  expect(() => parseBatch(text)).toThrow(message);
});
