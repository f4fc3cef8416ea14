import { readFileSync } from 'node:fs';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { testServer } from '../support/server.js';

const RPC_OF_PATH = {
  '/v1/quotes': 'GetQuote',
  '/v1/options:price': 'PriceOption',
  '/v1/quotes:portfolio': 'QuotePortfolio',
  '/v1/jobs': 'CreateJob',
};
const casesOf = (file) =>
  JSON.parse(readFileSync(new URL(`../fixtures/reference/${file}.json`, import.meta.url), 'utf8'));

const at = (response, path) => path.split('.').reduce((value, key) => value?.[key], response);

/** Tests sets of reference cases on a service, over both transports. The expected values were computed independently. */
export function testReferenceSets(files) {
  let server: Awaited<ReturnType<typeof testServer>>;
  beforeAll(async () => {
    server = await testServer({ threads: 2 });
  });
  afterAll(() => server.close());

  async function overHttp({ path, request }) {
    return path === '/v1/jobs' ? server.http.runJob(request) : (await server.http.post(path, request).expect(200)).body;
  }

  async function overGrpc({ path, request }) {
    const response = await server.grpc.call(RPC_OF_PATH[path], request);
    return path === '/v1/jobs' ? (await server.grpc.watch({ id: response.id }).toArray()).at(-1) : response;
  }

  describe.each(files)('%s.json', (file) => {
    const cases = casesOf(file);

    describe.each([
      ['HTTP', overHttp],
      ['gRPC', overGrpc],
    ])('over %s', (_, send) => {
      test.each(cases.filter((one) => one.expect))('%#: $name', async (one) => {
        const response = await send(one);
        for (const [path, expected] of Object.entries(one.expect)) {
          const actual = at(response, path);
          if (expected === null) expect(actual, path).toBeUndefined();
          else
            expect(Math.abs(actual - expected), `${path} = ${actual}`).toBeLessThanOrEqual(
              one.tolerance[path] ?? one.tolerance,
            );
        }
        for (const [path, expected] of Object.entries(one.reasons ?? {})) {
          const reasons = at(response, path).map(({ reason }) => reason);
          expect(reasons, path).toEqual(expected.length === 0 ? [] : expect.arrayContaining(expected));
        }
      });
    });

    for (const { name, path, request, status, messageNames } of cases.filter((one) => one.status)) {
      test(`refuses: ${name}`, async () => {
        const { error } = (await server.http.post(path, request).expect(status)).body;
        expect(error.message).toContain(messageNames);
        // Protobuf cannot carry a misspelt name.
        if (!error.message.includes('not a known field')) {
          expect((await server.grpc.refusal(RPC_OF_PATH[path], request)).detail).toEqual(error);
        }
      });
    }
  });
}
