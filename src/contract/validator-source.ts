import { createRequire } from 'node:module';
import type * as AjvModule from 'ajv';
import type { DescMessage } from './descriptors.js';
import { type JsonSchema, messageSchema, type SchemaDialect, zeroValueOf } from './json-schema.js';
import { CONVERTERS, enumKeyword } from './proto-keywords.js';

const dialect: SchemaDialect = {
  message: (message) => messageSchema(message, dialect),
  enumeration: (enumeration, field) => ({ protoEnum: enumKeyword(enumeration, field.fieldKind !== 'list') }),
  uint64: { protoUint64: true },
  bytes: { protoBytes: true },
  field(field, schema) {
    const { required, checkedPerItem } = field.rules;
    const zero = required ? undefined : zeroValueOf(field);
    return { ...schema, ...(checkedPerItem && { items: true }), ...(zero !== undefined && { default: zero }) };
  },
};

/** V8 never optimises a function as long as a whole request's check, so these messages get functions of their own. */
const APART = new Set(['Model', 'Venue', 'State']);

/** Nothing within a list is set apart: ajv copies all errors so far after each call that fails. */
function requestSchema(request: DescMessage): JsonSchema {
  const $defs: Record<string, JsonSchema> = {};
  const outsideLists: SchemaDialect = {
    ...dialect,
    message(message, field) {
      if (field?.fieldKind === 'list') return messageSchema(message, dialect);
      if (!APART.has(message.name)) return messageSchema(message, outsideLists);
      $defs[message.name] ??= messageSchema(message, dialect);
      return { $ref: `#/$defs/${message.name}` };
    },
  };
  return { ...messageSchema(request, outsideLists), $defs };
}

/**
 * ajv's validator for a message, as the text of a CommonJS module that expects `converters` in its scope. The build
 * saves those of requests, so ajv's compiler is loaded only for other messages.
 */
export function validatorSource(message: DescMessage): string {
  const require = createRequire(import.meta.url);
  const { Ajv, _ }: typeof AjvModule = require('ajv');
  const converting = (keyword: string): AjvModule.CodeKeywordDefinition => ({
    keyword,
    code(context) {
      const { gen, data, schema, it } = context;
      const convert = gen.scopeValue('keyword', {
        key: keyword + JSON.stringify(schema),
        ref: schema,
        code: _`converters[${keyword}](JSON.parse(${JSON.stringify(schema)}))`,
      });
      const converted = gen.const('converted', _`${convert}(${data})`);
      context.result(_`typeof ${converted} !== "symbol"`, () =>
        gen.assign(_`${it.parentData}[${it.parentDataProperty}]`, converted),
      );
    },
  });
  // The only defaults are the zero values of protobuf, so that a JSON request and a decoded one end up alike.
  const ajv = new Ajv({
    allErrors: true,
    verbose: true,
    useDefaults: true,
    messages: false,
    validateSchema: false,
    meta: false,
    inlineRefs: false,
    keywords: Object.keys(CONVERTERS).map(converting),
    code: { source: true },
  });
  return require('ajv/dist/standalone')(ajv, ajv.compile(requestSchema(message)));
}
