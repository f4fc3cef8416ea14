import { execFileSync } from 'node:child_process';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { BUILT_IN_PRESETS } from '../../src/requests/presets/built-in-presets.js';
import { curlCommand } from '../../src/web/curl.js';
import { writeFields } from '../../src/web/field.js';
import { modelSpecs, suggestedMid, VARIANT_NOTES, variantSpecs } from '../../src/web/field-specs.js';
import { sweepOf } from '../../src/web/quote-chart.js';
import { httpClient, STATE } from '../support/api.js';
import { testServer } from '../support/server.js';

let server: Awaited<ReturnType<typeof testServer>>;
beforeAll(async () => {
  server = await testServer({ apiKeys: 'a-secret' });
});
afterAll(() => server.close());

describe('the page', () => {
  it('and all that it loads or imports are served with no key', async () => {
    const page = await server.http.get('/').expect(200);
    expect(page.headers['content-security-policy']).toContain("default-src 'none'; script-src 'self'");
    expect(page.text).toContain('data-keys="required"');
    const paths = new Set([...page.text.matchAll(/(?:src|href)="(assets[^"]+)"/g)].map(([, path]) => `/${path}`));
    for (const path of paths) {
      const { text = '' } = await server.http.get(path).expect(200);
      for (const [, name] of text.matchAll(/^import .* from '(.+)';$/gm)) {
        paths.add(new URL(name, server.httpUrl + path).pathname);
      }
    }
    expect([...paths]).toEqual(expect.arrayContaining(['/assets/plot.js', '/assets/report/numbers.js']));
  });

  it('serves no other built file', async () => {
    await httpClient(server.httpUrl, 'a-secret').get('/assets/cli/main.js').expect(404);
  });
});

describe.each(BUILT_IN_PRESETS)('the suggestions for $name', (preset) => {
  it.each(Object.keys(VARIANT_NOTES))('make a valid quote of %s', async (variant) => {
    const specs = [...modelSpecs(preset, variant), ...variantSpecs(preset, variant, STATE.midPrice)];
    const fields = specs.map((spec) => ({ root: {}, spec, value: spec.preset ?? spec.initial }));
    const request = writeFields({ preset: preset.name, variant, state: { ...STATE, optionInventory: 0 } }, fields);
    const { stock, option } = await httpClient(server.httpUrl, 'a-secret').quote(request);
    expect((stock ?? option).ask.distance).toBeGreaterThan(0);
  });
});

it('sweeps whole orders within the limit, as far as the position', () => {
  expect(sweepOf({ position: 0, orderSize: 0.1, maxOrders: 3 })).toEqual([-0.3, -0.2, -0.1, 0, 0.1, 0.2, 0.3]);
  expect(sweepOf({ position: 0, target: 2, orderSize: 1, maxOrders: 2 })).toEqual([0, 1, 2, 3, 4]);
  const far = sweepOf({ position: -400, orderSize: 1, maxOrders: 1000 });
  expect([far[0], far.at(-1), far.length]).toEqual([-400, 400, 51]);
});

it('writes a curl line that a shell reads back word for word', () => {
  const body = { preset: `it's "$(echo x)" \`echo y\` \\ ! é\n` };
  const script = `curl() { printf '%s\\0' "$@"; }\n${curlCommand('http://[::1]:8080/v1/quotes', body, true)}`;
  const words = execFileSync('/bin/sh', ['-c', script], { env: { VOLQUOTE_API_KEY: 'key' }, encoding: 'utf8' });
  expect(words.split('\0').slice(0, -1)).toEqual([
    ...['-g', 'http://[::1]:8080/v1/quotes', '-H', 'Authorization: Bearer key'],
    ...['-H', 'Content-Type: application/json', '-d', JSON.stringify(body)],
  ]);
});

it.each([
  [{}, 100],
  [{ minPrice: -10 }, 100],
  [{ minPrice: 0.01, maxPrice: 0.99 }, 0.5],
  [{ maxPrice: 1 }, 0.5],
  [{ minPrice: 500 }, 1000],
  [{ minNotional: 100 }, 16_000],
])('under the rules %j the page opens on a mid of %d, where orders can be placed', (venue, mid) => {
  expect(suggestedMid({ model: { orderSize: 0.0125 }, venue })).toBe(mid);
});
