// The build writes the contract's descriptors as JSON, which loads many times faster than a protobuf runtime would.
import { readFileSync } from 'node:fs';
import { builtFile } from '../package-files.js';
import type { FieldRules, HttpRoute } from './generated/volquote/v1/annotations.js';

/** The scalar types that the contract uses. */
export const ScalarType = {
  DOUBLE: 'DOUBLE',
  INT32: 'INT32',
  UINT32: 'UINT32',
  UINT64: 'UINT64',
  BOOL: 'BOOL',
  STRING: 'STRING',
  BYTES: 'BYTES',
} as const;

interface Described {
  readonly name: string;
  /** The comment above it in its proto file, on one line. */
  readonly comment: string;
}

export interface DescMessage extends Described {
  readonly typeName: string;
  readonly fields: readonly DescField[];
}

export interface DescEnum extends Described {
  readonly typeName: string;
  /** A value's local name lacks the enum's prefix. */
  readonly values: readonly { readonly name: string; readonly localName: string; readonly number: number }[];
}

/** A field has one of `scalar`, `message` and `enum`, which in a list is the type of each item. */
export interface DescField extends Described {
  readonly parent: DescMessage;
  readonly jsonName: string;
  readonly localName: string;
  readonly number: number;
  readonly fieldKind: 'scalar' | 'message' | 'enum' | 'list';
  readonly packed: boolean;
  /** Whether absent differs from zero. */
  readonly hasPresence: boolean;
  readonly scalar: keyof typeof ScalarType | undefined;
  readonly message: DescMessage | undefined;
  readonly enum: DescEnum | undefined;
  readonly rules: Partial<FieldRules>;
}

export interface DescMethod extends Described {
  readonly parent: { readonly name: string; readonly typeName: string };
  readonly methodKind: 'unary' | 'server_streaming' | 'client_streaming' | 'bidi_streaming';
  readonly input: DescMessage;
  readonly output: DescMessage;
  readonly route: (Pick<HttpRoute, 'method' | 'path'> & Partial<HttpRoute>) | undefined;
}

const contract: { messages: DescMessage[]; enums: DescEnum[]; methods: DescMethod[] } = JSON.parse(
  readFileSync(builtFile('contract.json'), 'utf8'),
);

// In the file, a type's name stands wherever the type is used.
const messages = new Map<unknown, DescMessage>(contract.messages.map((message) => [message.typeName, message]));
const enums = new Map<unknown, DescEnum>(contract.enums.map((enumeration) => [enumeration.typeName, enumeration]));
for (const parent of contract.messages) {
  for (const field of parent.fields) {
    Object.assign(field, { parent, message: messages.get(field.message), enum: enums.get(field.enum) });
  }
}
for (const method of contract.methods) {
  Object.assign(method, { input: messages.get(method.input), output: messages.get(method.output) });
}

/** Every call of every service. */
export const RPCS: readonly DescMethod[] = contract.methods;

/** A message of the package, by its short name. */
export function messageNamed(name: string): DescMessage {
  const message = messages.get(`volquote.v1.${name}`);
  if (message === undefined) throw new Error(`the contract has no message ${name}`);
  return message;
}
