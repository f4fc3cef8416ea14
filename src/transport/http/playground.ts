import { readdirSync } from 'node:fs';
import { readFile } from 'node:fs/promises';
import { createRequire } from 'node:module';
import { extname, join, sep } from 'node:path';
import type { FastifyInstance } from 'fastify';
import { builtFile } from '../../package-files.js';
import type { Host } from '../access/host.js';
import { recordSuccess, routeConfig } from './route-call.js';

/** Plot sets styles inline, and so does a report, which inherits this policy when it opens from a blob. */
const POLICY =
  "default-src 'none'; script-src 'self'; style-src 'self' 'unsafe-inline'; img-src 'self' data:; connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'";
const TYPES: Record<string, string> = {
  '.html': 'text/html; charset=utf-8',
  '.css': 'text/css; charset=utf-8',
  '.js': 'text/javascript; charset=utf-8',
  '.svg': 'image/svg+xml',
};
/** The modules outside src/web that the page imports. They import nothing else. */
const SHARED_MODULES = [
  'report/numbers.js',
  'report/charts/chart-axis.js',
  'report/charts/palette.js',
  'report/portfolio/chain-view.js',
];

/** The browser bundles, which lie beside each package's entry. d3 is the copy that Plot itself depends on. */
function libraryFiles(): [string, string][] {
  const plot = createRequire(import.meta.url).resolve('@observablehq/plot');
  const d3 = createRequire(plot).resolve('d3');
  return [
    ['/assets/plot.js', join(plot, '../../dist/plot.umd.min.js')],
    ['/assets/d3.js', join(d3, '../../dist/d3.min.js')],
  ];
}

/** Every URL of the page, with its file. No part of a request ever becomes a path. */
function playgroundFiles(): [string, string][] {
  const own = readdirSync(builtFile('web'), { recursive: true, encoding: 'utf8' })
    .filter((name) => /\.(js|css|svg)$/.test(name))
    .map((name) => `web/${name.replaceAll(sep, '/')}`);
  const assets = [...own, ...SHARED_MODULES];
  return [
    ['/', builtFile('web/static/index.html')],
    ['/chain', builtFile('web/static/chain.html')],
    ...assets.map((name): [string, string] => [`/assets/${name}`, builtFile(name)]),
    ...libraryFiles(),
  ];
}

/** The playground at `/`, with its chain view at `/chain`. It holds no data, so it needs no key; the calls that it makes do. */
export function addPlayground(app: FastifyInstance, host: Host): void {
  const config = routeConfig(host, 'playground', 'open');
  const headers = {
    'content-security-policy': POLICY,
    'x-content-type-options': 'nosniff',
    'cache-control': 'no-cache',
  };
  const read = async (file: string): Promise<Buffer> => {
    const content = await readFile(file);
    if (extname(file) !== '.html' || !host.keys.required) return content;
    return Buffer.from(content.toString().replace('data-keys="none"', 'data-keys="required"'));
  };
  for (const [url, file] of playgroundFiles()) {
    let content: Buffer | undefined;
    app.get(url, { config }, async (request, reply) => {
      content ??= await read(file);
      recordSuccess(request);
      return reply.headers(headers).type(TYPES[extname(file)]).send(content);
    });
  }
}
