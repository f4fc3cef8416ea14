import { writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { stringify } from 'yaml';
import { BUILT_IN_PRESETS } from '../../../src/requests/presets/built-in-presets.js';
import { readPresetFile } from '../../../src/requests/presets/preset-file.js';
import { STATE } from '../../support/api.js';
import { tempFile } from '../../support/files.js';
import { testServer } from '../../support/server.js';

const PAPER = BUILT_IN_PRESETS[0].model;
const DESK = { method: 'asymptotic', model: PAPER, venue: { tickSize: 0.05 } };
const YAML = stringify({ presets: { desk: DESK } });
const read = (content) => readPresetFile(tempFile('presets.yaml', content));

test.each([
  ['YAML', YAML],
  ['JSON with tabs', JSON.stringify({ formatVersion: 1, presets: { desk: DESK } }, null, '\t')],
  ['a bare map', stringify({ desk: DESK })],
  ['snake_case', YAML.replace('tickSize', 'tick_size')],
  ['a byte-order mark and CRLF', `\ufeff${YAML.replaceAll('\n', '\r\n')}`],
  ['UTF-16', Buffer.from(`\ufeff${YAML}`, 'utf16le')],
  ['big-endian UTF-16', Buffer.from(`\ufeff${YAML}`, 'utf16le').swap16()],
])('reads %s', (_, content) => {
  expect(read(content)).toEqual([{ ...DESK, name: 'desk', description: '', method: 'METHOD_ASYMPTOTIC' }]);
});

test('YAML anchors let presets share parameters', () => {
  const [, second] = read('a: {model: &base {horizon: 1, arrival_rate: 5}}\nb: {model: {<<: *base, horizon: 2}}');
  expect(second.model).toEqual({ horizon: 2, arrivalRate: 5 });
});

test('a file of format version 1 opens whole', () => {
  const presets = readPresetFile(new URL('../../fixtures/presets-v1.yaml', import.meta.url).pathname);
  expect(presets.map(({ name }) => name)).toEqual(['equity', 'option']);
  expect(presets[0]).toMatchObject({
    variant: 'VARIANT_IMPACT_CONSTANT',
    model: { openEnded: true, impact: { size: 0.002 } },
    venue: { postOnly: true },
  });
  expect(presets[1]).toMatchObject({
    model: { option: { type: 'OPTION_TYPE_PUT', strike: 95 } },
    venue: { option: { tickSize: 0.05 } },
  });
});

test.each([
  ['', 'got nothing'],
  ['desk: {model: {arrivalDecay: 0}}', 'preset "desk": model.arrivalDecay must be greater than 0'],
  [
    'a: {modle: {}}\nb: {model: {horizon: .inf}}',
    /preset "a": modle is not a known field; preset "b": model.horizon must be a finite/,
  ],
  ['desk: {model: {impact: {size: 1}}}', 'model.impact.size is not used by the variant stock'],
  ['desk:\n  model:\n    horizon: 1,5', 'model.horizon must be a finite number, got "1,5"'],
  ['desk: {}\ndesk: {}', /must be unique at line 2/],
  ['{"desk": {"model": ', /line 1/],
  ['desk: 3', 'must be a map'],
  ['formatVersion: 2\npresets: {}', 'formatVersion must be 1'],
  [Buffer.from('desk: {description: caf\xe9}', 'latin1'), 'save it as UTF-8'],
])('refuses %j', (content, message) => {
  expect(() => read(content)).toThrow(message);
});

test('a bad or missing file stops the start', async () => {
  await expect(testServer({ presets: tempFile('p.yaml', 'desk: {method: fast}') })).rejects.toThrow(
    'method must be one of',
  );
  await expect(testServer({ presets: 'no-such-file.yaml' })).rejects.toThrow('no-such-file.yaml cannot be read');
});

test('a reload takes effect whole, and a bad one keeps the old presets and logs why', async () => {
  const file = tempFile('presets.yaml', YAML);
  const server = await testServer({ presets: file });
  const size = async () => (await server.http.quote({ preset: 'desk', state: STATE })).stock.bid.size;
  const listed = (await server.http.get('/v1/presets').expect(200)).body;
  expect(listed.presets.map(({ name }) => name)).toEqual(['paper', 'paper-impact', 'paper-option', 'desk']);
  expect(await server.grpc.call('ListPresets', {})).toEqual(listed);
  expect(await size()).toBe(1);

  writeFileSync(file, stringify({ desk: { model: { ...PAPER, orderSize: 2 } } }));
  await server.reloadPresets();
  expect(await size()).toBe(2);

  for (const [broken, cause] of [
    [{ model: { orderSize: -1 } }, 'orderSize'],
    [{ method: 'exact', model: { ...PAPER, inventoryLimit: 1e8 } }, 'inventoryLimit'],
  ]) {
    writeFileSync(file, stringify({ desk: { model: { ...PAPER, orderSize: 3 } }, broken }));
    await server.reloadPresets();
    expect(await size()).toBe(2);
    expect(server.logs.findLast(({ level }) => level === 50).cause).toContain(cause);
  }
  expect(await server.http.metric('volquote_preset_reloads_total', 'failed')).toBe(2);
  await server.close();
});

test('exact presets are solved before the service is ready, and before a reload takes effect', async () => {
  const presetsAt = (riskAversion) =>
    stringify({ desk: { method: 'exact', model: { ...PAPER, riskAversion, inventoryLimit: 8 } } });
  const file = tempFile('presets.yaml', presetsAt(0.1));
  const server = await testServer({ presets: file });
  for (const solves of [1, 2]) {
    expect(await server.http.metric('volquote_solves_total')).toBe(solves);
    await server.http.quote({ preset: 'desk', state: { ...STATE, variance: 5.5, time: 0.3 } });
    expect(await server.http.metric('volquote_solver_cache_lookups_total', 'miss')).toBe(0);
    writeFileSync(file, presetsAt(0.2));
    await server.reloadPresets();
  }
  await server.close();
});
