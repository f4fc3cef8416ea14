import { Ajv2020 } from 'ajv/dist/2020.js';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { RPCS } from '../../src/contract/descriptors.js';
import { testServer } from '../support/server.js';

let server: Awaited<ReturnType<typeof testServer>>;
let document: Record<string, never>;
beforeAll(async () => {
  server = await testServer();
  document = (await server.http.get('/openapi.json').expect(200)).body;
});
afterAll(() => server.close());

function expectToMatch(schema, value) {
  const ajv = new Ajv2020({ strict: false, validateFormats: false });
  ajv.validate({ ...schema, components: document.components }, value);
  expect(ajv.errors).toBeNull();
}

test.each(RPCS.filter((rpc) => rpc.route?.example).map((rpc) => [rpc.name, rpc.route.path]))(
  'the example of %s works, and the response fits its schema',
  async (_, path) => {
    const { requestBody, responses } = document.paths[path].post;
    const { schema, example } = requestBody.content['application/json'];
    expectToMatch(schema, example);
    const response = await server.http.post(path, example);
    const body = response.status === 202 ? await server.http.endedJob(response.body.id) : response.body;
    expectToMatch(responses[response.status].content['application/json'].schema, body);
    expectToMatch(responses.default.content['application/json'].schema, (await server.http.post(path, { x: 1 })).body);
  },
);

test('every field has its description and bounds from the contract', () => {
  const { schemas } = document.components;
  expect(schemas.Model.properties.arrivalDecay).toMatchObject({
    exclusiveMinimum: 0,
    description: expect.stringContaining('per price'),
  });
  const fields = Object.values(schemas).flatMap(({ properties = {} }) => Object.entries(properties));
  expect(fields.length).toBeGreaterThan(200);
  expect(fields.filter(([, { description }]) => !description)).toEqual([]);
});

test('a request may use short enum values, and a response has its required fields', () => {
  const { requestBody, responses } = document.paths['/v1/quotes'].post;
  expectToMatch(requestBody.content['application/json'].schema, { preset: 'paper', method: 'exact' });
  expect(responses[200].content['application/json'].schema.$ref).toBe('#/components/schemas/Quote');
  const { Quote, SideQuote, MethodOutput, ErrorResponse } = document.components.schemas;
  expect(Quote.required).toEqual(['variant', 'method', 'value', 'warnings']);
  expect(SideQuote.required).toEqual(expect.arrayContaining(['price', 'size']));
  expect(MethodOutput.enum).toEqual(['METHOD_CLOSED_FORM', 'METHOD_ASYMPTOTIC', 'METHOD_EXACT']);
  expect(ErrorResponse.required).toEqual(['error']);
});
