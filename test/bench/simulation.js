// The paper's scheme as jobs on a running service: against a C loop, on one thread and two, and its memory.
import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { Unavailable } from './support/released.js';
import { scratch, startService } from './support/servers.js';
import { fastest, START, timeSimulation } from './support/simulation-job.js';
import { atLeast, atMost } from './support/targets.js';

const PATHS = 1_000_000;
const STEPS = 200;
/** The mean profit of an independent simulation. A million paths have a standard error of 0.007. */
const MEAN_PROFIT = 64.845;
const JOB = { preset: 'paper', state: START, scheme: 'paper', paths: PATHS, steps: STEPS };

function compileBaseline() {
  const program = join(scratch, 'paper-scheme');
  try {
    execFileSync('cc', ['-O2', join(import.meta.dirname, 'support/paper-scheme.c'), '-o', program, '-lm']);
  } catch (error) {
    throw new Unavailable(`its baseline needs a C compiler named cc. ${error.message}`);
  }
  return () => {
    const [mean, seconds] = execFileSync(program, [String(PATHS)], { encoding: 'utf8' })
      .split(' ')
      .map(Number);
    return { seconds, result: { profit: { mean } } };
  };
}

/** Of a process that runs one job on two threads. */
function peakMegabytes(paths) {
  const program = `const { createEngine } = await import('../../dist/index.js');
    await createEngine({ threads: 2 }).runJob(${JSON.stringify({ simulation: { ...JOB, paths } })});
    console.log(process.resourceUsage().maxRSS / 1024);`;
  const options = { cwd: import.meta.dirname, encoding: 'utf8' };
  return Number(execFileSync(process.execPath, ['--eval', `(async () => { ${program} })()`], options));
}

export default async function run() {
  const runBaseline = compileBaseline();
  const [single, double] = [await startService('--threads', '1'), await startService('--threads', '2')];
  const onThreads = {
    one: (seed) => timeSimulation(single, { ...JOB, seed }),
    two: (seed) => timeSimulation(double, { ...JOB, seed }),
  };
  // V8 goes on compiling for about two million paths, which takes a core from the job only when the job has them all.
  const cold = await fastest([1], onThreads);
  const { baseline, one, two, exact } = await fastest([2, 3, 4, 5], {
    baseline: runBaseline,
    ...onThreads,
    exact: (seed) => timeSimulation(single, { ...JOB, strategies: ['exact'], seed }),
  });
  await Promise.all([single.stop(), double.stop()]);
  const [small, large] = [PATHS, 10 * PATHS].map(peakMegabytes);

  const rate = (name, { seconds }) => ({ name, value: (PATHS * STEPS) / seconds / 1e6, unit: 'million path-steps/s' });
  const error = ({ result }) => Math.abs(result.profit.mean - MEAN_PROFIT);
  const differing = Number(JSON.stringify(one.result) !== JSON.stringify(two.result));
  return [
    rate('C baseline', baseline),
    rate('closed form, one thread', one),
    rate('closed form, two threads', two),
    rate('exact, one thread', exact),
    atLeast('one thread against the baseline', baseline.seconds / one.seconds, 'ratio', 1.5),
    atLeast('two threads against one', one.seconds / two.seconds, 'ratio', 1.7),
    { name: 'the same for the first job on new threads', value: cold.one.seconds / cold.two.seconds, unit: 'ratio' },
    atLeast('exact against the closed form', one.seconds / exact.seconds, 'ratio', 0.5),
    atMost('results that differ between one thread and two', differing, 'count', 0),
    atMost(`mean profit, from ${MEAN_PROFIT}`, error(one), 'money', 0.05),
    atMost("the baseline's mean profit, from the same", error(baseline), 'money', 0.05),
    { name: 'peak memory at 1,000,000 paths', value: small, unit: 'MB' },
    atMost('peak memory at 10,000,000 paths against 1,000,000', large / small, 'ratio', 1.2),
  ];
}
