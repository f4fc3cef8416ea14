import { type DescEnum, type DescField, type DescMessage, RPCS } from './descriptors.js';
import { type JsonSchema, messageSchema, type SchemaDialect, zeroValueOf } from './json-schema.js';

/** A request may leave out what a response always has, and may shorten enum values, so each has its own schemas. */
export interface Dialects {
  readonly request: SchemaDialect;
  readonly response: SchemaDialect;
}

type Type = DescMessage | DescEnum;

function typesOfRequests(): Set<Type> {
  const types = new Set<Type>(RPCS.map(({ input }) => input));
  for (const type of types) {
    for (const field of 'fields' in type ? type.fields : []) {
      const inner = field.message ?? field.enum;
      if (inner !== undefined) types.add(inner);
    }
  }
  return types;
}

function isAlwaysWritten(field: DescField): boolean {
  if (field.parent.name === 'ErrorResponse') return true;
  return zeroValueOf(field) !== undefined || (field.enum !== undefined && !field.hasPresence);
}

/** The dialects add each type that they meet to `schemas`. One that requests use too is named `…Output` in responses. */
export function dialectsOf(schemas: Record<string, JsonSchema>): Dialects {
  const inRequests = typesOfRequests();
  const dialectOf = (isResponse: boolean): SchemaDialect => {
    const refer = (type: Type, schema: () => JsonSchema): JsonSchema => {
      const name = isResponse && inRequests.has(type) ? `${type.name}Output` : type.name;
      schemas[name] ??= { ...schema(), description: type.comment };
      return { $ref: `#/components/schemas/${name}` };
    };
    const dialect: SchemaDialect = {
      message: (message) =>
        refer(message, () => {
          const schema = messageSchema(message, dialect);
          if (!isResponse) return schema;
          // A later release may add fields to a response.
          const required = message.fields.filter(isAlwaysWritten).map(({ jsonName }) => jsonName);
          return { type: 'object', properties: schema.properties, ...(required.length > 0 && { required }) };
        }),
      enumeration: (enumeration) =>
        refer(enumeration, () => {
          const values = enumeration.values.filter(({ number }) => number !== 0);
          const short = isResponse ? [] : values.map(({ localName }) => localName.toLowerCase());
          return { type: 'string', enum: [...values.map(({ name }) => name), ...short] };
        }),
      uint64: {
        pattern: '^[0-9]+$',
        ...(isResponse ? { type: 'string' } : { type: ['string', 'integer'], minimum: 0 }),
      },
      bytes: { type: 'string', contentEncoding: 'base64' },
      field: (field, schema) => ({ ...schema, description: field.comment }),
    };
    return dialect;
  };
  return { request: dialectOf(false), response: dialectOf(true) };
}
