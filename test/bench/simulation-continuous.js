// The default scheme, for a stock and with an option, as jobs on one thread of a running service. This build and the
// released one take turns on the same seeds.
import { releasedFolder } from './support/released.js';
import { startService, startServiceIn } from './support/servers.js';
import { fastest, START, timeSimulation } from './support/simulation-job.js';
import { atLeast, atMost } from './support/targets.js';

const CASES = [
  { name: '`paper`, 400,000 paths', job: { preset: 'paper', state: START, paths: 400_000 }, faster: 2, rounds: 5 },
  {
    name: '`paper-option`, 20,000 paths',
    job: { preset: 'paper-option', state: { ...START, optionInventory: 0 }, paths: 20_000 },
    faster: 20,
    rounds: 3,
  },
];
/** On other random numbers, two means would differ by about 1.4 standard errors. */
const SAME_NUMBERS = 0.05;

async function measure({ name, job, faster, rounds }, releasedBuild) {
  const services = {
    now: await startService('--threads', '1'),
    released: await startServiceIn(releasedBuild, '--threads', '1'),
    double: await startService('--threads', '2'),
  };
  const on = (service) => (seed) => timeSimulation(service, { ...job, seed });
  const builds = { now: on(services.now), released: on(services.released) };
  // No seed comes twice, since a thread keeps the tables of a job that it has just run.
  const seeds = Array.from({ length: rounds }, (_, round) => round + 1);
  const first = await fastest([0], builds);
  const { now, released } = await fastest(seeds, builds);
  const double = await on(services.double)(rounds);
  await Promise.all(Object.values(services).map((service) => service.stop()));

  const { mean, standardError } = released.result.profit;
  const moved = Math.abs(now.result.profit.mean - mean) / standardError;
  const differing = Number(JSON.stringify(now.result) !== JSON.stringify(double.result));
  return [
    { name, value: now.seconds, unit: 's' },
    { name: '  released', value: released.seconds, unit: 's' },
    atLeast('  faster by', released.seconds / now.seconds, 'times', faster),
    { name: "  faster by, as a service's first job", value: first.released.seconds / first.now.seconds, unit: 'times' },
    atMost("  a seed's mean profit, from the release's", moved, 'standard errors', SAME_NUMBERS),
    atMost('  results that differ between one thread and two', differing, 'count', 0),
  ];
}

export default async function run() {
  const releasedBuild = releasedFolder();
  const rows = [];
  for (const one of CASES) rows.push(...(await measure(one, releasedBuild)));
  return rows;
}
