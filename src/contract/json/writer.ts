import { type DescField, type DescMessage, ScalarType } from '../descriptors.js';
import { beginOutput, endOutput, makeRoom, view, writeText } from './output-buffer.js';
import { writeNumber } from './write-number.js';

/** Gives a message's canonical JSON. It throws on a number that is not finite, which JSON cannot hold. */
export type JsonWriter = (message: unknown) => string | Buffer;

type WriteMessage = (at: number, message: unknown) => number;

/**
 * Compiles a writer from a message's descriptor, as ajv compiles validators. Names and enum values become stores of
 * constant bytes. No text from a request is ever part of the code.
 */
export function jsonWriterOf(message: DescMessage): JsonWriter {
  const functions = new Map<DescMessage, string>();
  const root = functionFor(message, functions);
  const compile = new Function(
    'view',
    'makeRoom',
    'writeNumber',
    'writeText',
    `${[...functions.values()].join('\n')}\nreturn ${root};`,
  );
  const write: WriteMessage = compile(view, makeRoom, writeNumber, writeText);
  return (value) => {
    beginOutput();
    return endOutput(write(0, value));
  };
}

const COMMA = Buffer.from(',');

/** From the JSON of messages that each hold only a list, `{"name":[…]}`, the pieces of one with all the items. */
export function joinJsonParts(parts: readonly (string | Buffer)[]): Buffer[] {
  return parts.flatMap((part, index) => {
    const bytes = typeof part === 'string' ? Buffer.from(part) : part;
    const end = index < parts.length - 1 ? -']}'.length : undefined;
    return index === 0 ? [bytes.subarray(0, end)] : [COMMA, bytes.subarray(bytes.indexOf('[') + 1, end)];
  });
}

/** Every member is followed by a comma, and the closing bracket takes the place of the last. */
function functionFor(message: DescMessage, functions: Map<DescMessage, string>): string {
  const name = `write_${message.typeName.replaceAll('.', '_')}`;
  if (!functions.has(message)) {
    functions.set(message, '');
    const fields = message.fields.map(
      (field) => `if ((x = ${readCode(field)}) !== undefined) { ${fieldCode(field, functions)} }`,
    );
    const close = `if (view.getUint8(at - 1) === ${','.charCodeAt(0)}) at--; ${constant('}')}`;
    functions.set(
      message,
      `function ${name}(at, m) { let x; at = makeRoom(at); ${constant('{')} ${fields.join('\n')} ${close} return at; }`,
    );
  }
  return name;
}

/** A venue may lack its tick table, which canonical JSON writes as an empty list. */
function readCode(field: DescField): string {
  return field.name === 'tick_table' ? `m.${field.localName} ?? []` : `m.${field.localName}`;
}

function fieldCode(field: DescField, functions: Map<DescMessage, string>): string {
  const key = `"${field.jsonName}":`;
  if (field.fieldKind !== 'list') return `${constant(key)} ${valueCode(field, 'x', functions)} ${constant(',')}`;
  const items = `for (let i = 0; i < x.length; i++) { at = makeRoom(at); ${valueCode(field, 'x[i]', functions)} ${constant(',')} }`;
  return `${constant(`${key}[`)} if (x.length > 0) { ${items} at--; } ${constant('],')}`;
}

function valueCode(field: DescField, value: string, functions: Map<DescMessage, string>): string {
  if (field.message !== undefined && field.message.typeName !== 'google.protobuf.Timestamp') {
    return `at = ${functionFor(field.message, functions)}(at, ${value});`;
  }
  if (field.enum !== undefined) {
    const cases = field.enum.values.map(({ name }) => `case "${name}": ${constant(`"${name}"`)} break;`);
    return `switch (${value}) { ${cases.join(' ')} default: throw new Error("${field.name} holds " + ${value}); }`;
  }
  switch (field.scalar) {
    case ScalarType.DOUBLE:
    case ScalarType.UINT32:
    case ScalarType.INT32:
      return `at = writeNumber(view, at, ${value});`;
    case ScalarType.BOOL:
      return `if (${value}) { ${constant('true')} } else { ${constant('false')} }`;
    case ScalarType.BYTES:
      return `at = writeText(at, Buffer.from(${value}).toString("base64"));`;
    default:
      // Strings, 64-bit integers and times are all strings in a message.
      return `at = writeText(at, ${value});`;
  }
}

/** Code that writes ASCII text four bytes at a time. What spills past its end is overwritten next. */
function constant(text: string): string {
  const padded = Buffer.from(text.padEnd(4 * Math.ceil(text.length / 4)));
  let code = '';
  for (let i = 0; i < padded.length; i += 4) code += `view.setUint32(at + ${i}, ${padded.readUInt32LE(i)}, true); `;
  return `${code}at += ${text.length};`;
}
