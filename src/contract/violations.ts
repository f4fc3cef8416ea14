import type { ErrorObject } from 'ajv';
import type { FieldViolation } from '../errors.js';
import type { EnumKeyword } from './proto-keywords.js';

const MAX_SHOWN = 60;
const TYPES: Record<string, string> = {
  number: 'a finite number',
  integer: 'a whole number',
  string: 'a string',
  boolean: 'true or false',
  object: 'an object',
  array: 'a list',
};
const COMPARISONS: Record<string, string> = {
  '>': 'greater than',
  '>=': 'at least',
  '<': 'less than',
  '<=': 'at most',
};

/** A value as an error message shows it: text in quotes, and cut short. */
export function show(value: unknown): string {
  if (typeof value === 'string') return JSON.stringify(shorten(value));
  if (Array.isArray(value)) return 'a list';
  return typeof value === 'object' && value !== null ? 'an object' : String(value);
}

function shorten(text: string): string {
  return text.length > MAX_SHOWN ? `${text.slice(0, MAX_SHOWN)}…` : text;
}

export function joinPath(parent: string, name: string): string {
  return parent === '' ? name : `${parent}.${name}`;
}

/** One of ajv's verbose errors, in the words of the API. */
export function violationOf({ keyword, instancePath, params, data, schema }: ErrorObject): FieldViolation {
  const path = instancePath
    .slice(1)
    .replace(/\/(\d+)/g, '[$1]')
    .replaceAll('/', '.');
  const at = (description: string): FieldViolation => ({ field: path || 'request', description });
  const got = `got ${show(data)}`;
  switch (keyword) {
    case 'additionalProperties': {
      return { field: joinPath(path, shorten(params.additionalProperty)), description: 'is not a known field' };
    }
    case 'required':
      return { field: joinPath(path, params.missingProperty), description: 'is required' };
    case 'type':
      return at(`must be ${TYPES[params.type]}, ${got}`);
    case 'maxLength':
      return at(`must have at most ${params.limit} characters`);
    case 'minItems':
    case 'maxItems':
      return at(
        `must have at ${keyword === 'minItems' ? 'least' : 'most'} ${params.limit} items, got ${(data as unknown[]).length}`,
      );
    case 'protoEnum': {
      const names = (schema as EnumKeyword).values.filter(({ number }) => number !== 0).map(({ short }) => short);
      // The protobuf decoder does not keep the number of a value that it does not know.
      const unknown = typeof data === 'number' || data === 'UNRECOGNIZED';
      return at(`must be one of ${names.join(', ')}, ${unknown ? 'got an unknown number' : got}`);
    }
    case 'protoUint64':
      return at(`must be a whole number from 0 to 2^64 - 1, written as a string from 2^53 up, ${got}`);
    case 'protoBytes':
      return at('must be base64 text with no line breaks');
    default:
      return at(`must be ${COMPARISONS[params.comparison]} ${params.limit}, ${got}`);
  }
}
