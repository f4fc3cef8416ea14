// How long a new exact solve takes at each position limit, against the released commit.
// With --chart, it also writes docs/figures/solve-time.svg.
import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { svgFile } from '../../dist/report/charts/chart.js';
import { median } from './support/load.js';
import { releasedFolder } from './support/released.js';
import { startServiceIn } from './support/servers.js';

const ROOT = join(import.meta.dirname, '../..');
const FIRST_SOLVES = 5;
/** Each preset's limits, and how many times faster some of them must be. */
const PRESETS = {
  paper: { limits: [5, 10, 20, 50, 100, 200], faster: { 50: 4 } },
  'paper-impact': { limits: [5, 10, 20, 50, 70, 100], faster: { 100: 10 } },
  'paper-option': { limits: [2, 5, 10, 20], faster: { 10: 4, 20: 4 } },
};

function timeSolves(folder, preset, firstLimit, limits = []) {
  const script = join(import.meta.dirname, 'support/time-solves.js');
  return JSON.parse(execFileSync(process.execPath, [script, folder, preset, firstLimit, ...limits].map(String)));
}

function comparison(name, now, released, faster) {
  const ratio = released / now;
  return [
    { name, value: now, unit: 'ms' },
    { name: '  released', value: released, unit: 'ms' },
    {
      name: '  faster by',
      value: ratio,
      unit: 'times',
      ...(faster && { target: `at least ${faster}`, met: ratio >= faster }),
    },
  ];
}

/** The median time of each build, from rounds in which they take turns. */
async function medians(folders, measure) {
  const times = folders.map(() => []);
  for (let round = 0; round < FIRST_SOLVES; round++) {
    for (const [i, folder] of folders.entries()) times[i].push(await measure(folder));
  }
  return times.map((own) => median(own));
}

/** A new service's first exact quote, asked as soon as it listens, with whatever is left of its thread's start. */
async function firstServedQuote(folder) {
  const service = await startServiceIn(folder);
  const request = { preset: 'paper', state: { midPrice: 100, variance: 4, inventory: 0, time: 0 } };
  await service.call('/v1/quotes', request);
  const start = performance.now();
  await service.call('/v1/quotes', { ...request, method: 'METHOD_EXACT', model: { inventoryLimit: 50 } });
  const milliseconds = performance.now() - start;
  await service.stop();
  return milliseconds;
}

async function firstSolveRows(folders) {
  const solve = await medians(folders, (folder) => timeSolves(folder, 'paper', 50).first);
  const served = await medians(folders, firstServedQuote);
  return [
    ...comparison("paper, limit 50, as a thread's first solve", ...solve, 4),
    ...comparison("the same over HTTP, as a new service's first", ...served, 4),
  ];
}

function limitRows({ preset, now, released }) {
  return now.flatMap(({ limit, milliseconds, flagged }, i) => {
    const name = `${preset}, limit ${limit}`;
    const faster = PRESETS[preset].faster[limit];
    const rows = comparison(name, milliseconds, released[i].milliseconds, faster);
    if (faster === undefined)
      return [{ name, value: milliseconds, unit: `ms, ${rows[2].value.toFixed(1)} times faster` }];
    if (flagged === undefined) return rows;
    const target = preset === 'paper-impact' && { target: 'none', met: flagged === 0 };
    return [
      ...rows,
      { name: '  states over tolerance', value: 100 * flagged, unit: '%', ...target },
      { name: '  the same, released', value: 100 * released[i].flagged, unit: '%' },
    ];
  });
}

function chartOf(results) {
  return {
    title: 'Time for a new exact solve, on one core',
    x: { label: 'Position limit (orders; on both legs for paper-option)', log: true },
    y: { label: 'Solve time (ms)', log: true },
    width: 640,
    height: 380,
    series: results.flatMap(({ preset: label, now }) => {
      const points = now.map(({ limit, milliseconds }) => ({ x: limit, y: milliseconds }));
      return ['line', 'dots'].map((kind) => ({ kind, label, points }));
    }),
  };
}

export default async function solveTime(flags) {
  const folders = [ROOT, releasedFolder()];
  const results = Object.entries(PRESETS).map(([preset, { limits }]) => {
    const [now, released] = folders.map((folder) => timeSolves(folder, preset, limits[0], limits).warm);
    return { preset, now, released };
  });
  if (flags.includes('--chart')) writeFileSync(join(ROOT, 'docs/figures/solve-time.svg'), svgFile([chartOf(results)]));
  return [...(await firstSolveRows(folders)), ...results.flatMap(limitRows)];
}
