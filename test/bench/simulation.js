// Simulation speed and memory. Each measurement is a child process with its own pool of threads; this file is the
// benchmark, that child and the pool's worker.
import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { isMainThread } from 'node:worker_threads';
import { Piscina } from 'piscina';
import { runSimulation, runSimulationTask } from '../../dist/research/simulation/index.js';
import { presetModel } from './support/preset-model.js';

const BASELINE_SOURCE = join(import.meta.dirname, '../../../shared/baseline/simulate.c');
const CHILD_FLAG = '--simulation-child';
const STEPS = 200;
const ROUNDS = 3;

const PAPER = presetModel('paper');

export const runTask = (task) => runSimulationTask(task, () => {});

/**
 * Times a job, with its statistics, on new threads and again once they are warm. V8 goes on compiling for about two
 * million paths, which takes a core from the job only when the job has them all.
 */
async function measureHere({ strategy = 'closed_form', scheme = 'paper', paths = 1_000_000, threads = 1 }) {
  const pool = new Piscina({ filename: import.meta.url, name: 'runTask', minThreads: threads, maxThreads: threads });
  const execute = (tasks) => Promise.all(tasks.map((task) => pool.run(task)));
  const state = { midPrice: 100, variance: 4, inventory: 0, optionInventory: 0, time: 0, impact: 0 };
  const spec = { model: PAPER, state, strategies: [strategy], scheme, paths, steps: STEPS, seed: 1n, samplePaths: 0 };
  const time = async (job) => {
    const start = performance.now();
    const { strategies } = await runSimulation(job, execute);
    return { rate: (job.paths * STEPS) / (performance.now() - start) / 1e3, result: strategies[0] };
  };
  const warmUp = { ...spec, paths: Math.min(paths, 1_000_000) };
  const { rate: coldRate } = await time({ ...warmUp, seed: 2n });
  await time({ ...warmUp, seed: 3n });
  const { rate, result } = await time(spec);
  await pool.destroy();
  return { rate, coldRate, result, peakMegabytes: process.resourceUsage().maxRSS / 1024 };
}

const measure = (options) =>
  JSON.parse(execFileSync(process.execPath, [import.meta.filename, CHILD_FLAG, JSON.stringify(options)]));

/** Takes the measurements in turn, several times over, and keeps the fastest of each. */
function fastest(measurements) {
  const best = {};
  for (let round = 0; round < ROUNDS; round++) {
    for (const [name, take] of Object.entries(measurements)) {
      const taken = take();
      if (!(best[name]?.rate > taken.rate)) best[name] = taken;
    }
  }
  return best;
}

const atLeast = (name, value, least) => ({ name, value, unit: 'ratio', target: `>= ${least}`, met: value >= least });
const atMost = (name, value, unit, most) => ({ name, value, unit, target: `<= ${most}`, met: value <= most });

export default async function run() {
  const folder = mkdtempSync(join(tmpdir(), 'volquote-bench-'));
  try {
    const program = join(folder, 'simulate');
    execFileSync('cc', ['-O2', BASELINE_SOURCE, '-o', program, '-lm']);
    const { baseline, one, two, exact, continuous } = fastest({
      baseline: () => ({ rate: Number(execFileSync(program, { encoding: 'utf8' }).split(' ')[1]) }),
      one: () => measure({}),
      two: () => measure({ threads: 2 }),
      exact: () => measure({ strategy: 'exact' }),
      continuous: () => measure({ scheme: 'continuous', paths: 400_000 }),
    });
    const large = measure({ threads: 2, paths: 10_000_000 });
    const rate = (name, measured) => ({ name, value: measured.rate, unit: 'million path-steps/s' });
    const differing = Number(JSON.stringify(one.result) !== JSON.stringify(two.result));
    return [
      rate('C baseline', baseline),
      rate('closed form, paper scheme, one thread', one),
      rate('closed form, paper scheme, two threads', two),
      rate('exact, paper scheme, one thread', exact),
      rate('closed form, continuous scheme, one thread', continuous),
      atLeast('one thread against the baseline', one.rate / baseline.rate, 1.5),
      atLeast('two threads against one', two.rate / one.rate, 1.7),
      { name: 'the same for the first job on new threads', value: two.coldRate / one.coldRate, unit: 'ratio' },
      atLeast('exact against the closed form', exact.rate / one.rate, 0.5),
      atMost('results that differ between one thread and two', differing, 'count', 0),
      atMost('mean profit of 1,000,000 paths, from 64.845', Math.abs(one.result.profit.mean - 64.845), 'money', 0.05),
      { name: 'peak memory at 1,000,000 paths', value: two.peakMegabytes, unit: 'MB' },
      atMost(
        'peak memory at 10,000,000 paths against 1,000,000',
        large.peakMegabytes / two.peakMegabytes,
        'ratio',
        1.2,
      ),
    ];
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

if (isMainThread && process.argv[2] === CHILD_FLAG) {
  console.log(JSON.stringify(await measureHere(JSON.parse(process.argv[3]))));
}
