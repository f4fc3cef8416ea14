import { chmodSync, lstatSync, readdirSync, readFileSync, statSync, symlinkSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { calibrationResult } from '../../../src/requests/calibration-result.js';
import { saveCalibration } from '../../../src/requests/presets/calibration-preset.js';
import { missingFields, readPresetFile } from '../../../src/requests/presets/preset-file.js';
import { marketOf, sweepRows } from '../../research/calibration/markets.js';
import { tempFile, tempFolder } from '../../support/files.js';

const result = calibrationResult(marketOf(sweepRows({ seconds: 300 })), {});
const namesIn = (path) => readPresetFile(path).map(({ name }) => name);

test.each(['presets.json', 'presets.yaml'])('a new %s holds a complete preset with the exact numbers', (name) => {
  const path = join(tempFolder(), name);
  expect(saveCalibration(path, result, undefined)).toBe('calibrated');
  const [preset] = readPresetFile(path);
  expect(preset).toMatchObject({ method: 'METHOD_ASYMPTOTIC', model: result.model, venue: { tickSize: 0.01 } });
  expect(missingFields(preset)).toEqual([]);
  expect(readFileSync(path, 'utf8').startsWith('{')).toBe(name.endsWith('.json'));
  saveCalibration(path, result, undefined);
  expect(namesIn(path)).toEqual(['calibrated']);
});

test.each([
  '# Mine\nmine:\n  model: { riskAversion: 2 } # Careful\n',
  '# Mine\r\npresets:\r\n  mine:\r\n    model: { riskAversion: 2 } # Careful\r\n',
  '{"formatVersion": 1, "presets": {"mine": {"model": {"riskAversion": 2}}}}',
])('other presets and comments stay: %j', (text) => {
  const path = tempFile('presets', text);
  saveCalibration(path, result, 'new');
  expect(readPresetFile(path)).toMatchObject([{ name: 'mine', model: { riskAversion: 2 } }, { name: 'new' }]);
  expect(readFileSync(path, 'utf8').match(/# \w+/g)).toEqual(text.match(/# \w+/g));
});

test('a preset that is replaced keeps its tick table, its drift, and its target with the limit around it', () => {
  const model = { targetInventory: 5, inventoryLimit: 5, priceDrift: -0.001 };
  const venue = { tickTable: [{ from: 0, tickSize: 0.5 }] };
  const path = tempFile('presets.json', JSON.stringify({ spot: { model, venue } }));
  saveCalibration(path, result, 'spot');
  const [preset] = readPresetFile(path);
  expect([preset.model, preset.venue]).toEqual([{ ...result.model, ...model }, venue]);
});

test('a preset that is replaced keeps its fees, and the file its mode and its link', () => {
  const path = tempFile(
    'presets.yaml',
    'eth:\n  model: { horizon: 5 }\n  venue: { makerFeeRate: 0.001, tickSize: 5 }\n',
  );
  const link = join(tempFolder(), 'link.yaml');
  chmodSync(path, 0o600);
  symlinkSync(path, link);
  saveCalibration(link, result, 'eth');
  const [{ model, venue }] = readPresetFile(path);
  expect([model, venue]).toEqual([result.model, { makerFeeRate: 0.001, tickSize: 0.01 }]);
  expect([statSync(path).mode & 0o777, lstatSync(link).isSymbolicLink()]).toEqual([0o600, true]);
});

test.each([
  ['a preset from elsewhere under the default name', 'calibrated: {}\n', undefined, /give --name calibrated/],
  ['a file of something else', 'time,price\n1,2\n', 'new', /map of presets/],
  [
    'a preset that another builds on',
    'base: &base { model: { horizon: 1 } }\nother: *base\n',
    'base',
    /left as it was/,
  ],
  ['an empty name', 'mine: {}\n', '', /name must not be empty/],
])('%s is refused, and nothing changes', (_, text, name, message) => {
  const path = tempFile('presets.yaml', text);
  expect(() => saveCalibration(path, result, name)).toThrow(message);
  expect(readFileSync(path, 'utf8')).toBe(text);
  expect(readdirSync(dirname(path))).toEqual(['presets.yaml']);
});
