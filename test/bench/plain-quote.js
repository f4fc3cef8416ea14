// A quote that uses no guard and no further venue rule, against the same quote from the first release.
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { releasedFolder } from './support/released.js';
import { startServiceIn } from './support/servers.js';

const BATCH = 1000;
const BATCHES = 10;
const ROUNDS = 40;
/** Two runs of one build differ by up to this much. */
const NOISE = 1.1;

const stateAt = (i) => ({
  midPrice: 100 + Math.sin(i),
  variance: 4 + Math.cos(7 * i),
  inventory: (i % 7) - 3,
  time: 0.5,
});
const REQUESTS = {
  'a preset': (i) => ({ preset: 'paper', state: stateAt(i) }),
  'asymptotic, with a tick': (i) => ({
    preset: 'paper',
    method: 'asymptotic',
    state: stateAt(i),
    venue: { tickSize: 0.01 },
  }),
};

/** Each way to quote, as a function that gives the quotes of some requests. */
async function waysIn(folder) {
  const load = (...places) =>
    import(pathToFileURL(places.map((place) => join(folder, 'dist', place)).find(existsSync)));
  const { inProcessQuotes } = await load('requests/in-process.js', 'service/in-process.js');
  const { Presets } = await load('requests/presets/presets.js', 'service/presets.js');
  const library = await load('index.js');
  const service = await startServiceIn(folder, '--max-event-loop-delay', '3600');
  const each = (quote) => (requests) => () => {
    for (const request of requests) quote(request);
  };
  const batched = (requests) => {
    const post = {
      method: 'POST',
      headers: { 'content-type': 'application/json' },
      body: JSON.stringify({ requests }),
    };
    return async () => {
      const response = await fetch(`${service.http}/v1/quotes:batch`, post);
      if (!response.ok) throw new Error(await response.text());
      await response.arrayBuffer();
    };
  };
  return { service, library: each(library.quote), batched, core: each(inProcessQuotes(new Presets([])).quote) };
}

/** The core is what lies between parsing a request and writing its answer. No caller gets it alone, so it has no target. */
const WAYS = { library: 'the library', batched: 'in batches over HTTP', core: 'the core alone' };

async function microseconds(quoteAll) {
  const start = performance.now();
  for (let i = 0; i < BATCHES; i++) await quoteAll();
  return (1000 * (performance.now() - start)) / (BATCHES * BATCH);
}

export default async function run() {
  const builds = [await waysIn(releasedFolder()), await waysIn(join(import.meta.dirname, '../..'))];
  const rows = [];
  for (const [name, requestAt] of Object.entries(REQUESTS)) {
    for (const [way, label] of Object.entries(WAYS)) {
      const quoters = builds.map((build) => build[way](Array.from({ length: BATCH }, (_, i) => requestAt(i))));
      // The builds take turns, and each keeps its best round, which is the one that the machine disturbed least.
      const best = [Infinity, Infinity];
      for (let round = 0; round < ROUNDS; round++) {
        for (const [at, quoteAll] of quoters.entries()) best[at] = Math.min(best[at], await microseconds(quoteAll));
      }
      const ratio = best[1] / best[0];
      const verdict = way === 'core' ? {} : { target: `at most ${NOISE}`, met: ratio <= NOISE };
      rows.push(
        { name: `${name}, ${label}`, value: best[1], unit: 'µs' },
        { name: '  against the release', value: ratio, unit: '×', ...verdict },
      );
    }
  }
  await Promise.all(builds.map(({ service }) => service.stop()));
  return rows;
}
