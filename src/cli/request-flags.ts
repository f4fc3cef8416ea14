import { type Command, Option } from 'commander';
import { type DescField, type DescMessage, messageNamed, ScalarType } from '../contract/descriptors.js';
import { fieldError } from '../errors.js';
import { readPresetFile } from '../requests/presets/preset-file.js';
import { Presets } from '../requests/presets/presets.js';
import type { Settings } from '../runtime/settings.js';
import { readDataFile } from '../runtime/text-file.js';

type JsonObject = Record<string, unknown>;

/** Messages whose fields need no prefix in a flag: --mid-price, but --impact-size and --option-strike. */
const UNPREFIXED = new Set(['state', 'model', 'venue']);

/** An order-book fit and its state come from a preset or a request file, but for the two settings that a user tunes. */
const NO_FLAG = /^(state\.orderBook$|model\.orderBook\.(?!margin$|messageCost$))/;

interface FieldFlag {
  readonly option: Option;
  readonly field: DescField;
  readonly path: readonly DescField[];
}

/** The flags of a request message, derived from the contract: one for each field that holds a value. */
export class RequestFlags {
  private readonly flags: FieldFlag[] = [];

  /** `skip` lists dotted paths that get no flag. */
  constructor(
    private readonly message: DescMessage,
    private readonly skip: readonly string[] = [],
  ) {
    this.collect(message, []);
  }

  addTo(command: Command): Command {
    command.option(
      '--request <file>',
      'start from a request in a JSON or YAML file (- is standard input); flags override it',
    );
    for (const { option } of this.flags) command.addOption(option);
    return command;
  }

  /** The request that a command's flags describe, not yet validated. */
  read(values: JsonObject): unknown {
    const file = values.request as string | undefined;
    const request = file === undefined ? {} : readDataFile(file === '-' ? 0 : file, 'INVALID_REQUEST_FILE');
    if (request === null) throw fieldError([{ field: '--request', description: `names ${file}, which is empty` }]);
    dropCalibrationReport(request, this.message);
    for (const { option, field, path } of this.flags) {
      const value = values[option.attributeName()];
      if (value !== undefined) assign(request, path, parseValue(field, String(value)));
    }
    return request;
  }

  private collect(message: DescMessage, parents: readonly DescField[]): void {
    for (const field of message.fields) {
      const path = [...parents, field];
      const dotted = path.map(({ jsonName }) => jsonName).join('.');
      if (this.skip.includes(dotted) || NO_FLAG.test(dotted)) continue;
      if (field.message !== undefined && !isTable(field)) {
        this.collect(field.message, path);
        continue;
      }
      const words = path.filter(({ name }, depth) => depth > 0 || field === path[0] || !UNPREFIXED.has(name));
      const flag = `--${words.map(({ name }) => name.replaceAll('_', '-')).join('-')}`;
      const choices = field.enum?.values.slice(1).map(({ localName }) => localName.toLowerCase());
      const help = `${field.comment}${choices ? ` One of: ${choices.join(', ')}.` : ''}`;
      const option = new Option(`${flag} ${argumentOf(field)}`, help).helpGroup(
        parents.length > 0 ? `The request's ${path[0].name}:` : 'Options:',
      );
      this.flags.push({ option, field, path });
    }
  }
}

/** What `calibrate --json` prints is a request, beside an account of the fit and the fields of other calls. */
function dropCalibrationReport(request: unknown, message: DescMessage): void {
  if (typeof request !== 'object' || request === null || !('diagnostics' in request && 'model' in request)) return;
  for (const { jsonName } of messageNamed('CalibrationResult').fields) {
    const isRequestField = message.fields.some((field) => field.jsonName === jsonName);
    if (!isRequestField || jsonName === 'data') delete (request as JsonObject)[jsonName];
  }
}

/** A list of rows of numbers, which one flag gives: --tick-table 0:0.01,3:0.05. */
function isTable(field: DescField): boolean {
  return field.fieldKind === 'list' && !!field.message?.fields.every(({ scalar }) => scalar === ScalarType.DOUBLE);
}

function argumentOf(field: DescField): string {
  if (field.message !== undefined) return `<${field.message.fields.map(({ jsonName }) => jsonName).join(':')},...>`;
  return field.scalar === ScalarType.BOOL ? '[boolean]' : field.fieldKind === 'list' ? '<a,b>' : '<value>';
}

/** Text that is not of the field's type stays text, for validation to refuse by name. */
function parseValue(field: DescField, text: string): unknown {
  const parse = (item: string): unknown => {
    if (field.message !== undefined) return parseRow(field.message.fields, item);
    if (field.scalar === ScalarType.BOOL) return item === 'true' || (item === 'false' ? false : item);
    const numeric = field.scalar === ScalarType.DOUBLE || field.scalar === ScalarType.UINT32;
    return numeric && /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i.test(item) ? Number(item) : item;
  };
  return field.fieldKind === 'list' ? text.split(',').map((item) => parse(item.trim())) : parse(text);
}

function parseRow(columns: readonly DescField[], text: string): unknown {
  const cells = text.split(':');
  if (cells.length !== columns.length) return text;
  return Object.fromEntries(columns.map((column, at) => [column.jsonName, parseValue(column, cells[at].trim())]));
}

function assign(target: unknown, [field, ...rest]: readonly DescField[], value: unknown): void {
  if (typeof target !== 'object' || target === null || Array.isArray(target)) {
    throw fieldError([{ field: '--request', description: `must hold an object where ${field.jsonName} goes` }]);
  }
  const object = target as JsonObject;
  const key = field.name in object ? field.name : field.jsonName;
  if (rest.length === 0) object[key] = value;
  else {
    object[key] ??= {};
    assign(object[key], rest, value);
  }
}

/** The built-in presets and those of the settings' file. */
export function presetsOf({ presets }: Pick<Settings, 'presets'>): Presets {
  return new Presets(presets === undefined ? [] : readPresetFile(presets));
}
