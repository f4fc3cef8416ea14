import { expect, test } from 'vitest';
import { readDataFile } from '../../src/runtime/text-file.js';
import { tempFile } from '../support/files.js';

const read = (text) => readDataFile(tempFile('presets.json', text), 'INVALID_PRESET_FILE');

test.each([
  ['// our desk\n{"desk": {}}', 1],
  ['{\n  // our desk\n  "desk": {}\n}', 2],
  ['{\r\n  "desk": {\r\n    "description": "a \\" b" /* c */\r\n  }\r\n}', 3],
  ['{"desk": {"model": {"horizon": 1// a day\n}}}', 1],
])('the comment in %j is named, with its line', (text, line) => {
  expect(() => read(text)).toThrow(`line ${line} has a comment, which JSON does not allow`);
});

test('a no-break space after a key is named, with its line', () => {
  expect(() => read('a: 1\nb:\u00a02\nc: 3')).toThrow('line 2 has a no-break space');
});

test('a file that was pasted with its Markdown fence says so', () => {
  expect(() => read('```json\n{}\n```')).toThrow('line 1 is a Markdown fence');
});

test.each([
  '{"description": "see https://example.com // or /* not */"}',
  '{\n  # a // b\n  "description": "see https://example.com // or /* not */"\n}',
  'description: see https://example.com // or /* not */',
])('slashes in the text of %j are no comment', (text) => {
  expect(read(text)).toEqual({ description: 'see https://example.com // or /* not */' });
});
