// A quote that uses no guard and no further venue rule, against the same quote from the first release.
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { releasedFolder } from './support/released.js';

const CALLS = Number(process.env.BENCH_CALLS ?? 100_000);
const ROUNDS = 15;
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

/** What the service does between parsing a request and writing its answer. */
async function quoterIn(folder) {
  const load = (...places) =>
    import(pathToFileURL(places.map((place) => join(folder, 'dist', place)).find(existsSync)));
  const { inProcessQuotes } = await load('requests/in-process.js', 'service/in-process.js');
  const { Presets } = await load('requests/presets/presets.js', 'service/presets.js');
  return inProcessQuotes(new Presets([])).quote;
}

function microseconds(quote, requests) {
  const start = performance.now();
  for (let i = 0; i < CALLS; i++) quote(requests[i % requests.length]);
  return (1000 * (performance.now() - start)) / CALLS;
}

export default async function run() {
  const quoters = [await quoterIn(releasedFolder()), await quoterIn(join(import.meta.dirname, '../..'))];
  return Object.entries(REQUESTS).flatMap(([name, requestAt]) => {
    const requests = quoters.map(() => Array.from({ length: 1000 }, (_, i) => requestAt(i)));
    // The builds take turns, and each keeps its best round, which is the one that the machine disturbed least.
    const rounds = Array.from({ length: ROUNDS }, () => quoters.map((quote, at) => microseconds(quote, requests[at])));
    const [released, now] = quoters.map((_, at) => Math.min(...rounds.map((round) => round[at])));
    const ratio = now / released;
    return [
      { name: `${name}: one quote`, value: now, unit: 'µs' },
      {
        name: `${name}: against the release`,
        value: ratio,
        unit: '×',
        target: `at most ${NOISE}`,
        met: ratio <= NOISE,
      },
    ];
  });
}
