import { packageVersion } from '../package-files.js';
import { type DescMessage, type DescMethod, messageNamed, RPCS } from './descriptors.js';
import { fieldSchema, type JsonSchema, type SchemaDialect } from './json-schema.js';
import { type Dialects, dialectsOf } from './openapi-schemas.js';

/** Operations by path and lower-case HTTP method. */
export type OpenApiPaths = Record<string, Record<string, JsonSchema>>;

/** The OpenAPI 3.1 document of every call that has an HTTP route, and of `otherPaths`, which have no call. */
export function openApiDocument(otherPaths: OpenApiPaths): JsonSchema {
  const schemas: Record<string, JsonSchema> = {};
  const dialects = dialectsOf(schemas);
  const paths: OpenApiPaths = {};
  for (const rpc of RPCS) {
    const route = rpc.route;
    if (route === undefined) continue;
    paths[route.path] = { ...paths[route.path], [route.method.toLowerCase()]: operation(rpc, route, dialects) };
  }
  return {
    openapi: '3.1.0',
    info: {
      title: 'volquote',
      version: packageVersion(),
      description:
        'Bid and ask quotes under stochastic volatility. Requests may also use snake_case names, and enum values in any letter case, with or without their prefix.',
    },
    security: [{}, { apiKey: [] }],
    paths: { ...paths, ...otherPaths },
    components: { schemas, securitySchemes: { apiKey: { type: 'http', scheme: 'bearer' } } },
  };
}

function operation(
  rpc: DescMethod,
  route: NonNullable<DescMethod['route']>,
  { request, response }: Dialects,
): JsonSchema {
  const content = (
    dialect: SchemaDialect,
    message: DescMessage,
    type = 'application/json',
    example?: string,
  ): JsonSchema => ({
    [type]: { schema: dialect.message(message), ...(example && { example: JSON.parse(example) }) },
  });
  const inPath = (name: string): boolean => route.path.includes(`{${name}}`);
  const hasBody = route.method === 'POST' && rpc.input.fields.some(({ jsonName }) => !inPath(jsonName));
  const parameters = rpc.input.fields
    .filter(({ jsonName }) => !hasBody || inPath(jsonName))
    .map((field) => ({
      name: field.jsonName,
      in: inPath(field.jsonName) ? 'path' : 'query',
      required: inPath(field.jsonName),
      description: field.comment,
      schema: fieldSchema(field, request),
    }));
  return {
    operationId: rpc.name,
    tags: [rpc.parent.name],
    summary: rpc.comment.split('. ')[0],
    description: rpc.comment,
    parameters,
    ...(hasBody && { requestBody: { required: true, content: content(request, rpc.input, undefined, route.example) } }),
    responses: {
      [route.status ?? 200]: {
        description: rpc.output.comment,
        content: content(response, rpc.output, rpc.methodKind === 'server_streaming' ? 'text/event-stream' : undefined),
      },
      default: { description: 'The call failed.', content: content(response, messageNamed('ErrorResponse')) },
    },
  };
}
