import { messageNamed } from '../../contract/descriptors.js';
import type { Preset } from '../../contract/generated/volquote/v1/model.js';
import { validatorOf } from '../../contract/validator.js';
import { show } from '../../contract/violations.js';
import { type FieldViolation, VolquoteError } from '../../errors.js';
import { readDataFile } from '../../runtime/text-file.js';
import { Faults, REQUIRED } from '../faults.js';
import { resolveSetup } from '../resolve-setup.js';

/** The format that this release writes, and that a file without `formatVersion` has. */
export const PRESET_FORMAT_VERSION = 1;
const REASON = 'INVALID_PRESET_FILE';

/** What a preset leaves for requests to supply. A preset may leave out any field; it may not contradict itself. */
export function missingFields(preset: Preset): string[] {
  return faultsOf(preset)
    .filter(isMissing)
    .map(({ field }) => field);
}

function faultsOf(preset: Preset): FieldViolation[] {
  const faults = new Faults();
  resolveSetup(preset, undefined, undefined, faults);
  return faults.violations ?? [];
}

function isMissing({ description }: FieldViolation): boolean {
  return description.startsWith(REQUIRED);
}

const validate = validatorOf<Preset>(messageNamed('Preset'));

/** The checked presets of a JSON or YAML file: `{formatVersion, presets: {name: preset}}`, or that inner map alone. */
export function readPresetFile(path: string): Preset[] {
  const fail = (problem: string): VolquoteError =>
    new VolquoteError({ status: 'INVALID_ARGUMENT', reason: REASON, message: `${path}: ${problem}` });
  const problems: string[] = [];
  const presets: Preset[] = [];
  for (const [name, body] of entriesOf(readDataFile(path, REASON), fail)) {
    try {
      presets.push(checkPreset(name, body));
    } catch (error) {
      if (!(error instanceof VolquoteError)) throw error;
      problems.push(`preset ${show(name)}: ${error.message}`);
    }
  }
  if (problems.length > 0) throw fail(problems.join('; '));
  return presets;
}

function isMap(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

function entriesOf(data: unknown, fail: (problem: string) => Error): [string, unknown][] {
  if (!isMap(data)) throw fail(`it must hold a map of presets by name, got ${data === null ? 'nothing' : show(data)}`);
  if (!('presets' in data || 'formatVersion' in data)) return Object.entries(data);
  const { formatVersion = PRESET_FORMAT_VERSION, presets, ...rest } = data;
  if (formatVersion !== PRESET_FORMAT_VERSION) {
    throw fail(`formatVersion must be ${PRESET_FORMAT_VERSION}, got ${show(formatVersion)}`);
  }
  const [stray] = Object.keys(rest);
  if (stray !== undefined) throw fail(`${show(stray)} is not a known field: presets go under "presets"`);
  if (!isMap(presets)) throw fail(`presets must be a map of presets by name, got ${show(presets)}`);
  return Object.entries(presets);
}

function checkPreset(name: string, body: unknown): Preset {
  const faults = new Faults();
  if (name === '') faults.add('name', 'must not be empty');
  if (!isMap(body))
    faults.add('it', `must be a map with variant, method, model, venue and tracking, got ${show(body)}`);
  else if (body.name !== undefined && body.name !== name)
    faults.add('name', `must match its key, got ${show(body.name)}`);
  faults.throwIfAny();
  // YAML anchors share objects between presets, and validation rewrites its input.
  const preset = validate({ name, ...structuredClone(body as object) });
  for (const fault of faultsOf(preset)) if (!isMissing(fault)) faults.add(fault.field, fault.description);
  faults.throwIfAny();
  return preset;
}
