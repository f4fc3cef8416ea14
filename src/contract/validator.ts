import { existsSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import type { ValidateFunction } from 'ajv';
import { type FieldViolation, fieldError, VolquoteError } from '../errors.js';
import { builtFile } from '../package-files.js';
import type { DescMessage } from './descriptors.js';
import { zeroValueOf } from './json-schema.js';
import { CONVERTERS } from './proto-keywords.js';
import { validatorSource } from './validator-source.js';
import { joinPath, violationOf } from './violations.js';

const MAX_VIOLATIONS = 100;

/**
 * Checks parsed JSON or a decoded message against the contract, and returns it as the message's type. The input is
 * rewritten in place: snake_case names and short enum values become canonical.
 */
export type Validator<T> = (input: unknown) => T;

/**
 * `checkMeaning` is the handler's own check of fields against each other. It runs on a request that has already
 * failed, so that one error names all that is wrong.
 */
export function validatorOf<T>(message: DescMessage, checkMeaning?: (request: T) => unknown): Validator<T> {
  let validate: ValidateFunction<T> | undefined;
  return (input) => {
    validate ??= compile<T>(message);
    if (validate(input)) return input;
    const violations: FieldViolation[] = [];
    if (renameSnakeCase(message, input, '', violations) && validate(input) && violations.length === 0) return input;
    const errors = validate.errors ?? [];
    for (const violation of errors.slice(0, MAX_VIOLATIONS).map(violationOf)) addUnlessCovered(violations, violation);
    if (errors.length > MAX_VIOLATIONS) {
      violations.push({ field: 'request', description: `has ${errors.length - MAX_VIOLATIONS} more faults` });
    }
    validate.errors = null;
    for (const violation of meaningViolations(input as T, checkMeaning)) addUnlessCovered(violations, violation);
    throw fieldError(violations);
  };
}

const compiled = new Map<DescMessage, ValidateFunction>();

function compile<T>(message: DescMessage): ValidateFunction<T> {
  let validate = compiled.get(message);
  if (validate === undefined) {
    const saved = builtFile(`validators/${message.name}.cjs`);
    const source = existsSync(saved) ? readFileSync(saved, 'utf8') : validatorSource(message);
    const module: { exports?: ValidateFunction } = {};
    new Function('module', 'require', 'converters', source)(module, createRequire(import.meta.url), CONVERTERS);
    validate = module.exports as ValidateFunction;
    compiled.set(message, validate);
  }
  return validate as ValidateFunction<T>;
}

function addUnlessCovered(violations: FieldViolation[], violation: FieldViolation): void {
  const { field } = violation;
  const covers = (other: FieldViolation): boolean =>
    other.field === 'request' ||
    field === other.field ||
    field.startsWith(`${other.field}.`) ||
    other.field.startsWith(`${field}[`);
  if (!violations.some(covers)) violations.push(violation);
}

function meaningViolations<T>(request: T, checkMeaning?: (request: T) => unknown): readonly FieldViolation[] {
  try {
    checkMeaning?.(request);
  } catch (error) {
    // Any other exception comes from a value of the wrong type, which is already reported.
    if (error instanceof VolquoteError) return error.fieldViolations;
  }
  return [];
}

/** Gives fields their JSON names, and says whether any had another. */
function renameSnakeCase(message: DescMessage, value: unknown, path: string, clashes: FieldViolation[]): boolean {
  if (typeof value !== 'object' || value === null || Array.isArray(value)) return false;
  const object = value as Record<string, unknown>;
  let renamed = false;
  for (const field of message.fields) {
    const { name, jsonName } = field;
    const here = joinPath(path, jsonName);
    if (name !== jsonName && Object.hasOwn(object, name)) {
      const zero = JSON.stringify(zeroValueOf(field));
      if (object[jsonName] !== undefined && JSON.stringify(object[jsonName]) !== zero) {
        clashes.push({ field: here, description: `is given twice, once as ${name}` });
      }
      object[jsonName] = object[name];
      delete object[name];
      renamed = true;
    }
    const child = object[jsonName];
    if (field.message === undefined || child === undefined || field.rules.checkedPerItem) continue;
    for (const [index, item] of Array.isArray(child) ? child.entries() : [[-1, child] as const]) {
      renamed = renameSnakeCase(field.message, item, index < 0 ? here : `${here}[${index}]`, clashes) || renamed;
    }
  }
  return renamed;
}
