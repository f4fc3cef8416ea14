// Calibration from CSV files on disk, reading included. Each reading runs in its own process, for a true peak of memory.
import { execFileSync } from 'node:child_process';
import { createWriteStream } from 'node:fs';
import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { pathToFileURL } from 'node:url';
import { syntheticCsv } from '../../dist/research/market-data/synthetic/synthetic-files.js';
import { SAMPLE_MARKET } from '../../dist/research/market-data/synthetic/synthetic-market.js';
import { releasedFolder } from './support/released.js';
import { atMost } from './support/targets.js';

/** A little under the sample market's books and prints a second, so that each size is at least what it says. */
const ROWS_PER_SECOND = 6.9;

/** Two runs of one build differ by up to this much. */
const NOISE = 1.1;
const OWN_MODULES = join(import.meta.dirname, '../../dist/research');

const moduleUrl = (...path) => JSON.stringify(pathToFileURL(join(...path)).href);
const calibrationIn = (modules) => `
  import { calibrate } from ${moduleUrl(modules, 'calibration/calibrate.js')};
  import { readMarketData } from ${moduleUrl(modules, 'market-data/index.js')};
  const data = await readMarketData(...process.argv.slice(1).map((path) => ({ name: path, path })));
  const { model } = calibrate(data);
  const rows = data.tradeFile.rowsRead + data.quoteFile.rowsRead;
  console.log(JSON.stringify({ rows, model, seconds: process.uptime(), bytes: process.resourceUsage().maxRSS * 1024 }));
`;

/** Calibrates one sample with each build. They take turns, and each keeps its best round, which was the least disturbed. */
async function measure(rows, builds, rounds) {
  const folder = await mkdtemp(join(tmpdir(), 'volquote-bench-'));
  try {
    const market = { ...SAMPLE_MARKET, seconds: rows / ROWS_PER_SECOND };
    const paths = [];
    for (const kind of ['trade', 'quote']) {
      paths.push(join(folder, `${kind}s.csv`));
      await pipeline(syntheticCsv(market, kind), createWriteStream(paths.at(-1)));
    }
    const runWith = (modules) =>
      JSON.parse(execFileSync(process.execPath, ['--input-type=module', '--eval', calibrationIn(modules), ...paths]));
    const runs = Array.from({ length: rounds }, () => builds.map(runWith));
    const [run, released] = builds.map(
      (_, at) => runs.map((round) => round[at]).sort((a, b) => a.seconds - b.seconds)[0],
    );
    if (run.rows < rows) throw new Error(`the sample has only ${run.rows} of ${rows} rows`);
    const names = ['arrivalRate', 'arrivalDecay', 'longRunVariance'];
    return { ...run, released, error: Math.max(...names.map((name) => Math.abs(run.model[name] / market[name] - 1))) };
  } finally {
    await rm(folder, { recursive: true });
  }
}

export default async function run() {
  const small = await measure(1e6, [OWN_MODULES], 1);
  const large = await measure(1e7, [OWN_MODULES, join(releasedFolder(), 'dist')], 2);
  return [
    atMost('calibrate 1 million rows', small.seconds, 's', 3),
    { name: 'calibrate 10 million rows', value: large.seconds, unit: 's' },
    atMost('time for 10 million rows over that for 1 million', large.seconds / small.seconds, '×', 12),
    atMost('time for 10 million rows against the release', large.seconds / large.released.seconds, '×', NOISE),
    atMost('peak memory for 10 million rows', large.bytes / 1e6, 'MB', 1000),
    { name: 'peak memory for 10 million rows in the release', value: large.released.bytes / 1e6, unit: 'MB' },
    atMost('largest error in A, k and α at 10 million rows', 100 * large.error, '%', 10),
  ];
}
