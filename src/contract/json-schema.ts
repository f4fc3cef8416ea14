import { type DescEnum, type DescField, type DescMessage, ScalarType } from './descriptors.js';

export type JsonSchema = Record<string, unknown>;

/** The parts in which the validator's schemas and OpenAPI's differ. */
export interface SchemaDialect {
  message(message: DescMessage, field?: DescField): JsonSchema;
  enumeration(enumeration: DescEnum, field: DescField): JsonSchema;
  readonly uint64: JsonSchema;
  readonly bytes: JsonSchema;
  /** Finishes a field's schema. */
  field(field: DescField, schema: JsonSchema): JsonSchema;
}

const MAX_UINT32 = 2 ** 32 - 1;

/** The JSON schema of a message, with the bounds that its fields declare. */
export function messageSchema(message: DescMessage, dialect: SchemaDialect): JsonSchema {
  const required = message.fields.filter((field) => field.rules.required).map((field) => field.jsonName);
  return {
    type: 'object',
    additionalProperties: false,
    properties: Object.fromEntries(message.fields.map((field) => [field.jsonName, fieldSchema(field, dialect)])),
    ...(required.length > 0 && { required }),
  };
}

export function fieldSchema(field: DescField, dialect: SchemaDialect): JsonSchema {
  const value = valueSchema(field, dialect);
  if (field.fieldKind !== 'list') return dialect.field(field, value);
  const { minItems, maxItems } = field.rules;
  return dialect.field(field, defined({ type: 'array', items: value, minItems, maxItems }));
}

/** What the protobuf decoder gives for an absent field, when that is not `undefined`. */
export function zeroValueOf(field: DescField): unknown {
  // build.js makes this list optional, since programs and stored jobs from before it hold venues without one.
  if (field.name === 'tick_table') return undefined;
  if (field.fieldKind === 'list') return [];
  if (field.fieldKind !== 'scalar' || field.hasPresence) return undefined;
  if (field.scalar === ScalarType.STRING || field.scalar === ScalarType.BYTES) return '';
  return field.scalar === ScalarType.BOOL ? false : 0;
}

function valueSchema(field: DescField, dialect: SchemaDialect): JsonSchema {
  if (field.message?.typeName === 'google.protobuf.Timestamp') return { type: 'string', format: 'date-time' };
  if (field.message !== undefined) return dialect.message(field.message, field);
  if (field.enum !== undefined) return dialect.enumeration(field.enum, field);
  const { gt, gte, lt, lte, maxLength } = field.rules;
  const bounds = defined({ exclusiveMinimum: gt, minimum: gte, exclusiveMaximum: lt, maximum: lte });
  switch (field.scalar) {
    case ScalarType.DOUBLE:
      return { type: 'number', ...bounds };
    case ScalarType.UINT32:
      return { type: 'integer', minimum: 0, maximum: MAX_UINT32, ...bounds };
    case ScalarType.INT32:
      return { type: 'integer', minimum: -(2 ** 31), maximum: 2 ** 31 - 1, ...bounds };
    case ScalarType.UINT64:
      return dialect.uint64;
    case ScalarType.BOOL:
      return { type: 'boolean' };
    case ScalarType.STRING:
      return defined({ type: 'string', maxLength });
    case ScalarType.BYTES:
      return dialect.bytes;
    default:
      throw new Error(`${field.parent.name}.${field.name}: this scalar type has no schema`);
  }
}

function defined(schema: JsonSchema): JsonSchema {
  return Object.fromEntries(Object.entries(schema).filter(([, value]) => value !== undefined));
}
