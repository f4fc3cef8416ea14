import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { quote } from '../../../src/index.js';
import { tempFile } from '../../support/files.js';
import { runCli } from '../../support/process.js';
import { ROOT } from '../../support/shell.js';

const blocks = (page, language) =>
  [...readFileSync(join(ROOT, 'docs', page), 'utf8').matchAll(new RegExp(`\`\`\`${language}\n(.*?)\`\`\``, 'gs'))].map(
    (match) => match[1],
  );

test("the guide's commands print what it shows", () => {
  const page = 'guides/quote-on-your-venue.md';
  const presets = tempFile('venues.yaml', blocks(page, 'yaml').join(''));
  const printed = blocks(page, 'sh').map((line) => {
    const words = line.trim().split(' ').slice(1);
    return runCli(words.with(words.indexOf('venues.yaml'), presets)).stdout;
  });
  expect(printed).toHaveLength(5);
  expect(printed).toEqual(blocks(page, 'text'));
});

test("the reference's quote is what the service answers", () => {
  const [request, response] = blocks('reference/venue-rules.md', 'json');
  const rounded = (_, value) => (typeof value === 'number' ? Number(value.toFixed(3)) : value);
  expect(JSON.parse(JSON.stringify(quote(JSON.parse(request)).stock), rounded)).toEqual(JSON.parse(response));
});
