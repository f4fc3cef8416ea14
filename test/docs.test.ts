import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { createEngine, quote } from '../src/index.js';
import { Metrics } from '../src/runtime/telemetry/metrics.js';
import { STATE } from './support/api.js';
import { tempFile } from './support/files.js';
import { ROOT } from './support/shell.js';

const read = (path) => readFileSync(join(ROOT, path), 'utf8');
const blocks = (path, language) =>
  [...read(path).matchAll(new RegExp(`\`\`\`${language}\n(.*?)\`\`\``, 'gs'))].map((match) => match[1]);

test('the operations page has every metric', () => {
  const names = new Metrics().registry.getMetricsAsArray().map(({ name }) => name);
  expect(names.filter((name) => !read('docs/reference/operations.md').includes(`\`${name}\``))).toEqual([]);
});

test("the API page's quote is what the service answers", () => {
  const [request, response] = blocks('docs/reference/api.md', 'json');
  const rounded = (_, value) => (typeof value === 'number' ? Number(value.toFixed(3)) : value);
  expect(JSON.parse(JSON.stringify(quote(JSON.parse(request))), rounded)).toEqual(JSON.parse(response, rounded));
});

test("the API page's preset file loads and quotes", () => {
  const engine = createEngine({ presetFile: tempFile('presets.yaml', blocks('docs/reference/api.md', 'yaml')[0]) });
  expect(engine.quote({ preset: 'desk', state: { ...STATE, variance: 9e-5 } }).stock.spread).toBe(0.04);
});

test('every link between pages leads to a file and a heading', () => {
  const pages = [
    'README.md',
    ...readdirSync(join(ROOT, 'docs'), { recursive: true }).flatMap((name) =>
      name.endsWith('.md') ? `docs/${name}` : [],
    ),
  ];
  const anchorsOf = (path) =>
    [...read(path).matchAll(/^#+ (.*)/gm)].map(([, title]) =>
      title
        .toLowerCase()
        .replace(/[^\p{L}\d -]/gu, '')
        .replaceAll(' ', '-'),
    );
  const broken = pages.flatMap((page) =>
    [...read(page).matchAll(/\]\((?!https?:)([^)#]*)#?([^)]*)\)/g)].flatMap(([link, file, anchor]) => {
      const target = file === '' ? page : join(dirname(page), file);
      return existsSync(join(ROOT, target)) && (anchor === '' || anchorsOf(target).includes(anchor))
        ? []
        : `${page}: ${link}`;
    }),
  );
  expect(broken).toEqual([]);
});

test('every reason that an alert watches starts at 0, so that its first count shows as a rise', async () => {
  const scrape = await new Metrics().scrape();
  const series = [...read('docker/prometheus/alerts.yml').matchAll(/(\w+)\{reason=~"(.*?)"\}/g)].flatMap(
    ([, name, reasons]) => reasons.split('|').map((reason) => `${name}{reason="${reason}"} 0`),
  );
  expect(series.length).toBeGreaterThan(10);
  expect(series.filter((line) => !scrape.includes(line))).toEqual([]);
});
